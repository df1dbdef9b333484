package web

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/gateway"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/service/quote"
	"github.com/stowage/stowage/state"
)

const (
	// termsTimeout bounds the search for a tenant's settings, and quoteTimeout the whole quote with its wait for a core.
	termsTimeout, quoteTimeout = 5 * time.Second, 30 * time.Second
	// Most of these wait for a core. Package quote bounds the slow ones among them far lower.
	maxTenantQuotes, maxAllQuotes = 128, 512
	// These bound the plans that wait for room among the unsent answers. A body of 200 bytes can have a plan of 3 MB.
	maxTenantPlanBytes, maxAllPlanBytes = 16 << 20, 32 << 20
)

// quotes serves the routes that plan an order and write nothing.
type quotes struct {
	defaults event.Settings
	outputs  *outputs.Follower
	finder   *quote.Finder
	cores    *quote.Cores
	asked    *limiter
	planned  *limiter
	unsent   *unsent
	logger   zerolog.Logger
}

func quoteRoutes(config Config, unsent *unsent) []route {
	q := &quotes{
		defaults: config.Defaults, outputs: config.Outputs, finder: quote.NewFinder(config.Cache), unsent: unsent,
		cores:   quote.NewCores(runtime.GOMAXPROCS(0) / 2), // which leaves the other half to packing
		asked:   newLimiter("quotes", maxTenantQuotes, maxAllQuotes),
		planned: newLimiter("bytes of quotes that wait for clients to read", maxTenantPlanBytes, maxAllPlanBytes),
		logger:  seldom(config.Logger),
	}
	return []route{
		{pattern: "POST /api/v1/quote", scope: access.Send, reach: noTenant, maxBody: event.MaxOrderBytes, serve: q.serve},
		{pattern: "POST /api/v1/tenants/{tenant}/quote", scope: access.Send, reach: namedTenant, maxBody: event.MaxOrderBytes, serve: q.serve},
	}
}

func (q *quotes) serve(w http.ResponseWriter, r *http.Request, asked request) *refusal {
	release, refused := q.asked.take(asked.account(), 1)
	if refused != nil {
		return refused
	}
	defer release()
	answerWithin(w, quoteTimeout)
	ctx, cancel := context.WithTimeout(r.Context(), quoteTimeout)
	defer cancel()
	body, status, refused := q.answer(ctx, &asked)
	if refused != nil {
		return refused
	}
	ready, refused := q.admit(ctx, w, asked.account(), body)
	if refused == nil {
		ready.send(status)
	}
	return refused
}

// admit counts a plan while it waits for room among the unsent answers.
func (q *quotes) admit(ctx context.Context, w http.ResponseWriter, account string, body gateway.Body) (*reply, *refusal) {
	release, refused := q.planned.take(account, min(body.Held(), maxTenantPlanBytes))
	if refused != nil {
		return nil, refused
	}
	defer release()
	return q.unsent.admit(ctx, w, body)
}

// answer returns the plan, or the rejection that the order would get.
func (q *quotes) answer(ctx context.Context, asked *request) (body gateway.Body, status int, refused *refusal) {
	var order decoded
	if err := q.cores.Do(ctx, asked.account(), func() { order, refused = decodeQuote(asked) }); err != nil {
		return body, 0, q.explain(err)
	}
	if refused != nil {
		return body, 0, refused
	}
	problem := order.problem
	if problem == nil {
		terms, err := q.terms(ctx, asked)
		if err == nil {
			body, problem, err = q.cores.Quote(ctx, asked.account(), terms, &order.record)
		}
		if err != nil {
			return body, 0, q.explain(err)
		}
	}
	if problem == nil {
		return body, http.StatusOK, nil
	}
	value := order.message.Value
	rejected := event.Rejected{
		Tenant: asked.tenant, OrderID: order.record.OrderID(), ItemID: order.record.ItemID, Reason: problem.Reason, Message: problem.Message,
		Original: []byte(value[:min(len(value), event.MaxValueBytes)]),
	}
	return gateway.Text(string(rejected.AppendJSON(nil))), http.StatusUnprocessableEntity, nil
}

// decodeQuote reads a request's order, which needs no id.
func decodeQuote(asked *request) (decoded, *refusal) {
	d, refused := asked.record(event.KindOrder, asked.body)
	if refused == nil && d.problem != nil { // perhaps only that the order has no id
		d.record, d.problem = event.DecodeQuoted(&d.message)
	}
	d.record.Tenant = asked.tenant
	return d, refused
}

func (q *quotes) terms(ctx context.Context, asked *request) (*state.Terms, error) {
	if asked.reach != namedTenant {
		return state.DefaultTerms(q.defaults)
	}
	pipeline, err := q.outputs.Pipeline()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, termsTimeout)
	defer cancel()
	return q.finder.Terms(ctx, pipeline, asked.tenant)
}

// explain turns an error into an answer. The words of Kafka and Redis are for the operator.
func (q *quotes) explain(err error) *refusal {
	if errors.Is(err, quote.ErrTenantBusy) || errors.Is(err, quote.ErrBusy) {
		return refuse(http.StatusTooManyRequests, "%v: let some finish, and try again", err)
	}
	if errors.Is(err, quote.ErrLevel) {
		return refuse(http.StatusServiceUnavailable, "%v", gateway.ErrBelowLevel)
	}
	if !errors.Is(err, context.Canceled) {
		q.logger.Warn().Err(err).Msg("a quote cannot be given")
	}
	for _, cause := range []error{quote.ErrNoRedis, quote.ErrNoKafka, quote.ErrViewBehind, outputs.ErrNotStarted} {
		if errors.Is(err, cause) {
			return refuse(http.StatusServiceUnavailable, "%v: try again, or send the settings with the order to /api/v1/quote", cause)
		}
	}
	return refuse(http.StatusServiceUnavailable, "the quote was not planned within %v: try again", quoteTimeout)
}
