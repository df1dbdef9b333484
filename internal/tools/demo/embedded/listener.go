package embedded

import (
	"context"
	"errors"
	"net"
)

// maxFirstByte is that of a Kafka request's length, up to 256 MiB. HTTP and TLS begin with a higher one.
const maxFirstByte = 0x0f

var errNotKafka = errors.New("the client does not speak Kafka's protocol")

// kafkaListener drops the clients of other protocols. Any web page can make a browser connect to a port
// on loopback, and the broker would take the letters of POST for a length, and allocate over a gigabyte.
type kafkaListener struct{ net.Listener }

func listenForKafka(network, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), network, address)
	if err != nil {
		return nil, err
	}
	return kafkaListener{listener}, nil
}

func (l kafkaListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &kafkaConn{Conn: conn}, nil
}

type kafkaConn struct {
	net.Conn

	checked bool
}

func (c *kafkaConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 && !c.checked {
		if p[0] > maxFirstByte {
			return 0, errNotKafka
		}
		c.checked = true
	}
	return n, err
}
