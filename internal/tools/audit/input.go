package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
)

// input is one partition of the items topic.
type input struct {
	*auditor
	*extent

	home      *home // nil for a partition that was added later
	committed int64 // the group's offset before the events were read; -1 if it has none
	forwards  nextOffsets
	sent      []pendingForward // unanswered records that are another partition's to answer

	level      int  // the partition is at this level here, or at a higher one
	levelKnown bool // no rise can be hidden by retention or a reset

	settings settingsLog

	wrappings    event.Wrappings // that the partition takes off a client's record here
	mayHaveRisen bool            // before its upgrade record
}

// pendingForward is a record that must be forwarded, unless it met a level that does not have its kind.
type pendingForward struct {
	offset int64
	home   int32
	kind   event.Kind
}

// record is a decoded record of the items topic.
type record struct {
	event.Record

	message *event.Message
	due     bool // it must have an answer, whether or not it asks for one
}

func decode(m *event.Message, wrappings event.Wrappings) record {
	decoded, problem := event.DecodeWith(m, level.Newest, wrappings)
	kind := decoded.Kind
	return record{decoded, m, problem != nil || !kind.IsCommand() && !kind.IsOwn()}
}

func (in *input) walk(ctx context.Context, index int32) (err error) {
	var first int64
	if in.home != nil {
		first = in.Genesis.Items[index]
	}
	in.extent, err = in.measure(ctx, in.Topics.Items, index, first)
	if err != nil {
		return err
	}
	in.level = in.Genesis.Level()
	in.levelKnown = in.home != nil && !in.trimmed && !in.home.wasReset()
	in.settings.configured = map[string]*configuration{}
	if in.levelKnown {
		in.settings.defaults = &in.Genesis.Defaults.Settings
	}
	if in.wrappings, err = in.firstWrappings(ctx); err != nil {
		return err
	}
	return in.read(ctx, in.extent, in.Log.Follow(in.Partition, in.start), func(stored *kafka.Record) {
		source, sourceLevel, forwarded := forwardedFrom(&stored.Message, in.Genesis.Pipeline)
		ifRisen := event.AllWrappings
		if forwarded {
			ifRisen = event.ForwardWrappings(level.Newest, sourceLevel)
		}
		m := &stored.Message
		if min(in.wrappings, ifRisen) != event.BasicWrappings || in.mayHaveRisen {
			m, _ = in.schemas.Translated(m, index) // the notes were read after the events, so a record that lacks one has no answer yet
		}
		r := decode(m, min(in.wrappings, ifRisen))
		if in.isAmbiguous(&r, ifRisen) {
			in.passOver(&r, source, forwarded)
			return
		}
		if !forwarded || in.home == nil {
			in.visitOriginal(&r)
			return
		}
		isNew := in.forwards.advance(source)
		if isNew {
			if r.due || r.Acknowledge { // a forward that has lost the request does not count
				*in.answers.at(source) |= arrived
			}
			in.visitAtHome(&r, source)
		}
	})
}

func forwardedFrom(m *event.Message, pipeline string) (source event.Source, sourceLevel int, ok bool) {
	header := m.Header("stowage-forward")
	if header == "" {
		return source, 0, false
	}
	var sender string
	fields, _ := fmt.Sscan(header, &sender, &source.Partition, &source.Offset, new(int64), &sourceLevel) // below level 3 there is no level
	return source, sourceLevel, fields >= 3 && sender == pipeline
}

// nextOffsets holds, for each source partition, the offset after the highest one that has reached a home.
type nextOffsets map[int32]int64

// advance notes a record. It reports false for a repeated forward, which the home drops.
func (n nextOffsets) advance(source event.Source) bool {
	if source.Offset < n[source.Partition] {
		return false
	}
	n[source.Partition] = source.Offset + 1
	return true
}

func (in *input) visitOriginal(r *record) {
	source := event.Source{Partition: in.Index, Offset: r.message.Offset}
	m := in.answers.at(source)
	*m |= present
	answer, kind := *m&answerBits, r.Kind
	if answer > rejection {
		in.checkSubject(r, source, answer)
	}
	in.checkClosings(r, source, answer)
	in.checkOrder(r, source, answer)
	if r.due {
		in.report.Items++
	}
	if c, own := readControl(r, in.Genesis.Pipeline); own && c.Rules > level.First {
		in.level = max(in.level, c.Rules)
		in.wrappings = max(in.wrappings, event.WrappingsAt(c.Rules))
		if c.Settings != nil && in.home != nil {
			in.home.types.noteList("", c.Settings.BinTypes)
		}
		if c.Settings == nil && in.home != nil && answer == rejection {
			in.report.add(WrongAnswer, in.item(source), "it is the pipeline's own upgrade record, and was rejected")
		}
	}
	home := in.Index % in.Genesis.Partitions
	if kind != event.KindUnknown && !kind.IsOwn() && r.Tenant != "" {
		home = event.Home(r.Tenant, in.Genesis.Partitions)
	}
	switch {
	case home == in.Index:
		in.visitAtHome(r, source)
	case answer != 0:
	case r.due, r.Acknowledge && in.Genesis.Level() >= level.Acknowledgements: // otherwise either partition may have been below that level
		in.sent = append(in.sent, pendingForward{source.Offset, home, kind})
	}
}

