package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

const (
	// memoryLimit and softMemoryLimit are those of the manifests.
	memoryLimit, softMemoryLimit = 1 << 30, "GOMEMLIMIT=900MiB"
	// strainTimeout is how long one phase of a strain may take.
	strainTimeout = 20 * time.Minute
	// copyTime lets a consumer store its view and its snapshot.
	copyTime      = 8 * time.Second
	closesNothing = `{"type":"flush","group":"none"}`
)

// strainAll runs each strain once. It fails if a consumer passed the manifests' memory limit.
func (h *harness) strainAll(ctx context.Context) error {
	chosen, err := choose(h.Only, strains(), func(s strain) string { return s.name })
	if err != nil {
		return err
	}
	if err := h.buildConsumer(ctx); err != nil {
		return err
	}
	if h.Baseline != "" {
		if err := h.buildBaseline(ctx); err != nil {
			return err
		}
	}
	var results table
	var failures []error
	for _, s := range chosen {
		if err := h.strain(ctx, s, &results); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
		cli.Printf(h.Err, "%s\n", results.latest(s.name))
	}
	return errors.Join(append(failures, results.write(h.Out))...)
}

// strainedRun is a consumer with one tenant, whose name has 128 bytes.
type strainedRun struct {
	*run

	strain   strain
	tenant   string
	producer *kgo.Client
	results  *table
}

func (r *strainedRun) home() kafka.Partition {
	return kafka.Partition{Topic: r.topics.Items, Index: event.Home(r.tenant, partitions)}
}

func (h *harness) strain(ctx context.Context, s strain, results *table) (err error) {
	h.runs++
	prefix := fmt.Sprintf("bench-%d-%d", os.Getpid(), h.runs)
	j := job{load: new(load), environment: []string{softMemoryLimit, "UPGRADE_AFTER=1s"}}
	r := strainedRun{&run{harness: h, job: j, program: stowage, prefix: prefix, topics: config.TopicsFor(prefix)}, s, longName(0, "t"), nil, results}
	if h.Baseline != "" {
		r.program = baseline
	}
	if err := r.preload(ctx); err != nil {
		return err
	}
	r.producer, err = kgo.NewClient(
		kgo.SeedBrokers(h.brokers), kgo.DefaultProduceTopic(r.topics.Items), kgo.ProducerBatchCompression(kgo.ZstdCompression()),
		kgo.ProducerBatchMaxBytes(cmp.Or(s.batchBytes, 1_000_000)), kgo.ProducerLinger(time.Second), kgo.MaxBufferedRecords(200_000))
	if err != nil {
		return err
	}
	defer r.producer.Close()
	if err := r.start(ctx, prefix); err != nil {
		return err
	}
	err = r.phases(ctx)
	r.process.stop(os.Kill)
	if err != nil {
		err = fmt.Errorf("%w\nThe end of its log:\n%s", err, r.process.logTail())
	}
	return errors.Join(err, r.cleanUp(ctx))
}

// phases fills the tenant and stops the consumer, which writes a checkpoint. A second consumer restores that, and closes every bin.
func (r *strainedRun) phases(ctx context.Context) error {
	random := rand.New(rand.NewPCG(r.Seed, 1))
	err := r.produce(ctx, 1+r.strain.records, func(n int) string {
		if n == 0 {
			return `{"type":"configure","settings":{` + cmp.Or(r.strain.settings, anyBins) + `}}`
		}
		return r.strain.record(random, n-1)
	})
	if err != nil {
		return err
	}
	if err := r.phase(ctx, "Packing, MiB"); err != nil {
		return err
	}
	page, err := r.metrics(ctx)
	if err != nil {
		return err
	}
	r.results.add(r.strain.name, "Open bins", metric(page, fmt.Sprintf(`stowage_open_bins{partition="%d"}`, r.home().Index)))
	r.results.add(r.strain.name, "Placed", metric(page, "stowage_items_placed_total"))
	if r.strain.readers > 0 {
		if err := r.askAndNeverRead(ctx); err != nil {
			return err
		}
	}
	_ = r.process.Signal(syscall.SIGTERM)
	if err := r.notePeak("Stopping, MiB", r.process.peakAtExit()); err != nil {
		return err
	}
	if err := r.restart(ctx); err != nil {
		return err
	}
	if err := r.produce(ctx, 1, func(int) string { return closesNothing }); err != nil {
		return err
	}
	if err := r.phase(ctx, "Restoring, MiB"); err != nil {
		return err
	}
	if err := r.produce(ctx, 1, func(int) string { return cmp.Or(r.strain.last, `{"type":"flush"}`) }); err != nil {
		return err
	}
	return r.phase(ctx, "Closing, MiB")
}

