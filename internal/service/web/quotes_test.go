package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stowage/stowage/internal/service/gateway"
)

func TestPlansThatWaitForRoomAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := &quotes{unsent: newUnsent(1), planned: newLimiter("bytes", maxTenantPlanBytes, maxAllPlanBytes)}
		plan := gateway.Text(strings.Repeat(" ", maxTenantPlanBytes*2/3))
		admit := func(ctx context.Context, tenant string) (status int) {
			_, refused := q.admit(ctx, httptest.NewRecorder(), tenant, plan)
			if refused != nil {
				return refused.status
			}
			return http.StatusOK
		}
		unread := admit(t.Context(), "acme")
		client, leave := context.WithCancel(t.Context())
		waited := make(chan int)
		go func() { waited <- admit(client, "acme") }()
		synctest.Wait()
		soon, cancel := context.WithTimeout(t.Context(), slowAfter)
		defer cancel()
		surplus := admit(soon, "acme")
		leave()
		if got := [...]int{unread, <-waited, surplus}; got != [...]int{200, 503, 429} || q.planned.total != 0 {
			t.Errorf("got %v, and %d bytes still count", got, q.planned.total)
		}
	})
}