// checkSubject compares a record with the fingerprint of its answer.
func (in *input) checkSubject(r *record, source event.Source, answer mark) {
	s := subject{kind: r.Kind, tenant: r.Tenant, itemID: cmp.Or(r.ItemID, r.OrderID()), size: r.Size}
	if s.fingerprint() == answer {
		return
	}
	box, problem := r.Box, r.CheckBox()
	placedAs := func(extent event.Sides) bool {
		s.extent = extent
		return s.fingerprint() == answer
	}
	switch upright, onASide := turnings(box.Sides); {
	case problem == nil && slices.ContainsFunc(upright, placedAs):
	case problem != nil || !slices.ContainsFunc(onASide, placedAs):
		in.report.add(WrongAnswer, in.item(source), "its answer is for another type of record, tenant, item, size or sides")
	case box.Upright:
		in.report.add(WrongRotation, in.item(source), "item %q must stay upright, and was placed on its side", r.ItemID)
	}
}

// visitAtHome looks for the answer to a record that lies in its home partition.
func (in *input) visitAtHome(r *record, source event.Source) {
	in.home.types.noteChanges(r)
	done := r.message.Offset < in.committed
	if s := in.home.lagging; s != nil && s.source == source && done {
		in.report.add(SeqGap, s.at, "%s", s.detail)
	}
	answer := *in.answers.at(source) & answerBits
	carriedOut := answer > rejection
	if answer != rejection {
		in.noteSent(r, source)
		in.followSettings(r, answer == 0 && in.missingCounter(source, done) != nil)
	}
	switch {
	case answer == 0 && r.due:
		in.countMissing(source, in.missingCounter(source, done))
	case answer == 0 && r.Acknowledge && in.level >= level.Acknowledgements:
		in.countMissing(source, in.missingCounter(source, done))
	case carriedOut && in.isBelow(r.Kind.Since()):
		in.report.add(WrongAnswer, in.item(source), "it has the type %s, and was carried out at level %d", r.Kind, in.level)
	case carriedOut && r.Kind.IsCommand() && (!r.Acknowledge || in.isBelow(level.Acknowledgements)):
		in.report.add(WrongAnswer, in.item(source), "it is a command that has an answer, though it did not ask for one at level 3 or higher")
	case carriedOut && r.Kind.IsCommand():
		in.checkAnnounced(source, done)
	}
}

// isBelow reports whether the partition is known to be below a level here.
func (in *input) isBelow(at int) bool { return in.levelKnown && in.level < at }

// missingCounter returns the report's count for the reason why this partition may lack an answer to a record,
// or nil if it has no reason. The record is done if the partition has published all that it caused.
func (in *input) missingCounter(source event.Source, done bool) *int64 {
	h := in.home
	// A reset answers what the last owner left, after later records had their answers.
	reset := h.wasReset()
	switch {
	case !done && (reset || !h.placements.hasPassed(source) || !h.rejections.hasPassed(source)):
		return &in.report.Waiting
	case reset && in.trimmed && source.Partition != in.Index:
		return &in.report.GivenUp // retention may have taken its forward unread
	case h.placements.mayHaveLost(source) || h.rejections.mayHaveLost(source) || reset && (h.placements.trimmed || h.rejections.trimmed):
		return &in.report.Expired
	}
	return nil
}

// forwardCounter is missingCounter for a record of this partition that has not arrived in the partition that answers it.
func (in *input) forwardCounter(source event.Source, home *input) *int64 {
	done := source.Offset < in.committed
	if home != in {
		done = done && !home.blocked && (!home.trimmed || home.committed >= home.start)
	}
	return home.missingCounter(source, done)
}

func (in *input) countMissing(source event.Source, counter *int64) {
	if counter == nil {
		in.report.add(Unanswered, in.item(source), "it has no placement, cancellation, acknowledgement, order_packed or rejection")
	} else {
		*counter++
	}
}

// conclude makes the checks that need all of the input to have been read.
func (in *input) conclude() {
	for _, e := range in.sent {
		source := event.Source{Partition: in.Index, Offset: e.offset}
		if *in.answers.at(source)&arrived != 0 {
			continue
		}
		counter := in.forwardCounter(source, in.inputs[e.home])
		if in.Genesis.Level() < e.kind.Since() {
			// Below its kind's level a record has no known type, and so is rejected without regard to its tenant's home.
			counter = cmp.Or(counter, in.forwardCounter(source, in.inputs[in.Index%in.Genesis.Partitions]))
		}
		in.countMissing(source, counter)
	}
	if in.home != nil && !in.trimmed && !in.home.wasReset() { // otherwise some settings may be gone
		in.home.types.check(in.report)
	}
	if in.home != nil && in.home.leading != nil && in.committed >= in.end {
		in.report.add(SeqGap, in.home.leading.at, "%s", in.home.leading.detail)
	}
}
