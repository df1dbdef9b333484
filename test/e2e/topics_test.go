package e2e

import (
	"errors"
	"fmt"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
)

func TestPartitionsAddedWhileRunningForwardEverything(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	sendToAll(p, "before", 10, 0.3)
	p.Settle()

	const added = 2
	grown, err := p.Admin.CreatePartitions(t.Context(), added, p.Topics.Items)
	p.Must(errors.Join(err, grown.Error()))
	sendToAdded := func(prefix string) {
		for partition := int32(pipeline.Partitions); partition < pipeline.Partitions+added; partition++ {
			records := []*kgo.Record{{Value: []byte("unreadable")}}
			for _, tenant := range tenants {
				records = append(records, pipeline.Items(tenant, fmt.Sprint(prefix, partition, "-"), 10, 0.3)...)
			}
			p.SendTo(partition, records...)
		}
	}
	p.AwaitBalance(pipeline.Partitions + added)
	sendToAdded("running")
	p.Settle()
	replica.Kill()
	sendToAdded("down")
	p.Start()
	p.Settle()
	awaitNoLag(t, p)
	p.Verify()

	equal(t, "placements", len(p.Placements()), len(tenants)*10*(1+2*added))
	equal(t, "rejections", len(p.Rejections()), 2*added)
	for _, message := range p.Messages(p.Topics.Placements) {
		equal(t, "the partition of "+message.Key, message.Partition, event.Home(message.Key, pipeline.Partitions))
	}
}

// Whoever wins the race to create the topic, its partitions must all get an owner.
func TestTheTopicIsCreatedWhileTheGroupIsJoining(t *testing.T) {
	p := newPipeline(t)
	for _, replica := range []*pipeline.Replica{p.Launch(), p.Launch(), p.Launch()} {
		replica.Await("starting")
	}
	_, err := p.Admin.CreateTopic(t.Context(), pipeline.Partitions, -1, map[string]*string{"message.timestamp.type": new("LogAppendTime")}, p.Topics.Items)
	if !errors.Is(err, kerr.TopicAlreadyExists) {
		p.Must(err)
	}
	sendToAll(p, "item", 10, 0.3)
	p.AwaitBalance(pipeline.Partitions)
	p.Verify()
	equal(t, "placements", len(p.Placements()), 10*len(tenants))
}

func TestItemsSentBeforeTheFirstStartArePacked(t *testing.T) {
	p := newPipeline(t, "PARTITIONS=12") // which is only for a topic that the consumer creates
	createTopic(t, p, p.Topics.Items, pipeline.Partitions, map[string]*string{"message.timestamp.type": new("LogAppendTime")})
	sendToAll(p, "early", 10, 0.3)
	p.Start()
	p.Verify()
	equal(t, "placements", len(p.Placements()), 10*len(tenants))
}

func TestForeignRecordsOnTheOutputsAreIgnored(t *testing.T) {
	p := newPipeline(t)
	replica := p.Start()
	tenant := tenants[0]
	round := func(prefix string) {
		p.Send(append(pipeline.Items(tenant, prefix, 4, 0.5), pipeline.Item(tenant, "too large", 2))...)
		p.Settle()
		for _, topic := range p.Topics.Outputs() {
			genuine, mark := p.Messages(topic)[0], []kgo.RecordHeader{{Key: pipeline.ForeignHeader, Value: []byte("yes")}}
			p.Send(&kgo.Record{Topic: topic, Key: []byte(tenant), Value: []byte("hello"), Headers: mark},
				&kgo.Record{Topic: topic, Key: []byte(tenant), Value: []byte(genuine.Value), Headers: mark})
		}
	}
	round("a")
	round("b")
	// With no snapshot, the next owner compares all that is on the outputs with its replay.
	replica.Kill()
	p.WipeCache()
	p.Start()
	round("c")
	p.Verify()
	equal(t, "placements", len(p.Placements()), 12)
}

func TestUnfitTopicsAreRefusedAtTheStart(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		suffix     string
		partitions int32
		configs    map[string]*string
		cure       string
	}{
		"compacted input":      {".items", pipeline.Partitions, map[string]*string{"cleanup.policy": new("compact")}, "set cleanup.policy=delete"},
		"too few partitions":   {".bins-closed", pipeline.Partitions - 1, nil, "add partitions"},
		"expiring checkpoints": {".checkpoints", pipeline.Partitions, nil, "set cleanup.policy=compact"},
		"small messages":       {".placements", pipeline.Partitions, map[string]*string{"max.message.bytes": new("100000")}, "max.message.bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPipeline(t)
			createTopic(t, p, p.Prefix+c.suffix, c.partitions, c.configs)
			result := p.Run("consumer")
			equal(t, "exit status", result.Status, 1)
			contains(t, "the refusal", result.Stderr, p.Prefix+c.suffix, c.cure)
		})
	}
}
