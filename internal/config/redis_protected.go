package config

import (
	"context"
	"errors"

	"github.com/redis/go-redis/v9"
)

var errRedisProtected = errors.New("the Redis server is in protected mode, and refuses other hosts: " +
	"give it a password, or start it with --protected-mode no on a network that you trust")

// protectedMode is a go-redis hook that keeps the cause when a server in protected mode hangs up. go-redis takes
// the refusal of its HELLO for the answer of an old server, goes on, and reports the broken pipe.
type protectedMode struct{}

func (protectedMode) DialHook(dial redis.DialHook) redis.DialHook { return dial }

func (protectedMode) ProcessPipelineHook(process redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return process
}

func (protectedMode) ProcessHook(process redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		err := process(ctx, command)
		if redis.HasErrorPrefix(err, "DENIED") {
			return errRedisProtected
		}
		return err
	}
}
