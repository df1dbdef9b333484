package operator

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/partition"
)

// stale returns a pipeline that has placed a, b and c, and whose only checkpoint is from after a.
func stale(t *testing.T) *pipeline {
	p := newPipeline(t)
	stop := p.start()
	p.pack("a")
	stop()
	p.env.Log = noCheckpoints{p}
	stop = p.start()
	p.pack("b", "c")
	stop()
	p.env.Log = p
	return p
}

type noCheckpoints struct{ *pipeline }

func (n noCheckpoints) Append(ctx context.Context, writes []kafka.Write) {
	if writes[0].Partition.Topic == n.env.Topics.Checkpoints {
		writes[0].Err = kafka.ErrDenied
	} else {
		n.pipeline.Append(ctx, writes)
	}
}

func (p *pipeline) recreateItems() {
	spec := kafka.TopicSpec{Name: p.env.Topics.Items, Partitions: 1}
	p.Pin(spec.Name, "")
	check(p.t, p.DeleteTopic(p.t.Context(), spec.Name))
	p.await("new topic", func(partition.Status) bool {
		err := p.CreateTopics(p.t.Context(), spec)
		_, end, err2 := p.Offsets(p.t.Context(), kafka.Partition{Topic: spec.Name})
		return err == nil && err2 == nil && end == 0
	})
}

func TestReset(t *testing.T) {
	for name, c := range map[string]struct {
		damage      func(*pipeline)
		cause, loss string
		want        []string
	}{
		"the input has expired": {
			func(p *pipeline) { p.expire(p.env.Topics.Items) },
			"input was lost", "Offsets 1 to 2",
			[]string{"1: a in 1", "2: b in 2", "3: c in 3", "7: d in 4", "4: 1 reset", "5: 2 reset", "6: 3 reset"},
		},
		"the placements have expired": {
			func(p *pipeline) { p.expire(p.env.Topics.Placements) },
			"output was lost", "a replay gives",
			[]string{"7: d in 4", "4: 1 reset", "5: 2 reset", "6: 3 reset"},
		},
		"both have expired": {
			func(p *pipeline) { p.expire(p.env.Topics.Items); p.expire(p.env.Topics.Placements) },
			"input was lost", "Up to 2 events",
			[]string{"40006: d in 40005", "40005: 1 reset"},
		},
		"the items topic was made again": {
			(*pipeline).recreateItems,
			"deleted and made again", "packed from offset 0",
			[]string{"1: a in 1", "2: b in 2", "3: c in 3", "7: d in 4", "4: 1 reset", "5: 2 reset", "6: 3 reset"},
		},
		"the items topic was made again on a broker with no topic ids": {
			func(p *pipeline) {
				p.hideIDs = true
				p.recreateItems()
			},
			"input was lost", "empty ticks up to offset 3",
			[]string{"1: a in 1", "2: b in 2", "3: c in 3", "7: d in 4", "4: 1 reset", "5: 2 reset", "6: 3 reset"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := stale(t)
			if _, err := PlanReset(t.Context(), p.env.Env, 0); err == nil || !strings.Contains(err.Error(), "has not halted") {
				t.Fatalf("before the halt: %v", err)
			}
			c.damage(p)
			stop := p.start()
			p.await("halt", func(s partition.Status) bool { return s.Halted && strings.Contains(s.Commit.Note, c.cause) })
			stop()

			reset, err := PlanReset(t.Context(), p.env.Env, 0)
			check(t, err)
			if losses := strings.Join(reset.Losses(), " "); !strings.Contains(losses, c.loss) {
				t.Errorf("the losses are %s", losses)
			}
			check(t, reset.Apply(t.Context()))
			if err := reset.Apply(t.Context()); err == nil || !strings.Contains(err.Error(), "reset already") {
				t.Errorf("a second time: %v", err)
			}
			p.start()
			p.pack("d")
			if got := p.events(); !slices.Equal(got, c.want) {
				t.Errorf("got %q", got)
			}
		})
	}
}

func (p *pipeline) events() (events []string) {
	for _, topic := range p.env.Topics.Outputs() {
		for _, record := range p.records(topic) {
			switch e, _ := event.Parse([]byte(record.Value)); e := e.(type) {
			case *event.Placement:
				events = append(events, fmt.Sprintf("%d: %s in %d", e.Seq, e.ItemID, e.BinID))
			case *event.BinClosed:
				events = append(events, fmt.Sprintf("%d: %d %s", e.Seq, e.BinID, e.Reason))
			default:
				events = append(events, record.Value)
			}
		}
	}
	return events
}
