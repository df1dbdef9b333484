package web

import (
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stowage/stowage/internal/service/outputs"
)

func TestAStreamIsWrittenAsServerSentEventsWithHeartbeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		deliveries, written := make(chan delivery), make(chan struct{}, 1)
		go func() {
			deliveries <- delivery{after: 3}
			<-written
			time.Sleep(2*heartbeat + time.Second)
			deliveries <- delivery{events: []outputs.Event{{Seq: 4, JSON: "{4}"}, {JSON: "{rejected}"}, {Type: outputs.GapType, Seq: 9, JSON: "{gap}"}}}
			<-written
			deliveries <- delivery{err: outputs.ErrNotStarted}
		}()
		w := httptest.NewRecorder()
		refused := new(events).write(t.Context(), &eventWriter{w: w, namesStart: true}, deliveries, written)
		const want = ":\n\nid: 3\n\n:\n\n:\n\nid: 4\ndata: {4}\n\ndata: {rejected}\n\nevent: gap\nid: 9\ndata: {gap}\n\n" +
			"event: end\n" + `data: {"error":"this replica is not connected to its pipeline: connect again","status":503}` + "\n\n"
		if refused != nil || w.Body.String() != want || w.Header().Get("Content-Type") != "text/event-stream" {
			t.Errorf("got %v, %v and\n%s", refused, w.Header(), w.Body)
		}
	})
}
