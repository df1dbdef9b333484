package web

import (
	"container/list"
	"crypto/tls"
	"net"
	"net/http"
	"sync"
)

const (
	// maxConnections is above the waiting requests and the streams together, so that probes always find room.
	maxConnections = 4096
	// sendBufferBytes bounds what the kernel holds for a client. It would take megabytes, which count against the container's limit.
	sendBufferBytes = 64 << 10
)

// connections bounds a server's open connections. At the bound, the one that has been longest without a request
// is closed, which is the new one if all others are busy. So clients that connect and stay silent keep nobody out.
type connections struct {
	limit int

	mu    sync.Mutex
	open  map[net.Conn]*list.Element // with its place in quiet, or nil while it is being answered
	quiet list.List                  // of net.Conn, from the longest without a request
}

func newConnections(limit int) *connections {
	return &connections{limit: limit, open: map[net.Conn]*list.Element{}}
}

// track is a server's ConnState.
func (c *connections) track(conn net.Conn, state http.ConnState) {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn() // closing that waits for no client
	}
	if tcp, ok := conn.(*net.TCPConn); ok && state == http.StateNew {
		_ = tcp.SetWriteBuffer(sendBufferBytes) // it fails only if the client has gone
	}
	surplus := c.note(conn, state)
	if surplus != nil {
		_ = surplus.Close()
	}
}

// note returns the connection that must make way, if any.
func (c *connections) note(conn net.Conn, state http.ConnState) (surplus net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, isOpen := c.open[conn]
	if !isOpen && state != http.StateNew {
		return nil // it has made way
	}
	c.forget(conn)
	switch state {
	case http.StateNew, http.StateIdle:
		c.open[conn] = c.quiet.PushBack(conn)
	case http.StateActive:
		c.open[conn] = nil
	case http.StateClosed, http.StateHijacked:
	}
	if len(c.open) > c.limit {
		surplus, _ = c.quiet.Front().Value.(net.Conn)
		c.forget(surplus)
	}
	return surplus
}

func (c *connections) forget(conn net.Conn) {
	if place := c.open[conn]; place != nil {
		c.quiet.Remove(place)
	}
	delete(c.open, conn)
}
