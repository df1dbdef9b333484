package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/sasl"
)

const (
	// requestTimeout is how long we wait for an answer. It is short, so that a dead
	// connection costs little. After a request that took longer, the next of its kind to
	// that broker gets slowRequestTimeout, so that a slow host is not given up on for ever.
	requestTimeout     = 10 * time.Second
	slowRequestTimeout = 35 * time.Second
	// brokerTimeout is how long a request lets the broker work on it. Event Hubs wants over 20 s.
	brokerTimeout = 30 * time.Second

	maxIdleConns = 8 // to each broker
)

// Config says how to reach a cluster.
type Config struct {
	Brokers []string           // host:port of one or more brokers
	TLS     func() *tls.Config // called for each new connection; nil for plain text
	SASL    sasl.Mechanism     // nil for no login
	Snappy  bool               // compress the larger batches
	Linger  bool               // under load, let records gather for a few milliseconds between fetches
	// Uncommitted makes Follow read aborted records too, and past an open transaction, as Scan does.
	Uncommitted bool
	// AllowCleartext lets a password or a token go to any broker without TLS, and not only to one on loopback.
	AllowCleartext bool
	// OneWideBatch bounds memory: while one Follow reads a batch with a zstd window of over 8 MiB, another that meets one fails, and must be tried again.
	OneWideBatch bool
}

// Client talks to one cluster. It is safe for concurrent use.
type Client struct {
	config     Config
	background context.Context //nolint:containedctx // of the work that callers share; Close cancels it
	cancel     context.CancelFunc
	workers    sync.WaitGroup
	lookupLock chan struct{} // held while asking for leaders, so that callers share one answer
	surveying  sync.Once     // starts the survey

	requestTimeout, withheldLimit time.Duration // the constants, which tests shorten

	mu            sync.Mutex
	idle          map[string][]*conn        // by address, most recently used last
	knownBrokers  []string                  // addresses to ask about the cluster; those that failed come last
	listedBrokers []string                  // in the latest metadata
	topics        map[string]*topicMetadata // by name
	leaders       map[string]*knownLeaders  // by topic
	pins          map[string]string         // topic ids, by name
	timings       map[brokerAPI]requestTiming
	throttled     time.Duration
	pollers       map[string]*poller       // by address
	produceQueues map[string]*produceQueue // by address
}

// New returns a client. It connects when first used.
func New(config Config) *Client {
	background, cancel := context.WithCancel(context.Background())
	return &Client{
		config:         config,
		background:     background,
		cancel:         cancel,
		lookupLock:     make(chan struct{}, 1),
		idle:           map[string][]*conn{},
		knownBrokers:   slices.Clone(config.Brokers),
		topics:         map[string]*topicMetadata{},
		leaders:        map[string]*knownLeaders{},
		pins:           map[string]string{},
		timings:        map[brokerAPI]requestTiming{},
		requestTimeout: requestTimeout,
		withheldLimit:  withheldLimit,
		pollers:        map[string]*poller{},
		produceQueues:  map[string]*produceQueue{},
	}
}

// Close breaks off the fetches and writes in flight, and closes the connections.
func (c *Client) Close() {
	c.mu.Lock()
	c.cancel()
	idle := c.idle
	c.idle = nil
	c.mu.Unlock()
	for _, conns := range idle {
		closeAll(conns)
	}
	c.workers.Wait()
}

var errClosed = errors.New("the Kafka client is closed")

// spawn runs work in the background, and reports false if the client is closed.
func (c *Client) spawn(work func()) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.background.Err() != nil {
		return false
	}
	c.workers.Go(work)
	return true
}

func (c *Client) isSeed(address string) bool { return slices.Contains(c.config.Brokers, address) }

// withConn runs exchange on a connection to a broker, with a timeout, once the broker's quota
// allows that kind of request. A host may close an idle connection at any moment, so after
// such a failure any exchange but a write is repeated on a new connection.
func (c *Client) withConn(ctx context.Context, address string, api protocol.ApiKey, exchange func(*conn) error) error {
	key := brokerAPI{address, api}
	if err := c.awaitQuota(ctx, key); err != nil {
		return err
	}
	cn, err := c.takeConn(ctx, address)
	if err == nil {
		reused := cn.hasAnswered
		err = c.exchangeOn(ctx, cn, key, exchange)
		if reused && closedByPeer(err) && api != protocol.Produce {
			cn, err = c.dial(ctx, address)
			if err == nil {
				err = c.exchangeOn(ctx, cn, key, exchange)
			}
		}
	}
	if err == nil {
		return nil
	}
	// A caller that only lost interest says nothing about the broker. A deadline shows that by having Canceled as its cause.
	if errors.Is(ctx.Err(), context.Canceled) || errors.Is(context.Cause(ctx), context.Canceled) {
		return ctx.Err()
	}
	c.forgetBroker(address)
	return err
}

