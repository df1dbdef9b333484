package e2e

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/test/pipeline"
)

func TestMaxAgeClosesABinWhateverItsItemsTimestamp(t *testing.T) {
	const maxAge = 1500 * time.Millisecond
	p := newPipeline(t, "PACK_MAX_AGE="+maxAge.String())
	// Apache Kafka refuses a timestamp over an hour ahead, unless its topic allows that.
	createTopic(t, p, p.Topics.Items, 1, map[string]*string{"message.timestamp.after.max.ms": new("9223372036854775807"), "retention.ms": new("-1")})
	p.Start()
	stamps := map[string]time.Time{
		"present": time.Now(),
		"past":    time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC),
		"future":  time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC),
	}
	// All share a partition, and the odd ones come while the first bin is open.
	sent := time.Now()
	for _, tenant := range []string{"present", "future", "past"} {
		item := pipeline.Item(tenant, "only", 0.1)
		item.Timestamp = stamps[tenant]
		p.Send(item)
	}
	p.AwaitCount(len(stamps), p.Topics.BinsClosed, "present", "past", "future")
	p.Verify()

	for _, placement := range p.Placements() {
		equal(t, "the time of "+placement.Tenant, int64(placement.Time), stamps[placement.Tenant].UnixMilli())
	}
	messages := p.Messages(p.Topics.BinsClosed)
	for i, closed := range p.Closings() {
		equal(t, "the reason", closed.Reason, event.MaxAge)
		if age := since(sent, messages[i]); age < maxAge {
			t.Errorf("the bin of %s closed after only %s", closed.Tenant, age)
		}
	}
}

// since returns the time from a moment until Stowage published the message.
func since(moment time.Time, message event.Message) time.Duration {
	return time.Duration(int64(message.Time)-moment.UnixMilli()) * time.Millisecond
}

// A busy machine can make any bin late, but only a wrong timer makes them all late.
func TestOnASilentTopicABinClosesWithinASecondOfItsDeadline(t *testing.T) {
	const maxAge = 1200 * time.Millisecond
	p := newPipeline(t, "PACK_MAX_AGE="+maxAge.String())
	p.Start()
	bins := 0
	p.Await(func() error {
		sent := time.Now()
		bins++
		p.Send(pipeline.Item(tenants[0], fmt.Sprint(bins), 0.1))
		p.AwaitCount(bins, p.Topics.BinsClosed, tenants[0])
		late := since(sent, p.Messages(p.Topics.BinsClosed)[bins-1]) - maxAge
		t.Logf("bin %d closed %s after its deadline", bins, late)
		if late > time.Second {
			return errors.New("every bin closed late")
		}
		return nil
	})
	p.Verify()
}

func TestMaxAgeSurvivesARestart(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	p.Send(pipeline.Configure(tenants[0], `{"max_age":"2s"}`), pipeline.Item(tenants[0], "only", 0.1))
	p.AwaitCount(1, p.Topics.Placements, tenants[0])
	replica.Stop()
	p.Start()
	p.AwaitCount(1, p.Topics.BinsClosed, tenants[0])
	p.Verify()
	equal(t, "the reason", p.Closings()[0].Reason, event.MaxAge)
}

func TestAnIdlePipelineWritesNothing(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	// A bin with no max_age, a bin far from its deadline, and a max_age with no bin left.
	p.Send(pipeline.Configure(tenants[1], `{"max_age":"1h"}`), pipeline.Configure(tenants[2], `{"max_age":"1ms"}`))
	sendToAll(p, "item", 1, 0.1)
	p.AwaitCount(1, p.Topics.BinsClosed, tenants[2])
	p.Await(func() error {
		for _, message := range p.Messages(p.Topics.Items) {
			if record, _ := event.Decode(&message, level.Newest); message.Partition == 1 && record.Kind == event.KindTick {
				return nil
			}
		}
		return errors.New("no tick has started the age of the bin")
	})
	p.Settle()

	topics := append(p.Topics.Outputs(), p.Topics.Items)
	before := p.Ends(topics...)
	replica.Stop() // writes the checkpoints that are due
	maps.Copy(before, p.Ends(p.Topics.Checkpoints))
	replica = p.Start()
	time.Sleep(3 * time.Second)
	replica.Stop()
	if after := p.Ends(append(topics, p.Topics.Checkpoints)...); !maps.Equal(after, before) {
		t.Errorf("over a restart and three idle seconds, the topics' ends went\nfrom %v\n  to %v", before, after)
	}
}

func TestARetryIsPlacedOnceAcrossRestarts(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	tenant := tenants[0]
	p.Send(pipeline.Item(tenant, "filler", 1), pipeline.Item(tenant, "parcel", 0.4), pipeline.Flush(tenant))
	restarts := []func(){
		func() {},
		func() { replica.Kill(); replica = p.Start() },
		func() { replica.Stop(); p.WipeCache(); replica = p.Start() },
	}
	for _, restart := range restarts {
		p.Settle()
		restart()
		p.Send(pipeline.Item(tenant, "parcel", 0.4))
		p.SendTo(1, pipeline.Item(tenant, "parcel", 0.4)) // as another client would
	}
	p.Verify()
	equal(t, "placed", placedIDs(p), "filler parcel")
	equal(t, "rejections", len(p.Rejections()), 2*len(restarts))
	for _, rejected := range p.Rejections() {
		equal(t, "the reason", rejected.Reason, event.Duplicate)
		contains(t, "the message", rejected.Message, "bin 2")
	}
}

func TestTraceparentAndMetaAreCarried(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	const traceparent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
	const meta = `{"order":"<A&7>","città":[1.50,null]}`
	for partition := range int32(2) { // the tenant's home, and not
		for _, size := range []float64{0.1, 2} {
			record := pipeline.Record(tenants[0], `{"item_id":"%d-%v","size":%[2]v,"meta":%s}`, partition, size, meta)
			record.Headers = []kgo.RecordHeader{{Key: "traceparent", Value: []byte(traceparent)}}
			p.SendTo(partition, record)
		}
	}
	p.Verify()
	for _, topic := range []string{p.Topics.Placements, p.Topics.Rejected} {
		messages := p.Messages(topic)
		equal(t, "events on "+topic, len(messages), 2)
		for _, message := range messages {
			equal(t, "traceparent on "+topic, message.Header("traceparent"), traceparent)
		}
	}
	for _, placement := range p.Placements() {
		equal(t, "meta", string(placement.Meta), meta)
	}
}

func TestNewDefaultsApplyFromTheirPlaceInTheLog(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	p.Send(pipeline.Item(tenants[0], "old", 0.6))
	p.Settle()
	replica.Kill()
	p.WipeCache()
	p.Start("PACK_CAPACITY=30") // replays the first item under the old capacity
	p.Send(pipeline.Item(tenants[0], "new", 20))
	p.Verify()
	var history []string
	for _, placement := range p.Placements() {
		history = append(history, fmt.Sprint(placement.ItemID, " in ", placement.BinID, " of ", placement.Capacity))
	}
	for _, closed := range p.Closings() {
		history = append(history, fmt.Sprint(closed.BinID, " ", closed.Reason))
	}
	equal(t, "history", strings.Join(history, ", "), "old in 1 of 1, new in 2 of 30, 1 reconfigured")
}
