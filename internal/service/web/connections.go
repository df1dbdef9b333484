package web

import (
	"container/list"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"sync"
)

const (
	// maxConnections is well above the waiting requests, streams, quotes and queries together.
	maxConnections = 4096
	// maxArrivingBytes bounds the headers of the requests that the gate has not admitted whole. Parsed, short lines take nine times their length.
	maxArrivingBytes = 8 << 20
)

// connections bounds a server's open connections. At the bound, the one that has been quiet longest makes way for a new one.
//
// Only a connection whose request the gate has admitted, and which has arrived whole, is held against that, and at most three
// quarters of all are held. So clients that stay silent, withhold a body or read no answer cannot keep a probe out.
//
// The bytes of headers are bounded likewise: at that bound, the connection whose header began first makes way.
type connections struct {
	limit, arrivingLimit int

	mu            sync.Mutex
	open          map[net.Conn]*list.Element // with its place in quiet, or nil while it is held
	quiet         list.List                  // of net.Conn, from the longest since a request began or ended
	arriving      list.List                  // of *metered, from the first whose header began
	arrivingBytes int
}

func newConnections(limit int) *connections {
	return &connections{limit: limit, arrivingLimit: maxArrivingBytes, open: map[net.Conn]*list.Element{}}
}

// socket returns what lies under TLS, since closing that waits for no client.
func socket(conn net.Conn) net.Conn {
	if secure, ok := conn.(*tls.Conn); ok {
		return secure.NetConn()
	}
	return conn
}

// track is a server's ConnState.
func (c *connections) track(conn net.Conn, state http.ConnState) {
	conn = socket(conn)
	switch state {
	case http.StateNew:
		surplus := c.add(conn)
		if surplus != nil {
			_ = surplus.Close()
		}
	case http.StateActive, http.StateIdle:
		c.touch(conn)
		c.expectHeader(conn, state == http.StateIdle)
	case http.StateClosed, http.StateHijacked:
		c.mu.Lock()
		defer c.mu.Unlock()
		c.forget(conn)
	}
}

// add returns the connection that must make way, if any.
func (c *connections) add(conn net.Conn) (surplus net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open[conn] = c.quiet.PushBack(conn)
	if len(c.open) > c.limit {
		surplus, _ = c.quiet.Front().Value.(net.Conn)
		c.forget(surplus)
	}
	return surplus
}

// touch ends any hold on a connection, and makes it the last to make way.
func (c *connections) touch(conn net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	place, isOpen := c.open[conn]
	switch {
	case place != nil:
		c.quiet.MoveToBack(place)
	case isOpen:
		c.open[conn] = c.quiet.PushBack(conn)
	}
}

func (c *connections) hold(conn net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.uncount(conn)
	place, held := c.open[conn], len(c.open)-c.quiet.Len()
	if place != nil && held < c.limit*3/4 {
		c.quiet.Remove(place)
		c.open[conn] = nil
	}
}

func (c *connections) forget(conn net.Conn) {
	if place := c.open[conn]; place != nil {
		c.quiet.Remove(place)
	}
	c.uncount(conn)
	delete(c.open, conn)
}

// connection is the value, and its zero the key, by which a request's context names its connection.
type connection struct {
	among *connections
	conn  net.Conn
}

// name is a server's ConnContext.
func (c *connections) name(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connection{}, connection{c, socket(conn)})
}

// holdConnection keeps a request's connection from making way for others, until release is called.
func holdConnection(r *http.Request) (release func()) {
	named, isTracked := r.Context().Value(connection{}).(connection)
	if !isTracked {
		return func() {}
	}
	named.among.hold(named.conn)
	return func() { named.among.touch(named.conn) }
}
