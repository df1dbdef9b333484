package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
)

// Apply decodes and applies the partition's next message. A bad one is rejected through out. The
// only error is [ErrNewer], after which the state must not be used.
//
// A message with a negative offset comes from no broker: its events have no source,
// and no times unless it has one.
func (s *State) Apply(m *event.Message, out Output) error {
	s.step = step{message: m, offset: m.Offset, out: out, time: min(max(m.Time, 0), codec.LastTime)}
	err := s.apply(m)
	s.step = step{}
	return err
}

// ApplyRecord applies a record that a program has made, with no broker and no JSON. A bad one is
// rejected through out. The record is never forwarded, and its events have no source and no times.
func (s *State) ApplyRecord(r *event.Record, out Output) {
	s.step = step{offset: -1, out: out}
	problem := r.Check()
	if problem == nil {
		problem = s.requireKind(r.Kind)
	}
	s.closeAbandoned()
	s.answer(r, problem)
	s.step = step{}
}

func (s *State) requireKind(kind event.Kind) *event.Problem {
	if err := level.Require(kind.Since(), s.Level()); err != nil {
		return event.NewProblem(event.Invalid, "type %q %v", kind, err)
	}
	return nil
}

// apply finds the partition that answers a message, and answers it if that is this one.
func (s *State) apply(m *event.Message) error {
	wrappings := WrappingsOf(m, s.config.Pipeline, s.Level())
	record, problem := event.DecodeWith(m, s.Level(), wrappings)
	if record.Tenant == "" && wrappings == event.ValueWrappings {
		problem = explainRefusedKey(problem, m)
	}
	if record.Kind.IsOwn() {
		if done, err := s.followLevel(); done || err != nil {
			return err
		}
	}
	home := s.home(&record)
	if home != s.config.Partition && s.mustStay(m, record.Kind) {
		problem = event.NewProblem(event.Invalid, "the %s was sent while the pipeline's level was rising: send it again", record.Kind)
		record = event.Record{Tenant: record.Tenant, Order: record.Order, Traceparent: record.Traceparent}
		home = s.config.Partition
	}
	if home != s.config.Partition {
		s.closeAbandoned()
		s.forward(home, &record)
		return nil
	}
	repeat := s.locate(m)
	s.closeAbandoned()
	if !repeat {
		s.answer(&record, problem)
	}
	return nil
}

// mustStay reports whether a record is answered here, though its tenant has another home. Below the level at
// which its kind starts, a record has no home. So it may have been forwarded here as one of no known kind, or
// rejected here before a reset raised the level. Forwarding the record now could give it a second answer.
// Likewise a record may have been answered here under the tenant that its key named below level 3.
func (s *State) mustStay(m *event.Message, kind event.Kind) bool {
	hasOutputs := s.config.Partition < s.config.Partitions
	if !hasOutputs {
		return false
	}
	if kind.Since() == level.First {
		return s.Level() >= level.Wrappings && s.answered.lists(s.config.Partition, m.Offset)
	}
	_, _, forwarded := s.origin(m)
	return forwarded || s.answered.lists(s.config.Partition, m.Offset)
}

// answer carries a record out, or rejects it for its problem.
//
// After a reset the state meets records that have their answer. They get no second one, but
// the settings and the time that they carry still matter.
func (s *State) answer(r *event.Record, problem *event.Problem) {
	closesSilently := r.Kind.IsCommand() && r.Kind != event.KindConfigure && !r.Acknowledge
	if problem != nil && s.rejectsAfterReset {
		closesSilently = false // a record that cannot be decoded always has an answer
	}
	answered := s.answered.skips(s.step.source, closesSilently)
	if problem == nil && (!answered || s.appliesAgain(r.Kind)) {
		problem = s.carryOut(r)
	}
	switch {
	case answered:
	case problem != nil:
		s.reject(r, problem)
	case r.Acknowledge && r.Kind.IsCommand():
		s.acknowledge(r)
	}
}

// appliesAgain reports whether a record that counts as answered is carried out after a reset.
func (s *State) appliesAgain(kind event.Kind) bool {
	if kind != event.KindConfigure {
		return kind.IsOwn()
	}
	// A reset to a higher level must not overturn the rejection of a configure.
	source := s.step.source
	rejected := s.answered.lists(source.Partition, source.Offset) && !s.carriedOut.lists(source.Partition, source.Offset)
	return s.Level() == level.First || !rejected
}

func (s *State) carryOut(r *event.Record) *event.Problem {
	if s.turnsAway(r) {
		return notAdmitted(r.Tenant)
	}
	if s.Level() >= level.Acknowledgements && !r.Kind.IsOwn() {
		s.step.closer = s.step.source
	}
	switch r.Kind {
	case event.KindItem:
		return s.place(r)
	case event.KindOrder:
		return s.packOrder(r)
	case event.KindConfigure:
		return s.configure(r)
	case event.KindFlush:
		s.flush(r)
	case event.KindClose:
		return s.closeOne(r)
	case event.KindCancel:
		return s.cancel(r)
	case event.KindTick, event.KindDefaults:
		return s.control(r.Kind)
	case event.KindUnknown: // it always comes with a problem
	}
	return nil
}

func (s *State) reject(r *event.Record, problem *event.Problem) {
	e := &s.scratch.rejected
	*e = event.Rejected{
		Tenant: r.Tenant, OrderID: r.OrderID(), ItemID: r.ItemID, Reason: problem.Reason, Message: problem.Message, Cause: problem.Cause, First: problem.First,
		Source: s.step.source, Original: s.appendOriginal(e.Original[:0], r), Traceparent: r.Traceparent,
	}
	s.step.out.Emit(e)
	*e = event.Rejected{Original: e.Original} // let go of the message's memory
}

// appendOriginal appends the value that a record was sent as, or would be, cut to the limit.
func (s *State) appendOriginal(b []byte, r *event.Record) []byte {
	if m := s.step.message; m != nil {
		return append(b, m.Value[:min(len(m.Value), event.MaxValueBytes)]...)
	}
	b = r.AppendJSON(b)
	return b[:min(len(b), event.MaxValueBytes)]
}

func (s *State) acknowledge(r *event.Record) {
	e := &event.Acknowledged{
		Tenant: r.Tenant, Command: r.Kind.String(), BinsClosed: s.step.closings,
		Time: s.step.time, Source: s.step.source, Traceparent: r.Traceparent,
	}
	if r.Kind == event.KindConfigure {
		e.Settings = new(s.rulesOf(s.byName[r.Tenant]).InForce())
	}
	s.step.out.Emit(e)
}
