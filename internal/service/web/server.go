// Package web serves the consumer's HTTP routes: probes and metrics for anybody,
// and the API and the pages for those whose tokens allow them.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/gateway"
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
	Access  access.Config // if it accepts no token, tenants' data is served on a loopback Addr only
	Dev     bool          // on a loopback Addr, a request that needs no token may also write
	TLS     *tls.Config   // nil for plain HTTP
	Ready   func() error  // nil, or why /readyz fails; anybody may read the text
	Metrics http.Handler
	Cache   *cache.Cache
	Recent  *recent.Store
	Status  *status.Reporter
	Outputs *outputs.Follower
	Gateway *gateway.Gateway
	Logger  zerolog.Logger

	Defaults event.Settings // of a quote for no tenant
	Group    string         // whose offsets show how far the partitions have come

	Answered      func(route string, status int, took time.Duration) // if set, is told of each request to the API
	AnswerTimeout time.Duration                                      // after which a route that waits for the log gives 504; 0 is the product's
}

// Server is a bound address, with its routes.
type Server struct {
	listener net.Listener
	server   *http.Server
	verifier *access.Verifier
	open     *connections
}

// Listen binds the address. Requests wait until Serve, which also releases it.
func Listen(config Config) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", config.Addr)
	if err != nil {
		return nil, fmt.Errorf("HTTP_ADDR is %q: %w: give a free host:port", config.Addr, err)
	}
	bound, _ := listener.Addr().(*net.TCPAddr)
	loopback := bound.IP.IsLoopback()
	if !config.Access.NeedsToken() && !loopback {
		config.Logger.Info().Msg(refusedOff.message)
	}
	gate, open := newGate(config, loopback), newConnections(maxConnections)
	listener = meteredListener{listener, open}
	if config.TLS != nil {
		listener = tls.NewListener(listener, config.TLS) // with no HTTP/2, under which a connection would carry many requests
	}
	// Anybody can cause a line of the server's own, such as by a failed handshake.
	warnings := config.Logger.With().Str(zerolog.LevelFieldName, "warn").Logger().Sample(&zerolog.BurstSampler{Burst: 10, Period: time.Minute})
	return &Server{listener: listener, verifier: gate.verifier, open: open, server: &http.Server{
		Handler:           routes(config, gate),
		ReadHeaderTimeout: readTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ConnState:         open.track,
		ConnContext:       open.name,
		ErrorLog:          log.New(warnings, "", 0),
	}}, nil
}

// Addr returns the host:port that was bound.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Serve answers requests until ctx ends, gives those under way a moment to finish, and returns nil.
func (s *Server) Serve(ctx context.Context) error {
	var renewing sync.WaitGroup
	defer renewing.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	renewing.Go(func() { s.verifier.RenewKeys(ctx) })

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

// answerWithin gives a handler that waits so much longer than writeTimeout, from now. A stream calls it before each write.
func answerWithin(w http.ResponseWriter, wait time.Duration) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(wait + writeTimeout)) // it fails only if the client has gone
}

// seldom returns a logger for a fault that every request may meet.
func seldom(logger zerolog.Logger) zerolog.Logger {
	return logger.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
}
