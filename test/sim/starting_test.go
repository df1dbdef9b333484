package sim

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
)

func (s *script) add(topic, key, value string) {
	s.topic(topic).add(kafka.Record{Message: event.Message{Key: key, Value: value}, Producer: kafka.NoProducer})
}

// ranOnce leaves the topics as a pipeline does that has answered three items and stopped.
func (s *script) ranOnce() {
	s.start()
	s.pack(3)
	s.stop()
}

func TestAPipelineStartsWhereItsTopicsStand(t *testing.T) {
	runScript(t, func(s *script) {
		for _, topic := range []string{names.Items, names.Placements} {
			s.add(topic, "", "expired")
			s.topic(topic).start = 1
		}
		s.start()
		s.pack(1)
		s.expect(s.status().Next == 2 && s.count(names.Placements) == 2, "%+v", s.status())
	})
}

func TestACommandNeedsAPipelineThatHasStarted(t *testing.T) {
	runScript(t, func(s *script) {
		for _, missingUntil := range []moment{0, never} {
			s.missingUntil[names.Checkpoints] = missingUntil
			_, err := ledger.RequireGenesis(s.t.Context(), s, names)
			s.expectError(err, "no pipeline has started")
		}
	})
}

func TestAGenesisThatLacksAPartIsDamaged(t *testing.T) {
	const whole = `{"version":2,"pipeline":"id","partitions":1,"items":[0],"placements":[0],"bins_closed":[0],"rejected":[0]}`
	values := []string{whole, `{"pipeline":"id"}`, strings.Replace(whole, "2", `"2"`, 1)}
	for _, field := range []string{"pipeline", "items", "placements", "bins_closed", "rejected"} {
		values = append(values, strings.Replace(whole, field, "other", 1))
	}
	for _, value := range values {
		runScript(t, func(s *script) {
			s.add(names.Checkpoints, "genesis/id", value)
			_, err := ledger.RequireGenesis(s.t.Context(), s, names)
			s.expect(errors.Is(err, ledger.ErrDamaged) == (value != whole), "%s gives %v", value, err)
		})
	}
}

func TestTopicsOnWhichItemsWouldBeAnsweredAgainAreRefusedWithTheSign(t *testing.T) {
	copyCheckpoints := func(s *script) {
		old := s.topic(names.Checkpoints).entries
		s.recreate(names.Checkpoints)
		s.topic(names.Checkpoints).entries = old
	}
	withoutIDs := func(s *script) { // as the first release writes a genesis
		genesis := &s.topic(names.Checkpoints).entries[0]
		genesis.Value = regexp.MustCompile(`,"topic_ids":\{.*?\}`).ReplaceAllString(genesis.Value, "")
	}
	restart := func(s *script) {
		s.genesis = nil
		s.start()
		s.stop()
	}
	mirrorEvents := func(s *script) {
		for i := range s.topic(names.Placements).entries {
			s.topic(names.Placements).entries[i].Producer.ID = 1 << 41
		}
	}
	loseCheckpoints := func(s *script) { s.recreate(names.Checkpoints) }
	loseOutput := func(s *script) { s.recreate(names.Placements) }
	addStrangers := func(s *script) { s.add(names.Placements, "", "hello"); s.add(names.Rejected, "", "hello") }
	commit := func(offset int64) func(*script) {
		return func(s *script) { s.commits[0] = kafka.Commit{Offset: offset} }
	}
	beganAt := func(offset string) func(*script) {
		return func(s *script) {
			genesis := &s.topic(names.Checkpoints).entries[0]
			genesis.Value = strings.Replace(genesis.Value, `"placements":[0]`, `"placements":[`+offset+`]`, 1)
		}
	}
	ownEventAfter := func(records int64) func(*script) {
		return func(s *script) {
			for s.count(names.Placements) < records {
				s.add(names.Placements, "", "hello")
			}
			s.topic(names.Placements).add(kafka.Record{Producer: kafka.Producer{ID: s.genesis.ProducerID}})
		}
	}
	type steps []func(*script)
	for _, c := range []struct {
		steps steps
		sign  string
	}{
		{nil, ""},
		{steps{mirrorEvents}, ""}, // the ids show that these are the original topics
		{steps{copyCheckpoints}, "has the id id-1, and the pipeline ran on id-0"},
		{steps{withoutIDs}, ""},
		{steps{withoutIDs, addStrangers}, ""},
		{steps{withoutIDs, loseOutput, addStrangers}, ""},
		{steps{withoutIDs, restart, copyCheckpoints}, "has the id id-1"},
		{steps{withoutIDs, mirrorEvents, ownEventAfter(999)}, ""},
		{steps{withoutIDs, mirrorEvents, ownEventAfter(1000)}, "none has"},
		{steps{withoutIDs, mirrorEvents, beganAt("3")}, ""},         // they are from before the pipeline
		{steps{withoutIDs, mirrorEvents, beganAt("9")}, "none has"}, // the copy's offsets are lower
		{steps{withoutIDs, mirrorEvents, addStrangers}, "none has the pipeline's producer id"},
		{steps{withoutIDs, func(s *script) { s.topic(names.Checkpoints).entries[0].Producer.ID = s.genesis.ProducerID }}, "another program has written"},
		{steps{loseCheckpoints}, "holds a pipeline's events"},
		{steps{loseCheckpoints, func(s *script) { s.missingUntil[names.Checkpoints] = never }}, "holds a pipeline's events"},
		{steps{loseCheckpoints, loseOutput}, "up to offset 3"},
		{steps{loseCheckpoints, loseOutput, commit(0)}, ""},
		{steps{loseCheckpoints, loseOutput, commit(4)}, ""}, // an offset in another topic
		{steps{loseCheckpoints, func(s *script) { s.missingUntil[names.Items] = never }}, ""},
	} {
		runScript(t, func(s *script) {
			s.ranOnce()
			for _, step := range c.steps {
				step(s)
			}
			s.expectError(ledger.CheckOrigin(s.t.Context(), s, names, "group"), c.sign)
		})
	}
}

func TestOnlyThePipelinesOwnNoteOfALaterLevelStopsThisRelease(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		for _, pipeline := range []string{"another", s.genesis.Pipeline} {
			s.add(names.Checkpoints, fmt.Sprintf("upgrade/%s/99/begun", pipeline), `{"level":99}`)
			_, err := ledger.ReadLevels(s.t.Context(), s, names, *s.genesis)
			s.expect(errors.Is(err, state.ErrNewer) == (pipeline != "another"), "a note of %s gives %v", pipeline, err)
		}
		s.addPartition(s.t.Context())
		ctx, stop := context.WithCancel(s.t.Context())
		defer stop()
		added := partition.NewRunner(s.environment(), *s.genesis, 1) // in a replica that began before the note
		s.Go(func() { added.Run(ctx) })
		s.letWork()
		s.expect(s.assignments[1].holder.runner == nil, "a replica has begun after the note")
		s.expect(strings.Contains(added.Status().HaltCure, "upgrade this consumer"), "an added partition has started")
	})
}
