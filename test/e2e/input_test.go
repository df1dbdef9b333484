package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
)

func TestOnlyCommittedItemsArePacked(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	tenant := tenants[0]
	begin := func(id string) *kgo.Client {
		client := p.Client(kgo.TransactionalID(p.Prefix+id), kgo.TransactionTimeout(10*time.Minute))
		p.Must(client.BeginTransaction())
		p.SendWith(client, pipeline.Item(tenant, id, 0.1))
		return client
	}
	aborted, committed := begin("aborted"), begin("committed")
	p.Must(committed.EndTransaction(t.Context(), kgo.TryCommit))
	p.Must(aborted.EndTransaction(t.Context(), kgo.TryAbort))
	open, abandoned := begin("open"), begin("abandoned")
	p.Send(pipeline.Item(tenant, "behind", 0.1))
	p.AwaitCount(1, p.Topics.Placements, tenant)

	// Open transactions hold back their own partition only, and no restart.
	replica.Stop()
	p.Start()
	p.Send(pipeline.Item(tenants[1], "elsewhere", 0.1))
	p.Settle()
	equal(t, "placed while two transactions are open", placedIDs(p), "committed elsewhere")

	p.Must(abandoned.EndTransaction(t.Context(), kgo.TryAbort))
	p.Must(open.EndTransaction(t.Context(), kgo.TryCommit))
	p.AwaitCount(3, p.Topics.Placements, tenant)
	awaitNoLag(t, p) // although the partition ends in a transaction's marker
	p.Verify()
	equal(t, "placed", placedIDs(p), "committed open behind elsewhere")
}

// awaitNoLag waits until the group's offsets, which lag tools read, are at the end of the items topic.
func awaitNoLag(t *testing.T, p *pipeline.Pipeline) {
	t.Helper()
	p.Await(func() error {
		committed, err := p.Admin.FetchOffsets(t.Context(), p.Prefix)
		if err != nil {
			return err
		}
		for partition, end := range p.Ends(p.Topics.Items) {
			if offset, _ := committed.Lookup(partition.Topic, partition.Index); offset.At != end {
				return fmt.Errorf("the group is at %d of %d in %s", offset.At, end, partition)
			}
		}
		return nil
	})
}

func TestEveryCompressionIsRead(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	const each = 500
	codecs := map[string]kgo.CompressionCodec{
		"none": kgo.NoCompression(), "gzip": kgo.GzipCompression(), "snappy": kgo.SnappyCompression(),
		"lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
	}
	for name, codec := range codecs {
		var messages []event.Message
		for _, record := range pipeline.Items(tenants[0], name, each, 0.3) {
			messages = append(messages, event.Message{Key: string(record.Key), Value: string(record.Value)})
		}
		sendBatch(t, p, kafka.Partition{Topic: p.Topics.Items}, newBatch(t, kafka.NoProducer, codec, messages...))
	}
	p.Verify()
	equal(t, "placements", len(p.Placements()), each*len(codecs))
}

func TestAHighlyCompressedBacklogIsReadInBoundedMemory(t *testing.T) {
	p := newPipeline(t)
	createTopic(t, p, p.Topics.Items, pipeline.Partitions, map[string]*string{"message.timestamp.type": new("LogAppendTime")})
	// A batch is some kilobytes on the wire, so one fetch brings the whole backlog.
	const batches, oversized, oversizedBytes, padded, paddedBytes = 16, 16, 4 << 20, 64, 60 << 10
	const backlogBytes = batches * (oversized*oversizedBytes + padded*paddedBytes)
	tenant := tenants[0]
	messages := slices.Repeat([]event.Message{{Key: tenant, Value: strings.Repeat("0", oversizedBytes)}}, oversized)
	for i := range padded {
		messages = append(messages, event.Message{Key: tenant, Value: fmt.Sprintf(`{"item_id":%d,"size":0.1,"padding":"%0*d"}`, i, paddedBytes, 0)})
	}
	batch := newBatch(t, kafka.NoProducer, kgo.ZstdCompression(), messages...)
	for range batches {
		sendBatch(t, p, kafka.Partition{Topic: p.Topics.Items}, batch)
	}

	// Verify would hold the backlog in the test's memory. An id that comes again in a later batch is a duplicate.
	replica := p.Start()
	replica.AwaitMetric("stowage_items_placed_total", padded)
	replica.AwaitMetric(`stowage_rejections_total{reason="duplicate"}`, (batches-1)*padded)
	replica.AwaitMetric(`stowage_rejections_total{reason="limit"}`, batches*oversized)
	peak := replica.Metric("go_memstats_heap_sys_bytes") // never shrinks
	t.Logf("a backlog of %d MiB, sent as %d KiB, took a heap of %.0f MiB", backlogBytes>>20, batches*len(batch)>>10, peak/(1<<20))
	if peak <= 0 || peak > backlogBytes/4 {
		t.Error("that is over a quarter of the backlog")
	}
}

