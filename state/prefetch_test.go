package state

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
)

func TestPrefetchingChangesNothing(t *testing.T) {
	for seed := range uint64(4) {
		plain, log := anyStart(t, seed, 500)
		prefetching, _ := anyStart(t, seed, 500)
		for i := range log {
			prefetching.Prefetch([]*event.Message{&log[i], &log[len(log)-1-i], {Key: log[i].Key, Value: `"item_id":"`}})
			prefetching.PrefetchBins(len(log))
			prefetching.feed(counter{}, log[i])
			plain.feed(counter{}, log[i])
		}
		if !bytes.Equal(prefetching.AppendSnapshot(nil), plain.AppendSnapshot(nil)) {
			t.Errorf("seed %d: the states differ", seed)
		}
	}
}

func TestPrefetchLoadsTheBucketThatApplyWillSearch(t *testing.T) {
	m := newMachine(t, 0, 1)
	for i := range 1000 {
		m.send(counter{}, `{"tenant":"%d","item_id":%d,"size":1}`, i%3, i)
	}
	m.Prefetch([]*event.Message{{Key: "2", Value: `{"item_id":"p-1","size":1}`}, {Key: "new", Value: `{"item_id":"p-2"}`}, {Key: "1", Value: `{"type":"flush"}`}})
	if want := m.window.index.start(idHash(2, "p-1")); !slices.Equal(m.scratch.buckets, []int{want}) {
		t.Errorf("it loads the buckets %v, want %d", m.scratch.buckets, want)
	}
}

func TestTheBinsArePrefetchedOnlyForEnoughMessages(t *testing.T) {
	m := newMachine(t, 0, 1)
	for i := range 399 {
		m.send(counter{}, `{"item_id":%d,"size":0.6}`, i)
	}
	const ids = 399 * 400 / 2 // their sum
	rooms := m.tenants[0].groups.numbered[0].packer.(interface{ Prefetch() int64 }).Prefetch()
	if m.PrefetchBins(99); m.scratch.sum != 0 {
		t.Error("99 messages are enough for a tenant and 399 bins")
	}
	if m.PrefetchBins(100); int64(m.scratch.sum) <= ids+rooms {
		t.Errorf("what it has read adds up to %d: no more than the ids' %d and the packer's %d", m.scratch.sum, ids, rooms)
	}
}
