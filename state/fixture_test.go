package state

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// recorder keeps copies of what a state puts out.
type recorder struct {
	events   []event.Event
	forwards []event.Message // each with its home as the partition
}

func (r *recorder) Emit(e event.Event) {
	kept, err := event.Parse(e.AppendJSON(nil))
	if err != nil {
		panic(err)
	}
	switch e := e.(type) {
	case *event.Placement:
		kept.(*event.Placement).Traceparent = e.Traceparent
	case *event.Cancelled:
		kept.(*event.Cancelled).Traceparent = e.Traceparent
	case *event.Acknowledged:
		kept.(*event.Acknowledged).Traceparent = e.Traceparent
	case *event.OrderPacked:
		kept.(*event.OrderPacked).Traceparent = e.Traceparent
	case *event.BinClosed:
	case *event.Rejected:
		kept.(*event.Rejected).Traceparent = e.Traceparent
	}
	r.events = append(r.events, kept)
}

func (r *recorder) Forward(home int32, m *event.Message) {
	r.forwards = append(r.forwards, event.Message{Partition: home, Key: m.Key, Value: m.Value, Headers: slices.Clone(m.Headers)})
}

// counter counts events by reason, placements as "", and cancellations as "cancelled".
type counter map[event.Reason]int

func (c counter) Emit(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		c[""]++
	case *event.Cancelled:
		c["cancelled"]++
	case *event.Acknowledged:
		c["acknowledged"]++
	case *event.BinClosed:
		c[e.Reason]++
	case *event.Rejected:
		c[e.Reason]++
	}
}

func (counter) Forward(int32, *event.Message) {}

// machine is a state and the offset of its next message.
type machine struct {
	*State

	tb   testing.TB
	next int64
}

func newMachine(tb testing.TB, partition, partitions int32) *machine {
	return newMachineAt(tb, level.Newest, partition, partitions)
}

func newMachineAt(tb testing.TB, at int, partition, partitions int32) *machine {
	s, err := New(Config{Level: at, Pipeline: "pipe", Partition: partition, Partitions: partitions, Defaults: Defaults{Settings: event.DefaultSettings(), DedupeWindow: 1000}})
	if err != nil {
		tb.Fatal(err)
	}
	return &machine{State: s, tb: tb}
}

func (m *machine) feed(out Output, message event.Message) {
	message.Offset = m.next
	m.next++
	if err := m.Apply(&message, out); err != nil {
		m.tb.Fatal(err)
	}
}

// send feeds a value with the key "acme".
func (m *machine) send(out Output, format string, args ...any) {
	m.feed(out, event.Message{Key: "acme", Time: 1, Value: fmt.Sprintf(format, args...)})
}

// restart goes on from a snapshot.
func (m *machine) restart() {
	var err error
	snapshot := m.AppendSnapshot(nil)
	if m.State, err = Restore(snapshot); err != nil {
		m.tb.Fatal(err)
	}
	clear(snapshot) // the state must keep no part of it
}

// tenantAt returns a tenant whose home is that one of two partitions.
func tenantAt(home int32) string {
	tenant := "a"
	for event.Home(tenant, 2) != home {
		tenant += "a"
	}
	return tenant
}
