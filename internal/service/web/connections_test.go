package web

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"
)

const fewConnections, fewHeaderBytes = 8, 10_000

// crowd is a server that takes few connections and has no timeouts, so that only the bound can make room.
// An admitted request for /wait is answered at the end of the test, or after finish is closed.
type crowd struct {
	t       *testing.T
	server  *Server
	waiting chan struct{}
	finish  chan struct{}
}

func newCrowd(t *testing.T) *crowd {
	t.Helper()
	config := newSite(t, "sesame").config
	server, err := Listen(config)
	must(t, err)
	c := &crowd{t: t, server: server, waiting: make(chan struct{}, 100), finish: make(chan struct{})}
	wait := plain(func(_ http.ResponseWriter, r *http.Request) {
		c.waiting <- struct{}{}
		select {
		case <-c.finish:
		case <-r.Context().Done():
		}
	})
	guard := &guard{gate: newGate(config, true), bodies: newBodies()}
	mux := http.NewServeMux()
	mux.Handle("/", server.server.Handler)
	mux.Handle("/wait", guard.around(&route{reach: noTenant, maxBody: 100, serve: wait}))
	server.server.Handler, server.open.limit = mux, fewConnections
	server.open.arrivingLimit = fewHeaderBytes
	server.server.ReadHeaderTimeout, server.server.ReadTimeout = 0, 0
	stopped := make(chan error)
	go func() { stopped <- server.Serve(t.Context()) }()
	t.Cleanup(func() { must(t, <-stopped) })
	return c
}

func (c *crowd) connect(sent string) net.Conn {
	c.t.Helper()
	conn, err := new(net.Dialer).DialContext(c.t.Context(), "tcp", c.server.Addr())
	must(c.t, err)
	c.t.Cleanup(func() { _ = conn.Close() })
	must(c.t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, sent)
	must(c.t, err)
	return conn
}

func (c *crowd) connectAdmitted() net.Conn {
	c.t.Helper()
	conn := c.connect("GET /wait HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer sesame\r\n\r\n")
	select {
	case <-c.waiting:
	case <-time.After(patience):
		c.t.Fatal("a request with a token found no room")
	}
	return conn
}

func (c *crowd) wantOK(conn net.Conn) {
	c.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(c.t, err)
	must(c.t, response.Body.Close())
	if response.StatusCode != http.StatusOK {
		c.t.Errorf("got %s", response.Status)
	}
}

func (c *crowd) wantClosed(conn net.Conn) {
	c.t.Helper()
	_, err := io.ReadAll(conn)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Fatal("a connection beyond the bound is still open")
	}
}

// awaitArriving waits until the server has counted so many bytes of headers.
func (c *crowd) awaitArriving(bytes int) {
	c.t.Helper()
	open := c.server.open
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		open.mu.Lock()
		counted := open.arrivingBytes
		open.mu.Unlock()
		if counted >= bytes {
			return
		}
	}
	c.t.Fatal("the header is not counted")
}

const probeRequest = "GET /readyz HTTP/1.1\r\nHost: h\r\n\r\n"

func TestIdleClientsMakeWayForProbesButNoAnswerIsCut(t *testing.T) {
	for name, sent := range map[string]string{
		"silent":                    "",
		"kept alive":                probeRequest,
		"half a header":             "GET /readyz HTTP/1.1\r\nHo",
		"no body for a probe":       "GET /readyz HTTP/1.1\r\nHost: h\r\nContent-Length: 9\r\n\r\n",
		"no body for no route":      "POST /nowhere HTTP/1.1\r\nHost: h\r\nContent-Length: 9\r\n\r\n",
		"no body and no token":      "POST /wait HTTP/1.1\r\nHost: h\r\nContent-Length: 9\r\n\r\n",
		"no body, but a good token": "POST /wait HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer sesame\r\nContent-Length: 9\r\n\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			c := newCrowd(t)
			admitted := c.connectAdmitted()
			var idle []net.Conn
			for range 3 * fewConnections {
				idle = append(idle, c.connect(sent))
				time.Sleep(5 * time.Millisecond) // the server reads what was sent
			}
			c.wantOK(c.connect(probeRequest))
			c.wantClosed(idle[0])
			close(c.finish)
			c.wantOK(admitted)
		})
	}
}

func TestLongHeadersMakeWayFromTheOldest(t *testing.T) {
	long := "Cookie: " + strings.Repeat("a", fewHeaderBytes*2/3) + "\r\n"
	for name, sent := range map[string]string{
		"unfinished":         "GET /readyz HTTP/1.1\r\n" + long,
		"a second request's": probeRequest + "GET /readyz HTTP/1.1\r\n" + long + long[:4096] + "\r\n",
		"with no body":       "GET /readyz HTTP/1.1\r\nHost: h\r\nContent-Length: 9\r\n" + long + "\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			c := newCrowd(t)
			admitted := c.connect("GET /wait HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer sesame\r\n" + long + "\r\n")
			<-c.waiting
			oldest := c.connect(sent)
			c.awaitArriving(fewHeaderBytes / 2)
			keptAlive := c.connect("")
			for range 3 { // a header that has been answered counts no more
				_, err := io.WriteString(keptAlive, "GET /readyz HTTP/1.1\r\nHost: h\r\n"+long+"\r\n")
				must(t, err)
				c.wantOK(keptAlive)
			}
			c.wantClosed(oldest)
			close(c.finish)
			c.wantOK(admitted)
		})
	}
}

func TestAdmittedRequestsLeaveRoomForProbes(t *testing.T) {
	c := newCrowd(t)
	var admitted []net.Conn
	for range 2 * fewConnections {
		admitted = append(admitted, c.connectAdmitted())
	}
	c.wantOK(c.connect(probeRequest))
	const held = fewConnections * 3 / 4
	c.wantClosed(admitted[held])
	close(c.finish)
	for _, conn := range admitted[:held] {
		c.wantOK(conn)
	}
}

func TestAHeaderOfTooManyLinesIsRefused(t *testing.T) {
	c := newCrowd(t)
	conn := c.connect("GET /wait HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer sesame\r\n" + strings.Repeat("A:\r\n", maxHeaderLines) + "\r\n")
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	must(t, response.Body.Close())
	if response.StatusCode != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("got %s", response.Status)
	}
}
