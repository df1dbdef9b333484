// Package operators makes operators' mistakes on a running pipeline. After each, the consumer must carry on
// correctly, or stop and say why. The tests run on the embedded servers under go test, and on Apache Kafka and
// redis-server under scripts/real-stack. Those that need a broker to misbehave bring a stand-in of their own.
package operators

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

const partitions = 2

var tenants = pipeline.Tenants("tenant", partitions)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "16") // these tests mostly wait for timeouts; the command line overrides it
	m.Run()
}

// fixture is a pipeline whose topics may be replaced. So it makes a new client for each read and write.
type fixture struct {
	*pipeline.Pipeline

	t *testing.T
}

func newFixture(t *testing.T) fixture {
	t.Helper()
	t.Parallel()
	return fixtureOn(t, teststack.New(t))
}

func fixtureOn(t *testing.T, stack teststack.Stack, env ...string) fixture {
	t.Helper()
	return fixture{pipeline.New(t, stack, append(env, "PARTITIONS="+strconv.Itoa(partitions))...), t}
}

// starters begin a pipeline at the newest level and at level 1.
var starters = map[string]func(*pipeline.Pipeline, ...string) *pipeline.Replica{
	"this release": (*pipeline.Pipeline).Start,
	"the first release": func(p *pipeline.Pipeline, env ...string) *pipeline.Replica {
		return p.StartRelease(teststack.FirstRelease, env...)
	},
}

func (s fixture) allTopics() []string {
	return append(s.Topics.Outputs(), s.Topics.Checkpoints, s.Topics.Items)
}

// send sends each tenant that many items, all to partition 0, which forwards the second tenant's.
// Each item needs a bin of its own.
func (s fixture) send(prefix string, count int) {
	s.t.Helper()
	s.SendTo(0, append(pipeline.Items(tenants[0], prefix, count, 0.6), pipeline.Items(tenants[1], prefix, count, 0.6)...)...)
}

// read returns all the records that a topic has now.
func (s fixture) read(topic string) (records []*kgo.Record) {
	s.t.Helper()
	left := map[int32]int64{}
	for partition, end := range s.Ends(topic) {
		if end > 0 {
			left[partition.Index] = end
		}
	}
	client := s.Client(kgo.ConsumeTopics(topic), kgo.KeepControlRecords())
	defer client.Close()
	for len(left) > 0 {
		for record := range client.PollFetches(s.t.Context()).RecordsAll() {
			if !record.Attrs.IsControl() {
				records = append(records, record)
			}
			if record.Offset+1 >= left[record.Partition] {
				delete(left, record.Partition)
			}
		}
	}
	return records
}

func (s fixture) events(topics ...string) (events []event.Event) {
	s.t.Helper()
	for _, topic := range topics {
		for _, record := range s.read(topic) {
			e, err := event.Parse(record.Value)
			s.Must(err)
			events = append(events, e)
		}
	}
	return events
}

// awaitPlaced waits until the placements topic has exactly that many of each tenant's items whose ids start so.
func (s fixture) awaitPlaced(prefix string, count int) {
	s.t.Helper()
	var placed int
	var readUpTo map[kafka.Partition]int64
	s.Await(func() error {
		if ends := s.Ends(s.Topics.Placements); !maps.Equal(ends, readUpTo) { // a read costs a new client
			placed, readUpTo = 0, ends
			for _, e := range s.events(s.Topics.Placements) {
				if p, ok := e.(*event.Placement); ok && strings.HasPrefix(p.ItemID, prefix) {
					placed++
				}
			}
		}
		if placed != count*len(tenants) {
			return fmt.Errorf("%d items named %s are placed, want %d", placed, prefix, count*len(tenants))
		}
		return nil
	})
}

func (s fixture) deleteTopics(topics ...string) {
	s.t.Helper()
	deleted, err := s.Admin.DeleteTopics(s.t.Context(), topics...)
	s.Must(errors.Join(err, deleted.Error()))
	for _, topic := range topics {
		s.awaitTopicID(topic, kadm.TopicID{})
	}
}

// awaitTopicID waits until the broker shows that id for a topic, or with the zero id no such topic. The
// controller confirms a change before the broker has it, and meanwhile a write would go to the old topic.
func (s fixture) awaitTopicID(topic string, want kadm.TopicID) {
	s.t.Helper()
	s.Await(func() error {
		request := kmsg.NewPtrMetadataRequest() // the admin client would answer from its cache
		request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
		response, err := request.RequestWith(s.t.Context(), s.Kafka)
		if err == nil && response.Topics[0].TopicID != want {
			err = fmt.Errorf("%s has the id %x, want %s", topic, response.Topics[0].TopicID, want)
		}
		return err
	})
}

// create makes a topic.
func (s fixture) create(topic string) {
	s.t.Helper()
	policy := "delete"
	if topic == s.Topics.Checkpoints {
		policy = "compact"
	}
	configs := map[string]*string{"cleanup.policy": &policy}
	if topic == s.Topics.Items {
		configs["message.timestamp.type"] = new("LogAppendTime")
	}
	created, err := s.Admin.CreateTopic(s.t.Context(), partitions, -1, configs, topic)
	s.Must(err)
	s.awaitTopicID(topic, created.ID)
}

// committed returns the group's offset in a partition of the items topic and its note, or -1.
func (s fixture) committed(index int32) (offset int64, note string) {
	offsets, err := s.Admin.FetchOffsets(s.t.Context(), s.Prefix)
	if found, ok := offsets.Lookup(s.Topics.Items, index); ok && err == nil {
		return found.At, found.Metadata
	}
	return -1, ""
}

// awaitCommits waits until the group's offsets are at the end of the items topic.
func (s fixture) awaitCommits() {
	s.t.Helper()
	s.Await(func() error {
		for partition, end := range s.Ends(s.Topics.Items) {
			if offset, _ := s.committed(partition.Index); offset != end {
				return fmt.Errorf("the group is at %d of %d in %s", offset, end, partition)
			}
		}
		return nil
	})
}

// reset waits until the group shows that a partition has halted, resets it, and returns what the command said.
func (s fixture) reset(index int32) string {
	s.t.Helper()
	s.Await(func() error {
		if _, note := s.committed(index); !strings.HasPrefix(note, "halted") {
			return fmt.Errorf("the group's note for partition %d is %q", index, note)
		}
		return nil
	})
	return s.MustRun("stowage", "reset", "--partition", fmt.Sprint(index), "--yes").Stderr
}

// mustRefuse expects a consumer and its check to fail with these words.
func (s fixture) mustRefuse(words ...string) {
	s.t.Helper()
	s.mustFail(words, "consumer", "--check")
	s.mustFail(words, "consumer")
}

// mustFail runs a command, which must exit with 1 and these words.
func (s fixture) mustFail(words []string, name string, args ...string) {
	s.t.Helper()
	result := s.Run(name, args...)
	if contains(s.t, result.Stdout+result.Stderr, words...); result.Status != 1 {
		s.t.Errorf("%s %q exited with %d, want 1", name, args, result.Status)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	if !hasAll(text, parts) {
		t.Errorf("some of %q are missing from:\n%s", parts, text)
	}
}

func hasAll(text string, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}

// logLine waits for a line of the replica's log that has all these parts.
func (s fixture) logLine(replica *pipeline.Replica, parts ...string) {
	s.t.Helper()
	s.Await(func() error {
		for line := range strings.Lines(replica.Output()) {
			if hasAll(line, parts) {
				return nil
			}
		}
		return fmt.Errorf("no line of the log has %q", parts)
	})
}