func TestABadValueIsRejectedAndTheNextItemPacked(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	noise := make([]byte, 900_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	cases := []struct {
		name   string
		value  []byte
		reason event.Reason
	}{
		{"null", nil, event.Malformed},
		{"empty", []byte{}, event.Malformed},
		{"JSON null", []byte("null"), event.Malformed},
		{"binary", noise[:300], event.Malformed},
		{"cut short", []byte(`{"item_id":"a","size":0.`), event.Malformed},
		{"very deep", []byte(`{"item_id":"a","size":0.1,"meta":` + strings.Repeat("[", 30_000) + strings.Repeat("]", 30_000) + "}"), event.Limit},
		{"very large", noise, event.Limit},
		{"huge exponent", []byte(`{"item_id":"a","size":1e999999999}`), event.Limit},
		{"60,000 digits", []byte(`{"item_id":"a","size":` + strings.Repeat("9", 60_000) + "}"), event.Limit},
		{"negative", []byte(`{"item_id":"a","size":-1}`), event.Invalid},
		{"a user's tick", []byte(`{"type":"tick"}`), event.Invalid},
	}
	tenant := tenants[0]
	for _, c := range cases {
		p.Send(&kgo.Record{Key: []byte(tenant), Value: c.value}, pipeline.Item(tenant, "after "+c.name, 0.1))
	}
	p.Verify()
	equal(t, "placements", len(p.Placements()), len(cases))
	rejections := p.Rejections()
	if len(rejections) != len(cases) {
		t.Fatalf("got %d rejections, want %d", len(rejections), len(cases))
	}
	for i, c := range cases {
		equal(t, c.name, rejections[i].Reason, c.reason)
		if !bytes.Equal(rejections[i].Original, c.value[:min(len(c.value), event.MaxValueBytes)]) {
			t.Errorf("%s: original is not the value, cut to the limit", c.name)
		}
	}
}

// A record may fill a whole message, so one that gains a header, or turns into an event, could block its partition.
func TestARecordThatFillsAMessageBlocksNothing(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	bulk := bytes.Repeat([]byte("x"), 990_000)
	for _, partition := range []int32{0, 1} { // the tenant's home, and not
		suffix := fmt.Sprint(partition)
		withKey, withHeader, withTrace := pipeline.Item(tenants[0], "key"+suffix, 0.1), pipeline.Item(tenants[0], "header"+suffix, 0.1), pipeline.Item(tenants[0], "trace"+suffix, 0.1)
		withKey.Key = bulk
		withHeader.Headers = []kgo.RecordHeader{{Key: "baggage", Value: bulk}}
		withTrace.Headers = []kgo.RecordHeader{{Key: "traceparent", Value: bulk}}
		p.SendTo(partition, withKey, withHeader, withTrace, &kgo.Record{Key: bulk, Value: []byte("?")})
	}
	p.Verify()
	equal(t, "placed", placedIDs(p), "key0 header0 trace0 key1 header1 trace1")
	equal(t, "rejections", len(p.Rejections()), 2)
}
