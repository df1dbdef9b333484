package sim

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"reflect"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/tools/audit"
	"github.com/stowage/stowage/state"
)

// published returns all that a producer ever wrote to the partition in one epoch.
func (l *partitionLog) published(producer kafka.Producer, withForged bool) (messages []event.Message) {
	for i := range l.entries {
		if e := &l.entries[i]; e.Producer.ID == producer.ID && e.Producer.Epoch == producer.Epoch && (withForged || !e.forged) {
			messages = append(messages, e.Message)
		}
	}
	return messages
}

// committed yields the records that a reader of committed ones ever saw, from an offset on.
func (l *partitionLog) committed(from int64) iter.Seq[*event.Message] {
	return func(yield func(*event.Message) bool) {
		for i := from; i < l.end(); i++ {
			if e := &l.entries[i]; !e.aborted && !e.invisible && !yield(&e.Message) {
				return
			}
		}
	}
}

// replay is what a state puts out with no fault, by topic.
type replay map[string][]expected

type expected struct {
	key, value, traceparent string

	source *event.Source // if it is an answer
	kind   string
	uses   []number
}

// number is a tenant's seq or bin id, which only one event may introduce.
type number struct {
	tenant, name string
	value        int64
}

// usedUp is what the published events have used up.
type usedUp struct {
	answers map[event.Source]int
	numbers map[number]string // the event that used each
}

func (replay) Forward(int32, *event.Message) {}

func (r replay) Emit(e event.Event) {
	topic, want := names.BinsClosed, expected{key: e.Key(), value: string(e.AppendJSON(nil))}
	switch e := e.(type) {
	case *event.Placement:
		topic, want.traceparent, want.kind = names.Placements, e.Traceparent, "placed by "+e.Algorithm
		if want.uses = []number{{e.Tenant, "seq", e.Seq}}; e.NewBin {
			want.uses = append(want.uses, number{e.Tenant, "bin_id", e.BinID})
		}
	case *event.Cancelled:
		topic, want.traceparent, want.kind = names.Placements, e.Traceparent, "cancelled"
		want.uses = []number{{e.Tenant, "seq", e.Seq}}
	case *event.Acknowledged:
		topic, want.traceparent, want.kind = names.Placements, e.Traceparent, "acknowledged"
	case *event.OrderPacked:
		topic, want.traceparent, want.kind = names.Placements, e.Traceparent, "order packed"
		want.uses = []number{{e.Tenant, "seq", e.Seq}}
	case *event.Rejected:
		topic, want.traceparent, want.kind = names.Rejected, e.Traceparent, "rejected as "+string(e.Reason)
	case *event.BinClosed:
		want.kind, want.uses = "closed for "+string(e.Reason), []number{{e.Tenant, "seq", e.Seq}}
		if e.BinType != "" {
			want.kind = "closed with a bin type"
		}
	}
	if source := event.SourceOf(e); source != nil {
		want.source = new(*source)
	}
	r[topic] = append(r[topic], want)
}

// judge holds a pipeline at rest to its promises.
func (c *client) judge(ctx context.Context) {
	used := usedUp{map[event.Source]int{}, map[number]string{}}
	var finals []*state.State
	for _, s := range c.assignments[:c.genesis.Partitions] {
		final := c.judgeEvents(s, used)
		c.judgeOrders(s)
		if c.failure != nil {
			return
		}
		if _, needed := final.NextTick(event.Time(c.Now().UnixMilli())); needed {
			c.failf("partition %d has left a bin open past its max_age", s.index)
		}
		if !final.Config().Defaults.Equal(final.Attainable(c.defaults)) {
			c.failf("partition %d has not taken up the environment's defaults", s.index)
		}
		if final.Level() != c.reached() {
			c.failf("partition %d is at level %d, and the pipeline at %d", s.index, final.Level(), c.reached())
		}
		finals = append(finals, final)
	}
	c.judgeAnswers(used.answers)
	for index, final := range finals {
		c.await(ctx, "refilling the cache", func() bool { return c.cached(c.assignments[index], final) })
	}
}

