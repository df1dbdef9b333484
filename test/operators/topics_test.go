package operators

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// fill gives each output some events, and leaves bins open.
func (s fixture) fill() {
	s.t.Helper()
	s.send("flushed", 5)
	s.SendTo(0, pipeline.Flush(tenants[0]), pipeline.Flush(tenants[1]), pipeline.Item(tenants[0], "huge", 9))
	s.send("old", 5)
	s.awaitPlaced("old", 5)
	s.awaitCommits()
}

// checkNumbers fails if a tenant's seq is used twice, an item is placed twice, or a bin is opened twice.
func checkNumbers(t *testing.T, events []event.Event) {
	t.Helper()
	seen := map[string]bool{}
	once := func(what ...any) {
		key := fmt.Sprintln(what...)
		if seen[key] {
			t.Errorf("repeated: %s", key)
		}
		seen[key] = true
	}
	for _, e := range events {
		if p, ok := e.(*event.Placement); ok {
			once(p.Tenant, "seq", p.Seq)
			once(p.Tenant, "item", p.ItemID)
			once(p.Tenant, "bin", p.BinID)
		} else if c, ok := e.(*event.BinClosed); ok {
			once(c.Tenant, "seq", c.Seq)
			once(c.Tenant, "closing of", c.BinID)
		} else if r, ok := e.(*event.Rejected); ok {
			once(r.Tenant, "item", r.ItemID)
		}
	}
}

func TestAReplacedTopicHaltsUntilAReset(t *testing.T) {
	t.Parallel()
	for _, suffix := range []string{".items", ".placements", ".bins-closed", ".rejected"} {
		for _, when := range []string{"running", "stopped", "stopped and left missing", "killed at level 1"} {
			t.Run(suffix[1:]+" "+when, func(t *testing.T) { replaceTopic(newFixture(t), suffix, when) })
		}
	}
}

func replaceTopic(s fixture, suffix, when string) {
	topic := s.Prefix + suffix
	if when == "killed at level 1" {
		s.StartRelease(teststack.FirstRelease).Stop()
	}
	replica := s.Start()
	s.fill()
	var deleted []event.Event
	if topic != s.Topics.Items {
		deleted = s.events(topic)
	}
	switch when {
	case "stopped", "stopped and left missing":
		replica.Stop()
	case "killed at level 1":
		replica.Kill()
		s.WipeCache()
	}
	s.deleteTopics(topic)
	if when == "stopped and left missing" {
		replica = s.Start() // which creates it
	} else {
		s.create(topic)
	}
	s.send("new", 25) // past the old topic's end
	if replica.Ended() {
		replica = s.Start()
	}

	replica.AwaitMetric("stowage_partition_halted", partitions)
	s.logLine(replica, "partition halted", topic+" was deleted and made again", "stowage reset --partition 0")
	if topic == s.Topics.Items {
		replica.AwaitMetric(`stowage_lag_records{partition="0"}`, 50)
	}
	s.mustFail([]string{topic + " was deleted and made again"}, "stowage", "audit")
	for index := range int32(partitions) {
		contains(s.t, s.reset(index), fmt.Sprintf("%s[%d] is a new topic", topic, index))
	}
	s.awaitPlaced("new", 25)
	s.awaitCommits()

	// The next owner knows the new topic too.
	replica.Kill()
	s.WipeCache()
	s.Start()
	s.send("last", 1)
	s.awaitPlaced("last", 1)
	checkNumbers(s.t, append(deleted, s.events(s.Topics.Outputs()...)...))
	s.awaitCommits()
	contains(s.t, s.MustRun("stowage", "audit").Stdout, "No breach.")
}

func TestLostCheckpointsDoNotStartThePipelineAgain(t *testing.T) {
	s := newFixture(t)
	replica := s.Start()
	s.fill()
	ends := s.Ends(s.Topics.Outputs()...)
	s.deleteTopics(s.Topics.Checkpoints)
	s.create(s.Topics.Checkpoints)
	if status := replica.Wait(); status != 1 {
		t.Errorf("the running consumer exited with %d", status)
	}
	replica.Kill()
	contains(t, replica.Output(), s.Topics.Checkpoints+" was deleted and made again", "a second time", "TOPIC_PREFIX")

	s.deleteTopics(s.Topics.Checkpoints)
	s.mustRefuse("holds a pipeline's events", "a second time", "TOPIC_PREFIX")
	if !maps.Equal(s.Ends(s.Topics.Outputs()...), ends) {
		t.Error("events were published again")
	}

	// Each refusal names the way to pack the items again on purpose.
	s.deleteTopics(s.Topics.Outputs()...)
	s.mustFail([]string{"has answered", "KAFKA_GROUP"}, "consumer") // which creates the outputs
	s.mustRefuse("has answered", "KAFKA_GROUP")
	s.Start("KAFKA_GROUP=" + s.Prefix + "-again")
	s.awaitPlaced("old", 5)
}

func TestADeletedTopicMakesTheConsumerUnready(t *testing.T) {
	t.Parallel()
	for _, suffix := range []string{".items", ".placements", ".bins-closed", ".rejected", ".checkpoints"} {
		t.Run(suffix[1:], func(t *testing.T) {
			s := newFixture(t)
			replica := s.Start()
			s.deleteTopics(s.Prefix + suffix)
			s.awaitUnready(replica, s.Prefix+suffix+" does not exist")
			s.logLine(replica, `"level":"error"`, s.Prefix+suffix+" does not exist", `"cure"`)
			s.awaitStall(replica, 0, 0)
		})
	}
}

func (s fixture) awaitUnready(replica *pipeline.Replica, cause string) {
	s.t.Helper()
	s.Await(func() error {
		if err := replica.Ready(); err == nil || !strings.Contains(err.Error(), cause) {
			return errors.Join(errors.New("/readyz does not give the cause"), err)
		}
		return nil
	})
}

func TestAllTopicsMadeAgainStartANewPipeline(t *testing.T) {
	s := newFixture(t)
	replica := s.Start()
	s.fill()
	s.deleteTopics(s.allTopics()...)
	s.awaitUnready(replica, "does not exist")
	for _, topic := range s.allTopics() {
		s.create(topic)
	}
	s.send("new", 2)
	s.awaitPlaced("new", 2)
	s.awaitCommits()
	s.Await(replica.Ready)
}

func TestAllTopicsDeletedWhileStoppedStartANewPipeline(t *testing.T) {
	s := newFixture(t)
	replica := s.Start()
	s.fill()
	replica.Stop() // Redis keeps the old pipeline's state
	s.deleteTopics(s.allTopics()...)
	s.Start()
	s.send("new", 2)
	s.Verify()
}

func TestCommandsStopWhenTheirTopicIsReplaced(t *testing.T) {
	s := newFixture(t)
	replica := s.Start()
	commands := map[string]*teststack.Process{
		s.Topics.Items:      s.Background("producer", "generate", "DU1", "--rate", "5", "--count", "5000"),
		s.Topics.Placements: s.Background("stowage", "watch", "--json", "--from-beginning"),
	}
	commands[s.Topics.Placements].Await(`"type":"placement"`)
	replica.Stop()
	for topic, command := range commands {
		s.deleteTopics(topic)
		s.create(topic)
		if command.Await(topic + " was deleted and made again"); command.Wait() != 1 {
			t.Errorf("the command on %s exited with %d", topic, command.Wait())
		}
	}
}
