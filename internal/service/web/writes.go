package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"
	"unicode/utf8"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/gateway"
	"github.com/stowage/stowage/internal/service/outputs"
)

const (
	// answerTimeout outlasts a takeover, and the planning of the largest order.
	answerTimeout = 10 * time.Second
	// A request counts against these from before its record is appended until its answer is sent.
	maxTenantWaiting, maxAllWaiting = 256, 1024
)

var statusOf = [...]int{gateway.Done: http.StatusOK, gateway.Rejected: http.StatusUnprocessableEntity, gateway.Conflict: http.StatusConflict}

// writes serves the routes that the gateway answers from the log.
type writes struct {
	gateway *gateway.Gateway
	timeout time.Duration
	waiting *limiter
	unsent  *unsent
	logger  zerolog.Logger
}

func writeRoutes(config Config, unsent *unsent) []route {
	x := &writes{
		gateway: cmp.Or(config.Gateway, new(gateway.Gateway)), timeout: cmp.Or(config.AnswerTimeout, answerTimeout),
		waiting: newLimiter("requests that wait for an answer", maxTenantWaiting, maxAllWaiting), unsent: unsent,
		logger: seldom(config.Logger),
	}
	const tenant = " /api/v1/tenants/{tenant}"
	rows := []route{
		{pattern: "POST" + tenant + "/items", scope: access.Send, maxBody: event.MaxValueBytes, serve: x.send(event.KindItem, asGiven)},
		{pattern: "POST" + tenant + "/orders", scope: access.Send, maxBody: event.MaxOrderBytes, serve: x.send(event.KindOrder, asGiven)},
		{pattern: "POST" + tenant + "/flush", scope: access.Send, maxBody: event.MaxValueBytes, serve: x.send(event.KindFlush, asGiven)},
		{pattern: "POST" + tenant + "/bins/{id}/close", scope: access.Send, serve: x.send(event.KindClose, closeRecord)},
		{pattern: "DELETE" + tenant + "/items/{id}", scope: access.Send, parameters: []string{"id", "bin_id"}, serve: x.send(event.KindCancel, cancelRecord)},
		{pattern: "PATCH" + tenant + "/settings", scope: access.Configure, maxBody: event.MaxValueBytes, serve: x.send(event.KindConfigure, configureRecord)},
		{pattern: "GET" + tenant + "/orders/{id}", scope: access.Read, parameters: []string{"id"}, serve: x.order},
	}
	for i := range rows {
		rows[i].reach, rows[i].writes = namedTenant, rows[i].scope != access.Read
	}
	return rows
}

// composer returns the JSON object that a request stands for. The id is its path's.
type composer func(asked *request, id string) []byte

func asGiven(asked *request, _ string) []byte { return asked.body }

func closeRecord(_ *request, id string) []byte { return object(map[string]string{"bin_id": id}) }

func cancelRecord(asked *request, id string) []byte {
	members := map[string]string{"item_id": id}
	if asked.parameters.Has("bin_id") {
		members["bin_id"] = asked.parameters.Get("bin_id")
	}
	return object(members)
}

// configureRecord also takes the settings alone, as the route gives them.
func configureRecord(asked *request, _ string) []byte {
	var members map[string]json.RawMessage
	err := json.Unmarshal(asked.body, &members)
	isRecord := members["settings"] != nil || members["type"] != nil || members["tenant"] != nil
	if err != nil || isRecord || members == nil {
		return asked.body
	}
	return []byte(`{"settings":` + string(asked.body) + "}")
}

func object(members map[string]string) []byte {
	text, _ := json.Marshal(members) // strings can always be marshalled
	return text
}

// idOf returns the id in a request's path, or the parameter in its place: no path can carry ".", ".." or "/".
func idOf(r *http.Request, asked *request) (string, *refusal) {
	id := r.PathValue("id")
	if asked.parameters.Has("id") {
		id = asked.parameters.Get("id")
	}
	if !utf8.ValidString(id) { // JSON would make it another id
		return "", badRequest("the id is not UTF-8 text: percent-encode it in that encoding")
	}
	return id, nil
}

// send makes the handler of a route that appends one kind of record.
func (x *writes) send(kind event.Kind, compose composer) handler {
	return func(w http.ResponseWriter, r *http.Request, asked request) *refusal {
		// A request counts until it is answered, or a client that hangs up could fill the log without bound.
		r = r.WithContext(context.WithoutCancel(r.Context()))
		return x.await(w, r, &asked, func(ctx context.Context, id string) (gateway.Answer, *refusal) {
			d, refused := asked.record(kind, compose(&asked, id))
			if refused != nil {
				return gateway.Answer{}, refused
			}
			answer, err := x.gateway.Send(ctx, gateway.NewRequest(&d.message, &d.record, r.Header.Get("Traceparent")))
			return answer, x.explain(err)
		})
	}
}

func (x *writes) order(w http.ResponseWriter, r *http.Request, asked request) *refusal {
	return x.await(w, r, &asked, func(ctx context.Context, id string) (gateway.Answer, *refusal) {
		answer, err := x.gateway.Order(ctx, asked.tenant, id)
		return answer, x.explain(err)
	})
}

// await counts a request among those that wait, and sends the answer that ask gets in time.
func (x *writes) await(w http.ResponseWriter, r *http.Request, asked *request, ask func(ctx context.Context, id string) (gateway.Answer, *refusal)) *refusal {
	id, refused := idOf(r, asked)
	if refused != nil {
		return refused
	}
	release, refused := x.waiting.take(asked.account(), 1)
	if refused != nil {
		return refused
	}
	defer release()
	answerWithin(w, x.timeout)
	ctx, cancel := context.WithTimeout(r.Context(), x.timeout)
	defer cancel()
	answer, refused := ask(ctx, id)
	if refused != nil {
		return refused
	}
	defer answer.Sent()
	ready, refused := x.unsent.admit(ctx, w, answer.Body)
	answer.Admitted()
	if refused != nil {
		return x.timedOut() // not 503, which says that nothing was written
	}
	ready.send(statusOf[answer.Verdict])
	return nil
}

func (x *writes) timedOut() *refusal {
	return refuse(http.StatusGatewayTimeout, "no answer came (a request waits up to %v), and a record may still be carried out: "+
		"repeat the request, which places no item or order twice", x.timeout)
}

// explain turns an error of the gateway into an answer. Kafka's own words are for the operator.
func (x *writes) explain(err error) *refusal {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gateway.ErrNoAnswer), errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		if !errors.Is(err, context.Canceled) {
			x.logger.Warn().Err(err).Msg("an HTTP request got no answer from the log")
		}
		return x.timedOut()
	case errors.Is(err, gateway.ErrBusy):
		return refuse(http.StatusTooManyRequests, "%v, so this one was not written: try again", err)
	case errors.Is(err, gateway.ErrUnknownOrder):
		return refuse(http.StatusNotFound, "no such order: it was never sent, is not answered yet, or has left the duplicate window")
	case errors.Is(err, gateway.ErrGone):
		return refuse(http.StatusNotFound, "the order was packed, but %v", gateway.ErrGone)
	case errors.Is(err, gateway.ErrBelowLevel):
		return refuse(http.StatusServiceUnavailable, "%v", err)
	case errors.Is(err, outputs.ErrNotStarted):
		return refuse(http.StatusServiceUnavailable, "%v: try again", outputs.ErrNotStarted)
	default:
		x.logger.Warn().Err(err).Msg("an HTTP request cannot use the log")
		return refuse(http.StatusServiceUnavailable, "Kafka cannot be used, for a cause that is in the replica's log: try again")
	}
}
