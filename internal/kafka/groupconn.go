package kafka

import (
	"context"
	"fmt"
	"net"

	"github.com/segmentio/kafka-go/protocol"
)

// anyBroker is the only address that kafka-go is given. The dialer puts any broker
// that the client knows in its place, so that the group outlives the listed ones.
const anyBroker = "any-broker:0"

// dialer gives kafka-go connections that are logged in, and that close when ctx ends.
func (g *Group) dialer(ctx context.Context) func(context.Context, string, string) (net.Conn, error) {
	dial := func(address string) (net.Conn, error) {
		cn, err := g.client.dial(ctx, address)
		if err != nil {
			g.client.forgetBroker(address)
			return nil, err
		}
		return &groupConn{Conn: cn, release: context.AfterFunc(ctx, func() { _ = cn.Close() })}, nil
	}
	return func(_ context.Context, _, address string) (net.Conn, error) {
		if address == anyBroker {
			return fromAny(ctx, g.client, dial)
		}
		g.coordinator.Store(&address) // kafka-go dials no other broker by its address
		return dial(address)
	}
}

// groupConn is a connection of kafka-go's consumer group.
type groupConn struct {
	net.Conn

	release func() bool
	unsent  []byte // the start of a request
}

// Write sends each request once it is whole, with the creation of topics turned off. As the group's leader,
// kafka-go asks for the items topic's metadata with that on, and it has no setting for it.
func (c *groupConn) Write(data []byte) (int, error) {
	const lengthBytes = 4
	c.unsent = append(c.unsent, data...)
	for len(c.unsent) >= lengthBytes {
		size := lengthBytes + int(wire.Uint32(c.unsent))
		if len(c.unsent) < size {
			break
		}
		request := c.unsent[:size]
		c.unsent = c.unsent[size:]
		if err := forbidCreation(request[lengthBytes:]); err != nil {
			return 0, err
		}
		if _, err := c.Conn.Write(request); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// forbidCreation clears allow_auto_topic_creation in a request for metadata. That is its last byte in versions 4 to 7.
func forbidCreation(request []byte) error {
	api, version := protocol.ApiKey(wire.Uint16(request)), wire.Uint16(request[2:])
	if api != protocol.Metadata {
		return nil
	}
	if version < 4 || version > 7 {
		return fmt.Errorf("version %d of a request for metadata could create a topic: use Kafka 2.5 or later", version)
	}
	request[len(request)-1] = 0
	return nil
}

func (c *groupConn) Close() error {
	c.release()
	return c.Conn.Close()
}
