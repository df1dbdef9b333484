package operators

import (
	"bytes"
	"io"
	"net"
	"sync/atomic"
	"testing"
)

// link passes connections on to a server, as a network or a load balancer does.
type link struct {
	address string
	target  atomic.Pointer[string] // of new connections; those that are open stay where they are
	isCut   atomic.Pointer[func(server string, greeting []byte) bool]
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

// cut drops all that passes on some connections, and tells neither end. It chooses them by their server,
// and by the first bytes that their client sent.
func (l *link) cut(which func(server string, greeting []byte) bool) { l.isCut.Store(&which) }

func (l *link) serve(t *testing.T, client net.Conn) {
	defer client.Close()
	target := *l.target.Load()
	greeting := make([]byte, 256)
	n, err := client.Read(greeting)
	if err != nil {
		return
	}
	greeting = greeting[:n]
	server, err := new(net.Dialer).DialContext(t.Context(), "tcp", target)
	if err != nil {
		return
	}
	isDead := func() bool {
		isCut := l.isCut.Load()
		return isCut != nil && (*isCut)(target, greeting)
	}
	go func() {
		defer server.Close()
		_, _ = io.Copy(lossyWriter{server, isDead}, io.MultiReader(bytes.NewReader(greeting), client))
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
