package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/research/boxes"
	"github.com/stowage/stowage/research/orders"
)

const (
	// answerTimeout is how long a program may go without answering.
	answerTimeout = 2 * time.Minute
	// sendRecords go in one request, which makes batches of about 64 KiB.
	sendRecords = 10_000
	// sendBytes of values end a request sooner, so that long records of one tenant fit a batch.
	sendBytes = 700_000
)

// job is what a program is given.
type job struct {
	load          *load
	warmUp, items int64
	maxOpenBins   int      // 0 for the default
	environment   []string // further variables
}

func (j job) settings() event.Settings {
	if j.load.orders != nil {
		return orders.Settings(j.load.orders[0])
	}
	settings := event.DefaultSettings()
	if j.maxOpenBins != 0 {
		settings.MaxOpenBins = j.maxOpenBins
	}
	if j.load.cartons != nil {
		pallet := boxes.Cartons().Config
		settings.Algorithm, settings.Capacity, settings.Tolerance = "3d", 1000*event.Unit, event.Quantity(pallet.Tolerance)
		settings.Length, settings.Width, settings.Height = event.Quantity(pallet.Length), event.Quantity(pallet.Width), event.Quantity(pallet.Height)
	}
	return settings
}

// variables gives a consumer the job's settings as its defaults. It names those of 3d only for cartons, since an earlier release refuses them.
func (j job) variables() []string {
	s := j.settings()
	variables := []string{fmt.Sprint("PACK_MAX_OPEN_BINS=", s.MaxOpenBins)}
	if j.load.cartons != nil {
		variables = append(variables, "PACK_ALGORITHM="+s.Algorithm, "PACK_CAPACITY="+s.Capacity.String(), "PACK_TOLERANCE="+s.Tolerance.String(),
			"PACK_LENGTH="+s.Length.String(), "PACK_WIDTH="+s.Width.String(), "PACK_HEIGHT="+s.Height.String())
	}
	if j.load.orders != nil {
		variables = append(variables, "PACK_BIN_TYPES="+s.Get("bin_types"), "PACK_BIN_KIND="+s.Get("bin_kind"), "PACK_ROTATION="+s.Get("rotation"))
	}
	return append(variables, j.environment...)
}

// run is one process of one program, on topics of its own.
type run struct {
	*harness
	job
	program program

	prefix   string
	topics   config.Topics
	address  string // of the consumer's HTTP server
	process  *process
	sent     int64
	stolen   float64 // percent, in the last measured phase
	onStream func()  // if set, called when a steady stream starts
	batches  [partitions]kafka.Batch
}

// try loads a job into new topics, starts the program and calls measure. Then it
// checks all the output, and returns its size in bytes for each record.
func (h *harness) try(ctx context.Context, c program, j job, measure func(*run) error) (width int64, err error) {
	h.runs++
	j.load.seed = h.Seed
	prefix := fmt.Sprintf("bench-%d-%d", os.Getpid(), h.runs)
	run := &run{harness: h, job: j, program: c, prefix: prefix, topics: config.TopicsFor(prefix)}
	if err := run.preload(ctx); err != nil {
		return 0, fmt.Errorf("load the input: %w", err)
	}
	if !h.Quick && !h.HTTP { // whose logs are short
		release, err := keepPagesBacked()
		if err != nil {
			return 0, err
		}
		defer release()
	}
	if err := h.awaitIdleServers(ctx); err != nil {
		return 0, err
	}
	if err := run.start(ctx, prefix); err != nil {
		return 0, fmt.Errorf("start %s: %w", c.name, err)
	}
	if err = measure(run); err == nil {
		width, err = run.check(ctx)
	}
	run.process.stop(os.Kill)
	if err != nil {
		return 0, fmt.Errorf("%s: %w\nThe end of its log:\n%s", c.name, err, run.process.logTail())
	}
	return width, run.cleanUp(ctx)
}

func (r *run) preload(ctx context.Context) error {
	for _, name := range append(r.topics.Outputs(), r.topics.Items) {
		// A new pipeline takes an items topic with the senders' timestamps only if nothing in it expires.
		spec := kafka.TopicSpec{Name: name, Partitions: partitions, Configs: map[string]string{"retention.ms": "-1"}}
		if err := r.kafka.CreateTopics(ctx, spec); err != nil {
			return err
		}
	}
	return r.send(ctx, r.warmUp+r.items)
}

// send appends the load's records up to a number, and waits until the broker has them.
func (r *run) send(ctx context.Context, until int64) error {
	var value []byte
	for r.sent < until {
		for end, bytes := min(until, r.sent+sendRecords), 0; r.sent < end && bytes < sendBytes; r.sent++ {
			var tenant int
			value, tenant = r.load.appendRecord(value[:0], r.sent)
			r.batches[tenant%partitions].Add(r.load.tenants[tenant], value)
			bytes += len(value)
		}
		var writes []kafka.Write
		for p := range r.batches {
			if batch := &r.batches[p]; batch.Len() > 0 {
				batch.Seal(kafka.NoProducer, time.Now())
				writes = append(writes, kafka.Write{Partition: kafka.Partition{Topic: r.topics.Items, Index: int32(p)}, Batch: batch})
			}
		}
		r.kafka.Append(ctx, writes)
		for _, write := range writes {
			if write.Err != nil {
				return write.Err
			}
			write.Batch.Reset()
		}
	}
	return nil
}

func (r *run) start(ctx context.Context, group string) error {
	words, err := r.program.command(r)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	r.address = listener.Addr().String()
	_ = listener.Close()
	started, err := startProcess(ctx, r.work, words, append(r.variables(),
		"KAFKA_BROKERS="+r.brokers, "REDIS_URL="+r.redisURL, "HTTP_ADDR="+r.address,
		"TOPIC_PREFIX="+r.prefix, "KAFKA_GROUP="+group,
	))
	if err == nil {
		r.process = started
	}
	return err
}

// cleanUp drops what the run left on the servers, so that the next has the disk to itself.
func (r *run) cleanUp(ctx context.Context) error {
	topics, err := r.admin.ListTopics(ctx)
	if err != nil {
		return err
	}
	_, err = r.admin.DeleteTopics(ctx, slices.DeleteFunc(topics.Names(), func(name string) bool {
		return !strings.HasPrefix(name, r.prefix+".") && !strings.HasPrefix(name, r.prefix+"-")
	})...)
	return errors.Join(err, r.redis.FlushAll(ctx).Err())
}

// observe runs a measured phase and notes the time stolen in it. The consumer profiles itself meanwhile if that was asked for.
func (r *run) observe(phase string, measure func() error) (err error) {
	if r.Profile == "" || r.program.name != stowage.name {
		r.stolen, err = stolenPercent(measure)
		return err
	}
	_, began := fmt.Fprintln(r.process.input, filepath.Join(r.Profile, fmt.Sprintf("%d-%s", r.runs, phase)))
	r.stolen, err = stolenPercent(measure)
	_, ended := fmt.Fprintln(r.process.input)
	return errors.Join(began, err, ended, r.process.sleep(2*time.Second))
}
