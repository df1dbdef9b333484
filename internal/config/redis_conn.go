package config

import (
	"context"
	"net"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// redisSilenceLimit is how long a request may move no byte, and how long a connection is kept idle. A server
	// that has vanished closes nothing, and a snapshot's deadline is too long to wait for.
	redisSilenceLimit = 5 * time.Second
	// redisWriteBytes is written at a time, so that a large snapshot on a slow link is not taken for silence.
	redisWriteBytes = 64 << 10
)

// redisConns is a go-redis hook that leaves a server after a failover, so that new connections reach the one
// that has the address now. go-redis leaves a demoted server on READONLY, but not inside a transaction, whose
// error is EXECABORT. Nearly all our writes are transactions.
type redisConns struct {
	open sync.Map // of *redisConn
}

// withHooks adds redisConns and protectedMode to a client.
func withHooks(client *redis.Client) *redis.Client {
	client.AddHook(protectedMode{})
	client.AddHook(new(redisConns))
	return client
}

func (r *redisConns) DialHook(dial redis.DialHook) redis.DialHook {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		socket, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		conn := &redisConn{Conn: socket, all: r}
		r.open.Store(conn, nil)
		if raw, ok := socket.(syscall.Conn); ok {
			return probedRedisConn{conn, raw}, nil
		}
		return conn, nil
	}
}

func (*redisConns) ProcessHook(process redis.ProcessHook) redis.ProcessHook { return process }

func (r *redisConns) ProcessPipelineHook(process redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return func(ctx context.Context, commands []redis.Cmder) error {
		err := process(ctx, commands)
		demoted := slices.ContainsFunc(commands, func(c redis.Cmder) bool { return redis.IsReadOnlyError(c.Err()) })
		if demoted {
			for conn := range r.open.Range {
				_ = conn.(*redisConn).Close()
			}
		}
		return err
	}
}

// redisConn is a connection whose reads and writes time out after redisSilenceLimit with no progress.
type redisConn struct {
	net.Conn

	all *redisConns
}

// probedRedisConn lets go-redis see that an idle socket has been closed, as it does without the hook.
type probedRedisConn struct {
	*redisConn
	syscall.Conn
}

func (c *redisConn) limitSilence() *time.Timer {
	return time.AfterFunc(redisSilenceLimit, func() { _ = c.SetDeadline(time.Now()) })
}

func (c *redisConn) Read(data []byte) (int, error) {
	silence := c.limitSilence()
	defer silence.Stop()
	return c.Conn.Read(data)
}

func (c *redisConn) Write(data []byte) (written int, err error) {
	silence := c.limitSilence()
	defer silence.Stop()
	for part := range slices.Chunk(data, redisWriteBytes) {
		n, err := c.Conn.Write(part)
		written += n
		if err != nil {
			return written, err
		}
		silence.Reset(redisSilenceLimit)
	}
	return written, nil
}

func (c *redisConn) Close() error {
	c.all.open.Delete(c)
	return c.Conn.Close()
}
