package web

import (
	"container/list"
	"net"
	"net/http"
)

const (
	// sendBufferBytes bounds what the kernel holds for a client. It would take megabytes, which count against the container's limit.
	sendBufferBytes = 64 << 10
	// maxHeaderLines keeps the header of an admitted request, which may wait for long, about as small in memory as on the wire.
	maxHeaderLines = 200
)

func headerLines(header http.Header) (lines int) {
	for _, values := range header {
		lines += len(values)
	}
	return lines
}

// meteredListener accepts TCP connections whose headers count against a bound. net/http bounds only each header's bytes.
type meteredListener struct {
	net.Listener

	among *connections
}

func (l meteredListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	tcp, isTCP := conn.(*net.TCPConn)
	if !isTCP {
		return conn, err
	}
	_ = tcp.SetWriteBuffer(sendBufferBytes) // it fails only if the client has gone
	return &metered{TCPConn: tcp, among: l.among, inHeader: true}, nil
}

// metered is a connection that counts what it reads before a request's header has ended. The lock of among guards its fields.
type metered struct {
	*net.TCPConn

	among    *connections
	inHeader bool
	bytes    int
	place    *list.Element // in among.arriving, while bytes count
}

func (m *metered) Read(buffer []byte) (int, error) {
	n, err := m.TCPConn.Read(buffer)
	for _, surplus := range m.among.count(m, n) {
		_ = surplus.Close()
	}
	return n, err
}

// count returns the connections that must make way for what one has read.
func (c *connections) count(m *metered, bytes int) (surplus []*metered) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, isOpen := c.open[m]; !isOpen || !m.inHeader || bytes == 0 {
		return nil
	}
	if m.place == nil {
		m.place = c.arriving.PushBack(m)
	}
	m.bytes += bytes
	c.arrivingBytes += bytes
	for c.arrivingBytes > c.arrivingLimit {
		first, _ := c.arriving.Front().Value.(*metered)
		c.forget(first)
		surplus = append(surplus, first)
	}
	return surplus
}

// expectHeader says whether a connection's next bytes begin a request. If so, the last request's header is no longer held.
func (c *connections) expectHeader(conn net.Conn, expected bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m, isMetered := conn.(*metered); isMetered {
		m.inHeader = expected
	}
	if expected {
		c.uncount(conn)
	}
}

// uncount ends the counting of a connection's header. c must be locked.
func (c *connections) uncount(conn net.Conn) {
	m, isMetered := conn.(*metered)
	if !isMetered || m.place == nil {
		return
	}
	c.arriving.Remove(m.place)
	c.arrivingBytes -= m.bytes
	m.place, m.bytes = nil, 0
}
