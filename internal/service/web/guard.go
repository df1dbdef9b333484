package web

import (
	"net/http"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/service/access"
)

// guard does for every route what no handler may forget: it asks the gate, bounds the body, and logs changes of settings.
type guard struct {
	gate     *gate
	bodies   *limiter
	logger   zerolog.Logger
	answered func(route string, status int, took time.Duration) // or nil
}

func (g *guard) around(row *route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		began, answer := time.Now(), &statusRecorder{ResponseWriter: w, status: http.StatusOK}
		refused := g.serve(row, answer, r)
		if refused != nil {
			refused.write(answer)
		}
		if row.reach != public && g.answered != nil {
			g.answered(row.pattern, answer.status, time.Since(began))
		}
	}
}

func (g *guard) serve(row *route, w *statusRecorder, r *http.Request) *refusal {
	if row.reach == public {
		return row.serve(w, r, request{})
	}
	asked, release, refused := g.accept(row, w, r)
	if refused != nil {
		if r.ContentLength != 0 {
			w.Header().Set("Connection", "close") // or the refusal would wait for the rest of the body
		}
		return refused
	}
	defer release()
	letGo := holdConnection(r)
	defer letGo()
	if row.scope == access.Configure {
		return g.serveLogged(row, w, r, asked)
	}
	return row.serve(w, r, asked)
}

// accept returns what a request asks, with its body, which counts against the bounds until release is called.
func (g *guard) accept(row *route, w http.ResponseWriter, r *http.Request) (asked request, release func(), refused *refusal) {
	if headerLines(r.Header) > maxHeaderLines {
		return asked, nil, refuse(http.StatusRequestHeaderFieldsTooLarge, "the header has over %d lines: send fewer", maxHeaderLines)
	}
	asked, refused = g.gate.admit(row, r)
	if refused != nil || row.maxBody == 0 {
		return asked, func() {}, refused
	}
	release, refused = asked.readBody(w, r, row.maxBody, g.bodies)
	return asked, release, refused
}

// serveLogged logs a change of settings before it is made, since the process may die before the answer, and then its outcome.
func (g *guard) serveLogged(row *route, w *statusRecorder, r *http.Request, asked request) *refusal {
	// Log, with the level as a field, writes a line whatever LOG_LEVEL is.
	logger := g.logger.With().Str(zerolog.LevelFieldName, "info").
		Str("subject", asked.caller.Subject).Str("tenant", asked.tenant).Str("from", r.RemoteAddr).Logger()
	logger.Log().Bytes("body", asked.body).Msg("a change of settings is asked for")
	refused := row.serve(w, r, asked)
	status := w.status
	if refused != nil {
		status = refused.status
	}
	logger.Log().Int("status", status).Msg("a change of settings is answered")
	return refused
}

// statusRecorder notes the status of an answer.
type statusRecorder struct {
	http.ResponseWriter

	status int
}

func (s *statusRecorder) WriteHeader(status int) {
	s.status = status
	s.ResponseWriter.WriteHeader(status)
}

// Unwrap lets an http.ResponseController reach the connection.
func (s *statusRecorder) Unwrap() http.ResponseWriter { return s.ResponseWriter }
