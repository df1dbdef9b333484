package operators

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
)

// link passes connections on to a server, as a network or a load balancer does.
type link struct {
	address string
	target  atomic.Pointer[string] // of new connections; those that are open stay where they are
	dead    atomic.Pointer[string] // nothing passes to or from this server, and no connection is told
}

func newLink(t *testing.T, target string) *link {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	l := &link{address: listener.Addr().String()}
	l.target.Store(&target)
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go l.serve(t, client)
		}
	}()
	return l
}

// cut drops all that goes to and from the present target.
func (l *link) cut() { l.dead.Store(l.target.Load()) }

func (l *link) serve(t *testing.T, client net.Conn) {
	defer client.Close()
	target := l.target.Load()
	server, err := new(net.Dialer).DialContext(t.Context(), "tcp", *target)
	if err != nil {
		return
	}
	isDead := func() bool { return l.dead.Load() == target }
	go func() {
		defer server.Close()
		_, _ = io.Copy(lossyWriter{server, isDead}, client)
	}()
	_, _ = io.Copy(lossyWriter{client, isDead}, server)
}

type lossyWriter struct {
	io.Writer

	loses func() bool
}

func (w lossyWriter) Write(data []byte) (int, error) {
	if w.loses() {
		return len(data), nil
	}
	return w.Writer.Write(data)
}