// exchangeOn runs exchange, and then releases the connection or closes it.
func (c *Client) exchangeOn(ctx context.Context, cn *conn, key brokerAPI, exchange func(*conn) error) error {
	timeout, wasSlow := c.requestTimeout, c.timing(key).slow
	if wasSlow {
		timeout = slowRequestTimeout
	}
	began := time.Now()
	bounded, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err := cn.runExchange(bounded, func() error { return exchange(cn) })
	if slow := time.Since(began) >= c.requestTimeout; slow != wasSlow {
		c.setSlow(key, slow)
	}
	if err != nil {
		_ = cn.Close()
		return c.explainLostConnection(cn, err)
	}
	c.release(cn)
	return nil
}

// takeConn returns the most recently used connection that the broker has not muted, or a new one.
func (c *Client) takeConn(ctx context.Context, address string) (*conn, error) {
	for cn := c.takeIdle(address); cn != nil; cn = c.takeIdle(address) {
		if cn.usable() {
			return cn, nil
		}
		_ = cn.Close()
	}
	if c.background.Err() != nil {
		return nil, errClosed
	}
	return c.dial(ctx, address)
}

func (c *Client) takeIdle(address string) *conn {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	for i, cn := range slices.Backward(c.idle[address]) {
		if !now.Before(cn.mutedUntil) {
			c.idle[address] = slices.Delete(c.idle[address], i, i+1)
			return cn
		}
	}
	return nil
}

func (c *Client) release(cn *conn) {
	cn.hasAnswered, cn.idleFrom = true, time.Now()
	c.mu.Lock()
	keep := c.idle != nil && len(c.idle[cn.address]) < maxIdleConns
	if keep {
		c.idle[cn.address] = append(c.idle[cn.address], cn)
	}
	c.mu.Unlock()
	if !keep {
		_ = cn.Close()
	}
}

// forgetBroker is called after a connection to a broker has failed. It closes the idle connections
// to that broker, drops the metadata that names it as a leader, and moves it to the end of knownBrokers.
func (c *Client) forgetBroker(address string) {
	c.mu.Lock()
	idle := c.idle[address]
	delete(c.idle, address)
	for topic, m := range c.topics {
		if slices.ContainsFunc(m.leaders, func(l leader) bool { return l.address == address }) {
			delete(c.topics, topic)
		}
	}
	c.askLast(address)
	c.mu.Unlock()
	closeAll(idle)
}

func closeAll(conns []*conn) {
	for _, cn := range conns {
		_ = cn.Close()
	}
}

// ask sends a request to one broker.
func ask[R protocol.Message](ctx context.Context, c *Client, address string, request protocol.Message) (response R, err error) {
	err = c.withConn(ctx, address, request.ApiKey(), func(cn *conn) error {
		response, err = roundTrip[R](cn, request)
		return err
	})
	return response, err
}

// askAny sends a request to whichever broker answers.
func askAny[R protocol.Message](ctx context.Context, c *Client, request protocol.Message) (R, error) {
	return fromAny(ctx, c, func(address string) (R, error) { return ask[R](ctx, c, address, request) })
}

// fromAny tries one broker after another until an attempt succeeds. If none does,
// it prefers an ErrDenied, and then the error of a broker from the Config.
func fromAny[R any](ctx context.Context, c *Client, attempt func(address string) (R, error)) (result R, err error) {
	c.mu.Lock()
	knownBrokers := slices.Clone(c.knownBrokers)
	c.mu.Unlock()
	err = errors.New("no Kafka broker is given: set KAFKA_BROKERS")
	for i, address := range knownBrokers {
		result, failure := attempt(address)
		if failure == nil {
			return result, nil
		}
		if i == 0 || !errors.Is(err, ErrDenied) && (c.isSeed(address) || errors.Is(failure, ErrDenied)) {
			err = failure
		}
		if ctx.Err() != nil {
			break
		}
	}
	return result, err
}
