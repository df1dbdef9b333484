package web

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/outputs"
)

const (
	// A stream holds at most a batch of events from each output: about 400 KB. Package outputs lets few hold larger events.
	maxTenantStreams, maxAllStreams = 32, 256
	// startTimeout is how long the status waits for the search for a stream's start. What the search finds later is told in the stream.
	startTimeout = 3 * time.Second
	// heartbeat is shorter than the idle timeout of common proxies.
	heartbeat = 15 * time.Second
)

var errTokenExpired = errors.New("the token has expired")

// events serves a tenant's events as server-sent events.
type events struct {
	outputs *outputs.Follower
	config  outputs.StreamConfig
	streams *limiter
	logger  zerolog.Logger
}

func eventRoutes(config Config) []route {
	e := &events{
		outputs: config.Outputs, config: outputs.StreamConfig{Group: config.Group, Views: config.Cache},
		streams: newLimiter("event streams", maxTenantStreams, maxAllStreams),
		logger:  seldom(config.Logger),
	}
	return []route{{pattern: "GET /api/v1/tenants/{tenant}/events", scope: access.Read, reach: namedTenant, parameters: []string{"after"}, serve: e.serve}}
}

// start returns where a request asks its stream to start. A client that connects again repeats its URL, so the header overrules that.
func (e *events) start(r *http.Request, asked *request) (outputs.StreamConfig, *refusal) {
	config := e.config
	config.Tenant = asked.tenant
	name, text := "Last-Event-ID", r.Header.Get("Last-Event-ID")
	config.Resumed = text != ""
	if !config.Resumed && !asked.parameters.Has("after") {
		config.After = outputs.Latest
		return config, nil
	}
	if !config.Resumed {
		name, text = "after", asked.parameters.Get("after")
	}
	after, err := strconv.ParseUint(text, 10, 62)
	if err != nil {
		return config, badRequest("%s is %.40q: give the seq of the last event that you have, or 0 for all", name, text)
	}
	config.After = int64(after)
	return config, nil
}

// delivery is what the goroutine that reads a stream hands to the one that writes it.
type delivery struct {
	after  int64 // where the stream starts, in the first delivery
	events []outputs.Event
	err    error
}

func (e *events) serve(w http.ResponseWriter, r *http.Request, asked request) *refusal {
	config, refused := e.start(r, &asked)
	if refused != nil {
		return refused
	}
	release, refused := e.streams.take(asked.account(), 1)
	if refused != nil {
		return refused
	}
	defer release()
	pipeline, err := e.outputs.Pipeline()
	if err != nil {
		return e.explain(err)
	}
	ctx, cancel := context.WithCancelCause(r.Context())
	if !asked.caller.Expires.IsZero() {
		timer := time.AfterFunc(time.Until(asked.caller.Expires), func() { cancel(errTokenExpired) })
		defer timer.Stop()
	}
	deliveries, written := make(chan delivery), make(chan struct{}, 1)
	go deliver(ctx, pipeline, config, deliveries, written)
	defer func() {
		cancel(nil)
		for range deliveries { // the stream counts against its bounds until deliver has ended
		}
	}()
	return e.write(ctx, &eventWriter{w: w, namesStart: config.After == outputs.Latest, isHead: r.Method == http.MethodHead}, deliveries, written)
}

// deliver opens a stream and reads it. It reads on only when a delivery has been written, so a slow client holds no more than one.
func deliver(ctx context.Context, pipeline *outputs.Pipeline, config outputs.StreamConfig, deliveries chan<- delivery, written <-chan struct{}) {
	defer close(deliveries)
	stream, err := pipeline.OpenStream(ctx, config)
	if err != nil {
		deliveries <- delivery{err: err}
		return
	}
	defer stream.Close()
	next := delivery{after: stream.Start()}
	for next.err == nil {
		deliveries <- next
		select {
		case <-written:
		case <-ctx.Done():
		}
		next.events = nil // which would otherwise live for as long as the stream is quiet
		next.events, next.err = stream.Next(ctx)
	}
	deliveries <- next
}

// write sends the deliveries, with a heartbeat in each silence, until the stream or the client ends.
func (e *events) write(ctx context.Context, out *eventWriter, deliveries <-chan delivery, written chan<- struct{}) *refusal {
	silence := time.NewTimer(startTimeout)
	defer silence.Stop()
	for out.err == nil {
		select {
		case <-silence.C:
			out.send(":\n\n")
		case d := <-deliveries:
			if ctx.Err() != nil {
				d.err = context.Cause(ctx)
			}
			if d.err != nil {
				return out.end(e.explain(d.err))
			}
			out.deliver(&d)
			written <- struct{}{}
		}
		silence.Reset(heartbeat)
	}
	return nil
}

// explain says why a stream cannot start or go on. Kafka's own words are for the operator.
func (e *events) explain(err error) *refusal {
	switch {
	case errors.Is(err, outputs.ErrExpired):
		return refuse(http.StatusGone, "%v: read the tenant's bins anew, and connect with no after and no Last-Event-ID", err)
	case errors.Is(err, outputs.ErrAhead):
		return refuse(http.StatusConflict, "%v: if the pipeline has been started anew, connect with after=0", err)
	case errors.Is(err, errTokenExpired):
		return refuse(http.StatusUnauthorized, "%v: connect again with a new one", err)
	case errors.Is(err, outputs.ErrNotStarted), errors.Is(err, context.Canceled):
		return refuse(http.StatusServiceUnavailable, "%v: connect again", outputs.ErrNotStarted)
	default:
		e.logger.Warn().Err(err).Msg("an event stream cannot read the log")
		return refuse(http.StatusServiceUnavailable, "Kafka cannot be read, for a cause that is in the replica's log: connect again")
	}
}
