// Package web serves the consumer's HTTP routes: probes and metrics for anybody, and
// the read API and the dashboard for those who may see tenants' data.
package web

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/service/recent"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/state/cache"
)

// A client that is slow or silent cannot hold a connection for longer than these.
const (
	readTimeout    = 5 * time.Second
	writeTimeout   = 30 * time.Second
	idleTimeout    = 2 * time.Minute
	stopTimeout    = time.Second
	maxHeaderBytes = 64 << 10
)

// Config is what the routes serve, and where.
type Config struct {
	Addr    string
	Token   string       // if empty, tenants' data is served on a loopback Addr only
	Ready   func() error // nil, or why /readyz fails; anybody may read the text
	Metrics http.Handler
	Cache   *cache.Cache
	Recent  *recent.Store
	Status  *status.Reporter
	Outputs *outputs.Follower
	Logger  zerolog.Logger
}

// Server is a bound address, with its routes.
type Server struct {
	listener net.Listener
	server   *http.Server
}

// Listen binds the address. Requests wait until Serve, which also releases it.
func Listen(config Config) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", config.Addr)
	if err != nil {
		return nil, fmt.Errorf("HTTP_ADDR is %q: %w: give a free host:port", config.Addr, err)
	}
	bound, _ := listener.Addr().(*net.TCPAddr)
	loopback := bound.IP.IsLoopback()
	if config.Token == "" && !loopback {
		config.Logger.Info().Msg(refusedOff.message)
	}
	return &Server{listener: listener, server: &http.Server{
		Handler:           routes(config, loopback),
		ReadHeaderTimeout: readTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ConnState:         limitSendBuffer,
		ErrorLog:          log.New(config.Logger.With().Str(zerolog.LevelFieldName, "warn").Logger(), "", 0),
	}}, nil
}

// Addr returns the host:port that was bound.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Serve answers requests until ctx ends, gives those under way a moment to finish, and returns nil.
func (s *Server) Serve(ctx context.Context) error {
	failed := make(chan error, 1)
	go func() { failed <- s.server.Serve(s.listener) }()
	select {
	case err := <-failed:
		return fmt.Errorf("serve HTTP on %s: %w", s.Addr(), err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	err := s.server.Shutdown(grace)
	if errors.Is(err, context.DeadlineExceeded) {
		err = s.server.Close()
	}
	if ended := <-failed; !errors.Is(ended, http.ErrServerClosed) {
		return ended
	}
	return err
}

func routes(config Config, loopback bool) http.Handler {
	unsent := newUnsent(maxUnsentBytes)
	gate, api := gate{token: config.Token, loopback: loopback}, newAPI(config, unsent)
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(func() error { return nil }))
	mux.Handle("GET /readyz", probe(config.Ready))
	mux.Handle("GET /metrics", config.Metrics)
	mux.Handle("GET /{$}", dashboard(gate))
	mux.Handle("GET /assets/{file}", http.HandlerFunc(asset))
	mux.Handle("GET /api/v1/tenants", api.route(gate, api.tenants, "prefix", "after", "limit"))
	mux.Handle("GET /api/v1/tenants/{tenant}", api.route(gate, api.tenant, "name"))
	mux.Handle("GET /api/v1/tenants/{tenant}/bins", api.route(gate, api.bins, "name", "group", "item", "after", "limit"))
	mux.Handle("GET /api/v1/tenants/{tenant}/recent", api.route(gate, api.recentEvents, "name"))
	mux.Handle("GET /api/v1/rejections", api.route(gate, api.rejections, "prefix", "after", "limit"))
	statusAPI := newAPI(config, unsent) // with turns of its own, so that it answers while the others wait for Redis
	mux.Handle("GET /api/v1/status", statusAPI.route(gate, statusAPI.stalledOrHalted))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func probe(check func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if err := check(); err != nil {
			http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	}
}