// judgeEvents compares a partition's events with a replay, counts its answers, and returns its last state.
// After a reset the replay starts from the reset's checkpoint, and the epoch before it may stop short.
func (w *world) judgeEvents(s *assignment, used usedUp) *state.State {
	machine, err := w.genesis.NewState(s.index)
	next := w.genesis.Items[s.index]
	for epoch := 0; err == nil; epoch++ {
		want := replay{}
		input, current := w.inputOf(s, epoch)
		translate := w.translatorFor(s.inputsBefore(epoch))
		for m := range input.committed(next) {
			err = cmp.Or(err, machine.Apply(translate(m, s.index, machine.Level()), want))
		}
		for _, topic := range names.Outputs() {
			var got []event.Message
			for _, l := range w.history(topic, s.index) {
				got = append(got, l.published(kafka.Producer{ID: w.genesis.ProducerID, Epoch: int16(epoch)}, false)...)
			}
			counted := used
			if !current {
				counted.answers = map[event.Source]int{} // their sources are in a topic that is gone
			}
			w.compare(kafka.Partition{Topic: topic, Index: s.index}, got, want[topic], counted)
			if epoch == s.resets && len(got) < len(want[topic]) {
				w.failf("%s[%d] lacks an event of the replay: %s", topic, s.index, want[topic][len(got)].value)
			}
		}
		if epoch == s.resets || err != nil {
			break
		}
		point := w.resetPoints(s)[epoch]
		machine, err = point.restore()
		next = point.next
	}
	if err != nil {
		w.failf("partition %d cannot be replayed: %v", s.index, err)
	}
	return machine
}

func (w *world) compare(p kafka.Partition, got []event.Message, want []expected, used usedUp) {
	for i, m := range got {
		if i == len(want) {
			w.failf("%s differs from the replay, which ends before offset %d: %s", p, m.Offset, m.Value)
			return
		}
		if m.Key != want[i].key || m.Value != want[i].value || m.Header("traceparent") != want[i].traceparent {
			w.failf("%s differs from the replay at offset %d:\n got %s\nwant %s", p, m.Offset, m.Value, want[i].value)
			return
		}
		if w.stats.add(want[i].kind); want[i].source != nil {
			used.answers[*want[i].source]++
		}
		for _, n := range want[i].uses {
			if first := used.numbers[n]; first != "" && !w.mayRepeat(first, m.Value) {
				w.failf("%s uses a %s again: %s", p, n.name, m.Value)
			}
			used.numbers[n] = m.Value
		}
	}
}

// cached reports whether Redis holds a partition's last state, as a snapshot and as a view.
func (w *world) cached(s *assignment, final *state.State) bool {
	snapshot, view := w.redis.keys[redisKey{s.index, false}], w.redis.keys[redisKey{s.index, true}]
	tenants := map[string]state.Tenant{}
	for tenant := range final.Tenants(-1) {
		tenants[tenant.Name] = tenant
	}
	return bytes.Contains(snapshot.snapshot, final.AppendSnapshot(nil)) && reflect.DeepEqual(view.tenants, tenants)
}

// audit expects stowage audit to find no breach, whatever the pipeline is doing meanwhile.
func (c *client) audit(ctx context.Context) {
	if c.genesis == nil {
		return
	}
	if !c.faultsOff {
		c.after(0, func() { c.send(10) })
	}
	log, genesis, err := ledger.SinceReplacement(ctx, c, names, *c.genesis)
	if err != nil {
		c.failf("the audit cannot start: %v", err)
		return
	}
	report, err := audit.Run(ctx, audit.Pipeline{Log: log, Topics: names, Genesis: genesis})
	if err != nil || report.BreachCount > 0 || c.faultsOff && report.Waiting > 0 {
		c.failf("the audit says: %v\n%v", err, report)
	}
}
