package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// program is something to measure. It answers each record of a run's items topic.
type program struct {
	name    string
	build   func(*harness, context.Context) error
	command func(*run) (words []string, err error)
	copies  bool // its answer is the record itself, not a decision
	steady  bool // its latency is measured
	members int  // of the consumer group, for each process
	// latencyOnly is for one that is measured for its latency alone, and so needs only to warm up.
	latencyOnly bool
}

var (
	stowage     = program{name: "stowage", build: (*harness).buildConsumer, command: builtCommand("consumer"), steady: true, members: 1}
	baseline    = program{name: "baseline", build: (*harness).buildBaseline, command: builtCommand("baseline-consumer"), steady: true}
	streams     = program{name: "streams", build: (*harness).buildPeer, command: streamsCommand(), steady: true}
	streams10ms = program{name: "streams-10ms", build: (*harness).buildPeer, command: streamsCommand("commit.interval.ms=10"), steady: true, latencyOnly: true}
	plainCopy   = program{name: "copy", build: (*harness).buildCopy, command: copyCommand(), copies: true, steady: true}
	kafkaGoCopy = program{name: "copy-kafka-go", build: (*harness).buildCopy, command: copyCommand("--kafka-go"), copies: true}

	// streamsWithStandby has Stowage's session timeout, in place of its own default of 45 s.
	streamsWithStandby = program{
		name: "streams", build: (*harness).buildPeer, members: 2,
		command: streamsCommand("num.standby.replicas=1", "consumer.session.timeout.ms=10000", "consumer.heartbeat.interval.ms=500"),
	}
)

func (c program) among(programs []program) bool {
	return slices.ContainsFunc(programs, func(other program) bool { return other.name == c.name })
}

// wideCopy pads each record to the bytes of events that Stowage publishes for one.
func wideCopy(bytes int64) program {
	return program{name: "copy-wide", build: (*harness).buildCopy, command: copyCommand("--linger", "--width", strconv.FormatInt(bytes, 10)), copies: true}
}

func builtCommand(name string) func(*run) ([]string, error) {
	return func(r *run) ([]string, error) { return []string{filepath.Join(r.work, name)}, nil }
}

func copyCommand(flags ...string) func(*run) ([]string, error) {
	return func(r *run) ([]string, error) {
		return append([]string{filepath.Join(r.work, "copy"), r.brokers, r.topics.Items, r.topics.Placements}, flags...), nil
	}
}

func streamsCommand(properties ...string) func(*run) ([]string, error) {
	return func(r *run) ([]string, error) {
		peer := filepath.Join(r.Root, "bench", "streams")
		libraries, err := os.ReadFile(filepath.Join(peer, "target", "classpath"))
		return append([]string{
			"java", "@" + filepath.Join(peer, "jvm.options"), "-Djava.io.tmpdir=" + r.work,
			"-cp", fmt.Sprintf("%s:%s", filepath.Join(peer, "target", "classes"), libraries),
			"peer.Main", filepath.Join(peer, "streams.properties"),
			"application.id=" + r.prefix, "bootstrap.servers=" + r.brokers, "state.dir=" + filepath.Join(r.work, "state-"+rand.Text()),
		}, properties...), err
	}
}
