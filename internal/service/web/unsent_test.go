package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// deafClient reads nothing until its connection is dropped.
type deafClient struct {
	*httptest.ResponseRecorder

	dropped chan struct{}
}

func (c deafClient) Write([]byte) (int, error) {
	<-c.dropped
	return 0, context.DeadlineExceeded
}

func (c deafClient) SetWriteDeadline(time.Time) error {
	close(c.dropped)
	return nil
}

func TestUnreadAnswersAreBoundedAndMakeWayForNewOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const held, all = 10, 25
		u, value := newUnsent(held*100), strings.Repeat("x", 98) // 100 bytes in JSON
		var clients []deafClient
		var sending sync.WaitGroup
		for i := range all {
			if i == held {
				hurried, cancel := context.WithTimeout(t.Context(), slowAfter/2)
				_, refused := u.prepare(hurried, httptest.NewRecorder(), value)
				cancel()
				if refused != refusedUnsent {
					t.Fatalf("with no room and no slow client, got %v", refused)
				}
			}
			client := deafClient{httptest.NewRecorder(), make(chan struct{})}
			ready, refused := u.prepare(t.Context(), client, value)
			if refused != nil {
				t.Fatal(refused.message)
			}
			clients = append(clients, client)
			sending.Go(func() { ready.send(http.StatusOK) })
		}
		for i, client := range clients {
			wasDropped := true
			select {
			case <-client.dropped:
			default:
				wasDropped = false
				close(client.dropped)
			}
			if wasDropped != (i < all-held) {
				t.Errorf("client %d dropped: %v; want the newest %d kept, and no more", i, wasDropped, held)
			}
		}
		sending.Wait()

		reader := httptest.NewRecorder()
		ready, _ := u.prepare(t.Context(), reader, strings.Repeat(value, 2*held))
		ready.send(http.StatusOK)
		if got := reader.Body.Len(); got != 2*held*98+3 {
			t.Errorf("an answer above the bound came as %d bytes", got)
		}
	})
}
