package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/apiversions"
)

const (
	clientID = "stowage"

	dialTimeout = 5 * time.Second // for the TLS handshake and the login too
	// maxIdle is under the time after which brokers and load balancers drop a
	// quiet connection.
	maxIdle = 3 * time.Minute
)

var (
	errWantsTLS = errors.New("the answer is a TLS alert")
	errVersion  = errors.New("the broker lacks a version of the request")
	errNotKafka = errors.New("the answer is not Kafka's protocol")
)

// conn is a connection that is ready for requests, one at a time.
type conn struct {
	*protocol.Conn

	address     string
	offered     map[protocol.ApiKey]versionRange // by the broker
	confirmedAt map[string]time.Time             // by topic id: when the broker last showed it on this connection
	mutedUntil  time.Time                        // the broker throttles the connection, and reads no request before then
	unusableAt  time.Time                        // shortly before the SASL session ends; zero if it never does
	idleFrom    time.Time
	hasAnswered bool // it has answered a request that needs a login, where one is needed
}

// dial connects to a broker, agrees on versions, and logs in.
func (c *Client) dial(ctx context.Context, address string) (*conn, error) {
	if err := c.config.CheckCleartext(address); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, c.explainUnreachable(address, err)
	}
	if c.config.TLS != nil {
		config := c.config.TLS().Clone()
		if config.ServerName == "" {
			config.ServerName, _, _ = net.SplitHostPort(address) // the dial has parsed it
		}
		socket = tls.Client(socket, config)
	}
	cn := &conn{Conn: protocol.NewConn(socket, clientID), address: address, confirmedAt: map[string]time.Time{}}
	err = cn.runExchange(ctx, func() error {
		if err := cn.negotiateVersions(); err != nil {
			return c.explainHandshake(address, err)
		}
		return c.login(ctx, cn)
	})
	if err != nil {
		_ = cn.Close()
		return nil, err
	}
	return cn, nil
}

// runExchange runs exchange, and breaks it off when ctx ends. After an error the
// caller must close the connection.
func (cn *conn) runExchange(ctx context.Context, exchange func() error) error {
	stop := context.AfterFunc(ctx, func() { _ = cn.SetDeadline(time.Unix(1, 0)) })
	err := exchange()
	if !stop() {
		cn.unusableAt = time.Now()
	}
	return err
}

// negotiateVersions asks for the broker's versions. It looks at the answer before decoding
// it, to recognise a TLS listener or a server that is not Kafka.
func (cn *conn) negotiateVersions() error {
	const tlsAlert = 21
	if err := protocol.WriteRequest(cn, 0, 0, clientID, &apiversions.Request{}); err != nil {
		return err
	}
	start, err := cn.Peek(2)
	switch {
	case err != nil:
		return err
	case start[0] == tlsAlert:
		return errWantsTLS
	case start[0] != 0 || start[1] != 0: // the high bytes of a small length
		return errNotKafka
	}
	_, message, err := protocol.ReadResponse(cn, protocol.ApiVersions, 0)
	response, ok := message.(*apiversions.Response)
	if err != nil || !ok {
		return errors.Join(err, errNotKafka)
	}
	cn.offered = make(map[protocol.ApiKey]versionRange, len(response.ApiKeys))
	chosen := make(map[protocol.ApiKey]int16, len(response.ApiKeys))
	for _, api := range response.ApiKeys {
		key := protocol.ApiKey(api.ApiKey)
		cn.offered[key] = versionRange{api.MinVersion, api.MaxVersion}
		chosen[key] = key.SelectVersion(api.MinVersion, api.MaxVersion)
	}
	cn.SetVersions(chosen)
	return explainCode(response.ErrorCode, opDescribe, "the protocol versions", "")
}

// usable reports whether an idle connection can take another request. One that has been
// idle for over a second is probed, so that no request is sent on a connection that the broker has closed.
func (cn *conn) usable() bool {
	now := time.Now()
	idle := now.Sub(cn.idleFrom)
	if idle > maxIdle || !cn.unusableAt.IsZero() && !now.Before(cn.unusableAt) {
		return false
	}
	if idle < time.Second {
		return true
	}
	_ = cn.SetReadDeadline(now.Add(100 * time.Microsecond))
	_, err := cn.Peek(1)
	return errors.Is(err, os.ErrDeadlineExceeded) && cn.SetReadDeadline(time.Time{}) == nil
}

func roundTrip[R protocol.Message](cn *conn, request protocol.Message) (R, error) {
	message, err := cn.RoundTrip(request)
	response, ok := message.(R)
	if err == nil && !ok {
		err = fmt.Errorf("the answer to %s is a %T", request.ApiKey(), message)
	}
	return response, err
}
