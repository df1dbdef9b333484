package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// Genesis returns the record that began the pipeline.
func (p *Pipeline) Genesis() (genesis ledger.Genesis) {
	p.tb.Helper()
	client := kafka.New(kafka.Config{Brokers: p.Brokers})
	defer client.Close()
	p.Await(func() (err error) {
		var found bool
		if genesis, found, err = ledger.ReadGenesis(p.tb.Context(), client, p.Topics); err == nil && !found {
			err = errors.New("the pipeline has no genesis")
		}
		return err
	})
	return genesis
}

// Settle waits until every user's record has its one answer, and the output topics hold, byte for byte,
// what a fault-free replay of the items topic gives. It ends the test at an event that the replay does not give.
func (p *Pipeline) Settle() {
	p.tb.Helper()
	p.Await(func() error {
		p.Compare()
		return p.replay.outstanding()
	})
}

// Verify ends a test: it settles, stops the replicas, and checks that nothing wrong was published meanwhile.
func (p *Pipeline) Verify() {
	p.tb.Helper()
	p.Settle()
	for _, replica := range p.Replicas() {
		replica.Stop()
	}
	p.Compare()
}

// Compare ends the test unless all that is published so far is the start of what the replay gives.
func (p *Pipeline) Compare() {
	p.tb.Helper()
	if p.replay == nil {
		var err error
		p.replay, err = newReplay(p.Genesis(), p.Topics)
		p.Must(err)
	}
	// The outputs come first, so that the cause of each is in the input that is read after.
	published := p.catchUp(p.outputs(), p.Admin.ListEndOffsets)
	input := p.catchUp(p.inputs(), p.Admin.ListCommittedOffsets)
	p.Must(p.replay.apply(input))
	if p.replay.lack != nil {
		p.replay.schemas = p.schemas()
		p.Must(p.replay.apply(input))
	}
	p.replay.anyWording = p.ranRelease
	p.Must(p.replay.match(published))
}

// schemas returns the pipeline's notes about schemas, as they are now.
func (p *Pipeline) schemas() (schemas *ledger.Schemas) {
	p.tb.Helper()
	genesis := p.Genesis()
	client := kafka.New(kafka.Config{Brokers: p.Brokers})
	defer client.Close()
	p.Await(func() (err error) {
		schemas, err = ledger.ReadSchemas(p.tb.Context(), client, p.Topics, genesis)
		return err
	})
	return schemas
}

// replay applies the items topic to state machines that never fail, and keeps the books on answers.
type replay struct {
	pipeline string
	topics   config.Topics
	states   []*state.State
	applying int32
	schemas  *ledger.Schemas
	lack     *ledger.Lack // of a record at which the last apply stopped

	anyWording bool // a release has run the pipeline, and words its rejections in its own way

	done      map[kafka.Partition]int         // how many records are applied, or matched
	unmatched map[kafka.Partition][]published // what the replay gave and the topics have yet to show
	owed      map[event.Source]int            // answers: one more for a user's item or cancel, one less for each given
	commands  map[event.Source]bool           // whether each has reached its tenant's home
}

type published struct{ key, value, traceparent string }

func newReplay(genesis ledger.Genesis, topics config.Topics) (*replay, error) {
	r := &replay{
		pipeline: genesis.Pipeline, topics: topics, schemas: ledger.NewSchemas(nil, topics, genesis.Pipeline, ""),
		done: map[kafka.Partition]int{}, unmatched: map[kafka.Partition][]published{},
		owed: map[event.Source]int{}, commands: map[event.Source]bool{},
	}
	for index := range genesis.Partitions {
		s, err := genesis.NewState(index)
		if err != nil {
			return nil, err
		}
		r.states = append(r.states, s)
	}
	return r, nil
}

// apply takes the whole input so far, and goes on from where it last stopped.
func (r *replay) apply(input logs) error {
	r.lack = nil
	byIndex := func(a, b kafka.Partition) int { return cmp.Compare(a.Index, b.Index) }
	for _, partition := range slices.SortedFunc(maps.Keys(input), byIndex) { // levelAt needs the first partition's level
		messages := input[partition]
		r.applying = partition.Index
		for _, message := range messages[r.done[partition]:] {
			at := r.levelAt(messages, &message)
			if at >= level.Schemas {
				translated, lack := r.schemas.Translated(&message, partition.Index)
				if lack != nil {
					r.lack = lack
					break
				}
				message = *translated
			}
			r.done[partition]++
			r.noteExpected(&message, at)
			if int(partition.Index) >= len(r.states) {
				continue // A partition that was added later only forwards.
			}
			if err := r.states[partition.Index].Apply(&message, r); err != nil {
				return fmt.Errorf("replay %s at %d: %w", partition, message.Offset, err)
			}
		}
	}
	return nil
}

