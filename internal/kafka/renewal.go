package kafka

import (
	"context"
	"errors"
	"sync"
	"time"
)

const (
	tokenTimeout = 30 * time.Second
	// tokenPause is the least time from one answer of an issuer to the next request.
	tokenPause = time.Second
	// renewalWait is how long a login waits for a new secret while the old one is still good.
	renewalWait = time.Second
)

// errNoToken is the cause of every failure to get what a login sends.
var errNoToken = errors.New("no token")

// lease is a secret with the time left until it expires, and until the next is asked for. Both count as tokenPause at least.
type lease[T any] struct {
	secret           T
	life, renewAfter time.Duration
}

// renewal keeps a secret that expires, and asks for the next in time. While the issuer fails, the old secret
// serves until it expires. oauth2's own cache would drop it, and would hold every login up until the issuer answers.
type renewal[T any] struct {
	mu        sync.Mutex
	secret    T
	expiresAt time.Time
	err       error         // of the last request
	pauseEnd  time.Time     // tokenPause after the last request
	renewAt   time.Time     // not before pauseEnd
	renewing  chan struct{} // closed when the request in flight ends; nil if there is none
}

// current returns a secret that has not expired. Its error is the last request's, or else unanswered.
func (c *renewal[T]) current(ctx context.Context, request func(context.Context) (lease[T], error), unanswered error) (secret T, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.renewing == nil && !time.Now().Before(c.renewAt) {
		c.renewing = make(chan struct{})
		// The request outlives this login, so that a slow issuer serves a later one.
		go c.renew(context.WithoutCancel(ctx), request)
	}
	if renewing := c.renewing; renewing != nil {
		var useOld <-chan time.Time
		if time.Until(c.expiresAt) > 2*renewalWait {
			useOld = time.After(renewalWait)
		}
		c.mu.Unlock()
		select {
		case <-renewing:
		case <-useOld:
		case <-ctx.Done():
		}
		c.mu.Lock()
	}
	switch {
	case time.Now().Before(c.expiresAt):
		return c.secret, nil
	case c.err != nil:
		return secret, c.err
	}
	return secret, unanswered
}

func (c *renewal[T]) renew(ctx context.Context, request func(context.Context) (lease[T], error)) {
	ctx, cancel := context.WithTimeout(ctx, tokenTimeout)
	defer cancel()
	next, err := request(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	c.err, c.pauseEnd, c.renewAt = err, now.Add(tokenPause), now.Add(tokenPause)
	if err == nil {
		c.secret, c.expiresAt, c.renewAt = next.secret, now.Add(max(next.life, tokenPause)), now.Add(max(next.renewAfter, tokenPause))
	}
	close(c.renewing)
	c.renewing = nil
}

// renewSoon makes the next login ask for a new secret, as soon as tokenPause allows.
func (c *renewal[T]) renewSoon() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.renewAt = c.pauseEnd
}