// restart starts the second consumer. That raises the level if the first was an earlier release's.
func (r *strainedRun) restart(ctx context.Context) error {
	if r.strain.reset {
		if err := r.loseInput(ctx); err != nil {
			return err
		}
	}
	r.program = stowage
	if err := r.start(ctx, r.prefix); err != nil {
		return err
	}
	switch {
	case r.strain.reset:
		return r.reset(ctx)
	case r.Baseline != "":
		return r.awaitRise(ctx)
	}
	return nil
}

// produce sends records that each ask to be acknowledged.
func (r *strainedRun) produce(ctx context.Context, count int, value func(n int) string) error {
	failure := kgo.AbortingFirstErrPromise(r.producer)
	headers := []kgo.RecordHeader{{Key: event.AcknowledgeHeader, Value: []byte("true")}}
	for n := range count {
		r.producer.Produce(ctx, &kgo.Record{Key: []byte(r.tenant), Value: []byte(value(n)), Headers: headers}, failure.Promise())
	}
	return errors.Join(r.producer.Flush(ctx), failure.Err())
}

// phase waits until the consumer has answered all that was sent, and notes its peak so far.
func (r *strainedRun) phase(ctx context.Context, column figure) error {
	_, end, err := r.kafka.Offsets(ctx, r.home())
	if err != nil {
		return err
	}
	err = r.await(func() (bool, error) {
		commits, err := r.kafka.Committed(ctx, r.prefix, r.topics.Items)
		peak, _ := r.process.peakMemory() // await notices an exit
		return commits[r.home().Index].Offset >= end || r.tooHigh(peak), err
	})
	if err != nil {
		return err
	}
	return r.settle(column)
}

func (r *strainedRun) settle(column figure) error {
	if err := r.process.sleep(copyTime); err != nil {
		return err
	}
	peak, err := r.process.peakMemory()
	return errors.Join(err, r.notePeak(column, peak))
}

// tooHigh does not hold an earlier release to the limit, since that only fills the tenant.
func (r *strainedRun) tooHigh(peak float64) bool {
	return peak > memoryLimit && r.program.name == stowage.name
}

func (r *strainedRun) notePeak(column figure, peak float64) error {
	r.results.add(r.strain.name, column, peak/mebibyte)
	if r.tooHigh(peak) {
		return fmt.Errorf("the consumer took %.0f MiB, and the manifests allow %d", peak/mebibyte, memoryLimit/mebibyte)
	}
	return nil
}

// askAndNeverRead has the readers ask for the largest page of bins, once the view has them all. It notes the peak of that time alone.
func (r *strainedRun) askAndNeverRead(ctx context.Context) error {
	const slowestView = 30 * time.Second
	if err := errors.Join(r.process.sleep(slowestView), r.process.resetPeak()); err != nil {
		return err
	}
	var readers []net.Conn
	for range r.strain.readers {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", r.address)
		if err != nil {
			return err
		}
		defer conn.Close()
		readers = append(readers, conn)
		if _, err := fmt.Fprintf(conn, "GET /api/v1/tenants/%s/bins?limit=1000 HTTP/1.1\r\nHost: localhost\r\n\r\n", r.tenant); err != nil {
			return err
		}
	}
	if err := r.settle("Being read, MiB"); err != nil {
		return err
	}
	if !slices.ContainsFunc(readers, gotAPage) {
		return errors.New("no reader was sent a page, so the peak shows nothing")
	}
	return nil
}

func gotAPage(reader net.Conn) bool {
	const success = "HTTP/1.1 200"
	status := make([]byte, len(success))
	_ = reader.SetReadDeadline(time.Now().Add(time.Second))
	_, _ = io.ReadFull(reader, status)
	return string(status) == success
}
