package web

import (
	"container/list"
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/service/gateway"
)

const (
	// maxUnsentBytes bounds the answers that clients have not read yet. A larger answer is sent alone.
	maxUnsentBytes = 64 << 20
	// slowAfter is how long a client may read an answer before it can be dropped to make room for others.
	slowAfter = time.Second
)

var refusedUnsent = &refusal{http.StatusServiceUnavailable, "other clients have not yet read their answers: try again"}

// unsent bounds the bytes of the answers that are on their way to clients.
type unsent struct {
	limit int64
	room  *semaphore.Weighted

	mu      sync.Mutex
	replies list.List // of *reply, from the oldest, but for those whose clients were dropped
}

func newUnsent(limit int64) *unsent {
	return &unsent{limit: limit, room: semaphore.NewWeighted(limit)}
}

// reply is a body in JSON that has its room among the unsent ones.
type reply struct {
	unsent *unsent
	place  *list.Element
	w      http.ResponseWriter
	body   gateway.Body
	since  time.Time
}

// prepare encodes an answer, and waits for room for it until ctx ends. The caller must send the reply.
// A waiting body is not counted yet, so callers must bound how many of them call prepare at once.
func (u *unsent) prepare(ctx context.Context, w http.ResponseWriter, value any) (*reply, *refusal) {
	body, err := json.Marshal(value)
	if err != nil {
		return nil, &refusal{http.StatusInternalServerError, err.Error()}
	}
	return u.admit(ctx, w, gateway.Text(string(body)))
}

// admit is prepare for an answer that is JSON already.
func (u *unsent) admit(ctx context.Context, w http.ResponseWriter, body gateway.Body) (*reply, *refusal) {
	r := &reply{unsent: u, w: w, body: body}
	for !u.room.TryAcquire(r.bytes()) {
		u.dropSlow(r.bytes())
		moment, cancel := context.WithTimeout(ctx, slowAfter/10)
		err := u.room.Acquire(moment, r.bytes())
		cancel()
		if err == nil {
			break
		}
		if ctx.Err() != nil {
			return nil, refusedUnsent
		}
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	r.since, r.place = time.Now(), u.replies.PushBack(r)
	return r, nil
}

// dropSlow ends the sending of the oldest slow replies, until they add up to so many bytes.
func (u *unsent) dropSlow(bytes int64) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for bytes > 0 && u.replies.Len() > 0 {
		oldest, _ := u.replies.Front().Value.(*reply)
		if time.Since(oldest.since) < slowAfter {
			return
		}
		u.replies.Remove(oldest.place)
		_ = http.NewResponseController(oldest.w).SetWriteDeadline(time.Now()) // it fails only if the client has gone
		bytes -= oldest.bytes()
	}
}

func (r *reply) bytes() int64 { return min(r.body.Held(), r.unsent.limit) }

// send writes the reply, and gives up its room.
func (r *reply) send(status int) {
	defer r.release()
	r.w.Header().Set("Content-Type", jsonType)
	r.w.WriteHeader(status)
	_, _ = r.body.WriteTo(r.w) // it fails only if the client has gone
	_, _ = r.w.Write([]byte{'\n'})
}

func (r *reply) release() {
	r.unsent.mu.Lock()
	defer r.unsent.mu.Unlock()
	r.unsent.replies.Remove(r.place)
	r.unsent.room.Release(r.bytes())
}
