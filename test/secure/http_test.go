package secure

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/test/teststack"
)

// Over HTTP a consumer is a client of its own topics: it appends items, and reads them, the outputs and the checkpoints.
func (c *cluster) testDocumentedACLsSufficeForHTTP(t *testing.T) {
	const (
		secret = "a secret of more than thirty-two bytes"
		order  = `{"order_id":"A7","items":[{"item_id":"mug","size":0.4}]}`
	)
	p, address := newPipeline(t), teststack.FreeAddress(t)
	c.createTopics(p)
	service := p.start(append(c.user(p, p.documented("consumer")), "HTTP_ADDR="+address, "API_JWT_SECRET="+secret), "", "consumer")
	service.Await(`"ready"`)
	bearer, err := access.Sign(secret, access.Caller{Tenant: "acme", Scopes: access.Scopes()}, time.Now().Add(time.Hour))
	must(t, err)
	want := func(status int, method, path, body string) {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), method, "http://"+address+"/api/v1/tenants/acme/"+path, strings.NewReader(body))
		must(t, err)
		request.Header.Set("Authorization", "Bearer "+bearer)
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		defer response.Body.Close()
		if response.StatusCode != status {
			answer, _ := io.ReadAll(response.Body)
			t.Errorf("%s %s = %d %s, want %d", method, path, response.StatusCode, answer, status)
		}
	}
	want(http.StatusOK, http.MethodPatch, "settings", `{"capacity":2}`)
	want(http.StatusOK, http.MethodPost, "orders", order)
	want(http.StatusOK, http.MethodPost, "orders", order) // a repeat, whose answer is read back
	want(http.StatusOK, http.MethodGet, "orders/A7", "")
	want(http.StatusNotFound, http.MethodGet, "orders/B8", "")
	want(http.StatusOK, http.MethodPost, "quote", order)
	want(http.StatusOK, http.MethodGet, "events?after=0", "")
	p.stop(service)
}