// levelAt returns the level that the next message of a partition meets. One that was added later has no state here.
// It is below the newest level before its upgrade record, and if it has none it is at the level of the first partition.
func (r *replay) levelAt(messages []event.Message, next *event.Message) int {
	if int(next.Partition) < len(r.states) {
		return r.states[next.Partition].Level()
	}
	upgrade := string(r.states[0].UpgradeRecord())
	rise := slices.IndexFunc(messages, func(m event.Message) bool { return m.Value == upgrade })
	switch {
	case rise < 0:
		return r.states[0].Level()
	case next.Offset < messages[rise].Offset:
		return level.Newest - 1
	default:
		return level.Newest
	}
}

// noteExpected notes which answer a record must get. A forward is owed what its source partition took it for.
func (r *replay) noteExpected(message *event.Message, at int) {
	source := event.Source{Partition: message.Partition, Offset: message.Offset}
	record, problem := event.DecodeWith(message, level.Newest, event.WrappingsAt(at))
	origin, forwarded := strings.CutPrefix(message.Header("stowage-forward"), r.pipeline+" ")
	if forwarded {
		record, problem = event.DecodeWith(message, level.Newest, state.WrappingsOf(message, r.pipeline, level.Newest))
	}
	switch {
	case record.Kind.IsOwn() && strings.Contains(message.Value, r.pipeline):
	case problem != nil || !record.Kind.IsCommand():
		if !forwarded {
			r.owe(source, 1)
		}
	case forwarded:
		_, _ = fmt.Sscan(origin, &source.Partition, &source.Offset) // If it fails, the command stays outstanding.
		r.commands[source] = true
	default:
		r.commands[source] = r.commands[source] || event.Home(record.Tenant, int32(len(r.states))) == message.Partition
	}
}

func (r *replay) owe(source event.Source, answers int) {
	if r.owed[source] += answers; r.owed[source] == 0 {
		delete(r.owed, source)
	}
}

// route returns the topic on which an event belongs, its traceparent, and the record that it answers, if any.
func route(topics config.Topics, e event.Event) (topic, traceparent string, answers *event.Source) {
	switch e := e.(type) {
	case *event.Placement:
		return topics.Placements, e.Traceparent, event.SourceOf(e)
	case *event.OrderPacked:
		return topics.Placements, e.Traceparent, e.Source
	case *event.Cancelled:
		return topics.Placements, e.Traceparent, e.Source
	case *event.Acknowledged:
		return topics.Placements, e.Traceparent, e.Source
	case *event.Rejected:
		return topics.Rejected, e.Traceparent, e.Source
	case *event.BinClosed:
	}
	return topics.BinsClosed, "", nil
}

// Emit implements state.Output.
func (r *replay) Emit(e event.Event) {
	topic, traceparent, answers := route(r.topics, e)
	if answers != nil {
		r.owe(*answers, -1)
	}
	partition := kafka.Partition{Topic: topic, Index: r.applying}
	r.unmatched[partition] = append(r.unmatched[partition], published{e.Key(), string(e.AppendJSON(make([]byte, 0, 512))), traceparent})
}

// Forward implements state.Output. The forwards that count are those on the items topic.
func (*replay) Forward(int32, *event.Message) {}

// match takes the whole output so far, which must be the start of what the replay gave.
func (r *replay) match(output logs) error {
	for partition, messages := range output {
		for _, message := range messages[r.done[partition]:] {
			got, want := published{message.Key, message.Value, message.Header("traceparent")}, r.unmatched[partition]
			if len(want) == 0 {
				return fmt.Errorf("%s at %d has an event too many: %.600v", partition, message.Offset, got)
			}
			if r.anyWording && SameButForWording(got.value, want[0].value) {
				got.value = want[0].value
			}
			if got != want[0] {
				return fmt.Errorf("%s at %d differs from the replay:\n got %.600v\nwant %.600v", partition, message.Offset, got, want[0])
			}
			r.unmatched[partition] = want[1:]
		}
		r.done[partition] = len(messages)
	}
	return nil
}

var rejectionMessage = regexp.MustCompile(`^(\{"type":"rejected",.*?"message":)"(?:\\.|[^"\\])*"`)

// SameButForWording reports whether two events differ at most in a rejection's message, which any release may change.
func SameButForWording(a, b string) bool {
	return a == b || rejectionMessage.ReplaceAllString(a, "$1") == rejectionMessage.ReplaceAllString(b, "$1")
}

// outstanding returns nil if nothing is left to publish, forward or answer.
func (r *replay) outstanding() error {
	if r.lack != nil {
		return fmt.Errorf("schema id %d has no note", r.lack.ID)
	}
	for partition, events := range r.unmatched {
		if len(events) > 0 {
			return fmt.Errorf("%s lacks %d events, from %.600v", partition, len(events), events[0])
		}
	}
	for source, home := range r.commands {
		if !home {
			return fmt.Errorf("the command at %+v has not been forwarded", source)
		}
	}
	for source, answers := range r.owed {
		if answeredCommand := r.commands[source] && answers == -1; !answeredCommand {
			return fmt.Errorf("the record at %+v is owed %d answers", source, answers)
		}
	}
	return nil
}
