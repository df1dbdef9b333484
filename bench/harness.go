package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/wait"
)

// harness is what all runs share: the servers, the built programs and the options.
type harness struct {
	*options
	cli.Streams

	brokers, redisURL string
	servers           []int // process ids
	kafka             *kafka.Client
	admin             *kadm.Client
	redis             *redis.Client
	work              string // a directory for programs and their files
	runs              int
}

func newHarness(o *options, streams cli.Streams) (*harness, error) {
	// It empties Redis and fills the broker's disk, so they must be its own.
	if os.Getenv("REAL_STACK") != "1" {
		return nil, errors.New("there are no servers to measure on: run scripts/bench")
	}
	h := &harness{options: o, Streams: streams, brokers: os.Getenv("KAFKA_BROKERS"), redisURL: os.Getenv("REDIS_URL")}
	for _, name := range []string{"REAL_STACK_KAFKA_PID", "REAL_STACK_REDIS_PID"} {
		pid, err := strconv.Atoi(os.Getenv(name))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		h.servers = append(h.servers, pid)
	}
	redisOptions, err := redis.ParseURL(h.redisURL)
	if err != nil {
		return nil, err
	}
	if h.admin, err = kadm.NewOptClient(kgo.SeedBrokers(h.brokers)); err != nil {
		return nil, err
	}
	h.kafka, h.redis = kafka.New(kafka.Config{Brokers: []string{h.brokers}}), redis.NewClient(redisOptions)
	h.work, err = os.MkdirTemp("", "stowage-bench")
	return h, err
}

func (h *harness) close() {
	h.kafka.Close()
	h.admin.Close()
	_ = h.redis.Close()
	_ = os.RemoveAll(h.work)
}

// awaitIdleServers waits, for a bounded time, while the servers are busy. After a run or a preload, the broker's
// JIT compiler can take half a core for seconds, which is as long as a fast program needs for its whole backlog.
func (h *harness) awaitIdleServers(ctx context.Context) error {
	const interval, longest, idleCores = 300 * time.Millisecond, 10 * time.Second, 0.15
	before := math.Inf(-1)
	for range longest / interval {
		now, err := cpuSeconds(h.servers...)
		if err != nil || now-before < idleCores*interval.Seconds() {
			return err
		}
		before = now
		if err := wait.Sleep(ctx, interval); err != nil {
			return err
		}
	}
	return nil
}

// choose returns the choices that --only names, or all of them.
func choose[T any](only []string, choices []T, nameOf func(T) string) ([]T, error) {
	var names []string
	for _, choice := range choices {
		names = append(names, nameOf(choice))
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return nil, cli.Usagef("--only %s: choose from %s", name, strings.Join(names, ", "))
		}
	}
	return slices.DeleteFunc(choices, func(choice T) bool { return only != nil && !slices.Contains(only, nameOf(choice)) }), nil
}

func (h *harness) buildConsumer(ctx context.Context) error {
	arguments := []string{"build", "-o", h.work}
	if h.Profile != "" {
		// An overlay adds one import to the real consumer, which has no profiler of its own.
		source, overlay := filepath.Join(h.work, "profile.go"), filepath.Join(h.work, "overlay.json")
		err := errors.Join(
			os.MkdirAll(h.Profile, 0o750),
			os.WriteFile(source, []byte(`package main; import _ "github.com/stowage/stowage/bench/profile"`), 0o600),
			os.WriteFile(overlay, fmt.Appendf(nil, `{"Replace": {"cmd/consumer/bench_profile.go": %q}}`, source), 0o600))
		if err != nil {
			return err
		}
		arguments = append(arguments, "-overlay", overlay)
	}
	return h.build(ctx, "go", append(arguments, "./cmd/consumer")...)
}

func (h *harness) buildBaseline(ctx context.Context) error {
	source := filepath.Join(h.work, "baseline")
	for _, words := range [][]string{
		{"git", "archive", "--prefix=baseline/", "--output", source + ".tar", "--end-of-options", h.Baseline},
		{"tar", "-xf", source + ".tar", "-C", h.work},
		{"go", "-C", source, "build", "-o", source + "-consumer", "./cmd/consumer"},
	} {
		if err := h.build(ctx, words[0], words[1:]...); err != nil {
			return err
		}
	}
	return nil
}

func (h *harness) buildCopy(ctx context.Context) error {
	return h.build(ctx, "go", "build", "-o", h.work, "./bench/copy")
}

func (h *harness) buildPeer(ctx context.Context) error {
	return h.build(ctx, "mvn", "--batch-mode", "--quiet", "--file", "bench/streams/pom.xml", "compile")
}

func (h *harness) build(ctx context.Context, tool string, arguments ...string) error {
	command := exec.CommandContext(ctx, tool, arguments...) //nolint:gosec // The arguments are our own.
	command.Dir = h.Root
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", command, err, output)
	}
	return nil
}
