// Package pipeline runs Stowage's real binaries for the end-to-end and chaos tests, and judges what they publish.
//
// It writes and reads with franz-go, which shares no code with Stowage's own Kafka client.
package pipeline

import (
	"bytes"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/test/teststack"
)

// What a pipeline has, unless its test sets PARTITIONS or KAFKA_SESSION_TIMEOUT.
const (
	Partitions     = 3
	SessionTimeout = 3 * time.Second
)

// Pipeline is one set of topics, with the replicas that serve it. Its methods are for the test's goroutine.
type Pipeline struct {
	teststack.Stack

	Topics config.Topics
	Kafka  *kgo.Client // partitions as the Java client does
	Admin  *kadm.Client
	Redis  *redis.Client

	tb       testing.TB
	env      []string
	replicas []*Replica
	input    *subscriber
	output   *subscriber
	replay   *replay

	ranRelease bool
}

// New returns a pipeline with no topics and no replicas yet. Its commands get the NAME=value pairs of env.
func New(tb testing.TB, stack teststack.Stack, env ...string) *Pipeline {
	tb.Helper()
	p := &Pipeline{Stack: stack, Topics: config.TopicsFor(stack.Prefix), tb: tb}
	p.env = slices.Concat(stack.Env(), []string{
		"PARTITIONS=" + strconv.Itoa(Partitions), "KAFKA_SESSION_TIMEOUT=" + SessionTimeout.String(),
		"HTTP_ADDR=127.0.0.1:0", "GORACE=atexit_sleep_ms=0",
	}, env)
	p.Kafka = p.Client()
	p.Admin = kadm.NewClient(p.Kafka)
	options, err := redis.ParseURL(stack.RedisURL)
	p.Must(err)
	p.Redis = redis.NewClient(options)
	tb.Cleanup(func() { _ = p.Redis.Close() })
	return p
}

// CacheKeys returns the pipeline's keys in Redis.
func (p *Pipeline) CacheKeys() []string {
	p.tb.Helper()
	keys, err := p.Redis.Keys(p.tb.Context(), "*"+p.Prefix+"*").Result()
	p.Must(err)
	return keys
}

// WipeCache deletes the pipeline's keys in Redis.
func (p *Pipeline) WipeCache() {
	p.tb.Helper()
	if keys := p.CacheKeys(); len(keys) > 0 {
		p.Must(p.Redis.Del(p.tb.Context(), keys...).Err())
	}
}

// Client returns another Kafka client, which produces to the items topic unless a record names one.
func (p *Pipeline) Client(options ...kgo.Opt) *kgo.Client {
	p.tb.Helper()
	client, err := kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(p.Brokers...),
		kgo.DefaultProduceTopic(p.Topics.Items),
		kgo.ProducerLinger(0),
		kgo.UnknownTopicRetries(-1),
		kgo.AlwaysRetryEOF(), // a proxy whose broker is away accepts a connection and closes it
		kgo.MetadataMinAge(50 * time.Millisecond),
		kgo.RetryBackoffFn(func(int) time.Duration { return 100 * time.Millisecond }),
	}, options...)...)
	p.Must(err)
	p.tb.Cleanup(client.Close)
	return client
}

// Result is what a command left behind.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Run runs one of the project's commands against the pipeline, to its end.
func (p *Pipeline) Run(name string, args ...string) Result {
	p.tb.Helper()
	return p.RunProgram(teststack.Binary(p.tb, name), args...)
}

// RunProgram is Run for any program, such as a release's command.
func (p *Pipeline) RunProgram(program string, args ...string) Result {
	p.tb.Helper()
	var stdout, stderr bytes.Buffer
	cmd := p.command(program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	p.Must(cmd.Start())
	defer time.AfterFunc(teststack.Patience, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait() // The outcome is in cmd.ProcessState.
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Background starts one of the project's commands against the pipeline.
func (p *Pipeline) Background(name string, args ...string) *teststack.Process {
	p.tb.Helper()
	return teststack.Start(p.tb, p.command(teststack.Binary(p.tb, name), args...))
}

// MustRun is Run for a command that has to succeed.
func (p *Pipeline) MustRun(name string, args ...string) Result {
	p.tb.Helper()
	result := p.Run(name, args...)
	if result.Status != 0 {
		p.tb.Fatalf("%s %q exited with %d:\n%s%s", name, args, result.Status, lastLines(result.Stdout), result.Stderr)
	}
	return result
}

// command passes on nothing of the test's own environment, which may name somebody's cluster.
func (p *Pipeline) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(p.tb.Context(), program, args...)
	cmd.Env = slices.Clone(p.env)
	return cmd
}

// Must ends the test if there is an error.
func (p *Pipeline) Must(err error) {
	p.tb.Helper()
	if err != nil {
		p.tb.Fatal(err)
	}
}

// Await waits until check returns nil. It ends the test if a replica dies unasked, or patience runs out.
func (p *Pipeline) Await(check func() error) {
	p.tb.Helper()
	started := time.Now()
	for {
		err := check()
		if err == nil {
			return
		}
		for _, replica := range p.Replicas() {
			if !replica.Running() {
				p.tb.Fatalf("replica %d exited with %d while the test was waiting: %v", replica.number, replica.Wait(), err)
			}
		}
		waited := time.Since(started)
		if waited > teststack.Patience {
			p.tb.Fatalf("after %s: %v", teststack.Patience, err)
		}
		time.Sleep(min(2*time.Millisecond+waited/20, 100*time.Millisecond))
	}
}
