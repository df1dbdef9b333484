package state

import (
	"iter"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// owedEvents are those that a reset has left for its orders, which the next message emits. They are
// numbered, and the tenants' counters include them.
type owedEvents []event.Event

// owedKey tells one owed event from another. A rejection has no seq.
type owedKey struct {
	tenant, orderID string
	seq             int64
}

func keyOf(e event.Event) owedKey {
	d, orderID := decisionOf(e)
	return owedKey{e.Key(), orderID, d.seq}
}

func (o owedEvents) keys() map[owedKey]bool {
	keys := map[owedKey]bool{}
	for _, e := range o {
		keys[keyOf(e)] = true
	}
	return keys
}

// only returns the events that have one of the keys.
func (o owedEvents) only(keys map[owedKey]bool) owedEvents {
	return slices.DeleteFunc(o, func(e event.Event) bool { return !keys[keyOf(e)] })
}

// OwedAmong returns the sources of the orders that have their records among the messages, and events that an earlier
// reset has left for the next message to emit. It reads no message if there are no such events.
func (s *State) OwedAmong(messages iter.Seq[*event.Message]) map[event.Source]bool {
	owed, found := map[event.Source]bool{}, map[event.Source]bool{}
	for _, e := range s.owed {
		if source := event.CauseOf(e); source != nil {
			owed[*source] = true
		}
	}
	if len(owed) == 0 {
		return nil
	}
	for m := range messages {
		source, _, forwarded := s.origin(m)
		if !forwarded {
			source = event.Source{Partition: s.config.Partition, Offset: m.Offset}
		}
		if owed[source] {
			found[source] = true
		}
	}
	return found
}

// addressOf returns an order's event's source and its traceparent, which is nil for a closing.
func addressOf(e event.Event) (source **event.Source, traceparent *string) {
	switch e := e.(type) {
	case *event.Placement:
		return &e.Source, &e.Traceparent
	case *event.BinClosed:
		return &e.Source, nil
	case *event.OrderPacked:
		return &e.Source, &e.Traceparent
	case *event.Rejected:
		return &e.Source, &e.Traceparent
	case *event.Cancelled, *event.Acknowledged: // no order has one
	}
	return nil, nil
}

func traceparentOf(e event.Event) string {
	if _, traceparent := addressOf(e); traceparent != nil {
		return *traceparent
	}
	return ""
}

// forgetSources is for events whose records lay in an items topic that is gone.
func (o owedEvents) forgetSources() {
	for _, e := range o {
		source, _ := addressOf(e)
		*source = nil
	}
}

func (o owedEvents) appendTo(b []byte) []byte {
	b = codec.AppendNumbers(b, int64(len(o)))
	for _, e := range o {
		b = codec.AppendText(b, e.AppendJSON(nil))
		b = codec.AppendText(b, traceparentOf(e))
	}
	return b
}

func (o *owedEvents) readFrom(r *codec.Reader) {
	for range r.Count() {
		value := r.Text()
		e := copyOf([]byte(value), strings.Clone(r.Text()))
		source, _ := addressOf(e)
		if !r.Require(source != nil, "an order's event is damaged") {
			return
		}
		*o = append(*o, e)
	}
}

// copyOf returns the event that a value holds, or nil.
func copyOf(value []byte, traceparent string) event.Event {
	e, _ := event.Parse(value)
	if _, header := addressOf(e); header != nil {
		*header = traceparent
	}
	return e
}

// collector is an Output that keeps copies of an order's events.
type collector []event.Event

func (c *collector) Emit(e event.Event) { *c = append(*c, copyOf(e.AppendJSON(nil), traceparentOf(e))) }

func (*collector) Forward(int32, *event.Message) {}
