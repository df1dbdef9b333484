package state

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func useIn(bin int64) use { return use{bin: bin, offset: 3 * bin, digest: uint32(bin) * 0x01010101} }

// keep drops the oldest entries beyond the limit.
func (w *window) keep(limit int) {
	for w.count > limit {
		w.drop(new(w.oldest()))
	}
}

// push adds an entry, and keeps the limit.
func (w *window) push(tenant int, id string, bin int64, limit int) {
	if limit > 0 {
		w.keep(limit - 1)
		w.add(tenant, id, useIn(bin), limit)
	}
}

func TestASmallWindowStaysSmall(t *testing.T) {
	var w window
	for i := range 10_000 {
		w.push(0, strconv.Itoa(i), 1, leastShare)
	}
	if len(w.blocks) != 1 || cap(w.blocks[0]) > 1024 {
		t.Errorf("it has %d blocks, the first of %d bytes", len(w.blocks), cap(w.blocks[0]))
	}
}

func TestTheWindowMatchesAMapAndAQueue(t *testing.T) {
	checkWindow(t, window{})
	checkWindow(t, window{head: lastHead - 3*blockBytes, index: newWindowIndex(3000)})
	if MaxDedupeWindow*maxEntryBytes/(blockBytes-maxEntryBytes)+2 > lastHead/blockBytes {
		t.Error("the places of the longest window can wrap")
	}
}

func checkWindow(t *testing.T, w window) {
	type key struct {
		tenant int
		id     string
	}
	type placed struct {
		key

		bin int64
	}
	r := rand.New(rand.NewPCG(1, 2))
	bins, queue, limit := map[key]int64{}, []placed(nil), 0
	trim := func() {
		for ; len(queue) > limit; queue = queue[1:] {
			if bins[queue[0].key] == queue[0].bin {
				delete(bins, queue[0].key)
			}
		}
	}
	for bin := int64(1); bin < 100_000; bin++ {
		if trim(); bin%5000 == 1 {
			limit = pick(r, 0, 1, 2, 7, 100, 1000, 3000)
			w.keep(limit)
			trim()
		}
		k := key{r.IntN(2) * 500, fmt.Sprint(strings.Repeat("x", r.IntN(2)*124), r.IntN(limit+2))}
		want, known := bins[k]
		switch got, found := w.find(k.tenant, k.id); {
		case found != known || known && got != useIn(want):
			t.Fatalf("step %d: %v gives %v, %v; want %d, %v", bin, k, got, found, want, known)
		case !known:
			w.push(k.tenant, k.id, bin, limit)
			bins[k], queue = bin, append(queue, placed{k, bin})
		case r.IntN(2) == 0:
			w.forget(k.tenant, k.id, want)
			delete(bins, k)
		}
	}
	if w.head >= lastHead {
		t.Error("the blocks were not numbered afresh")
	}
}

func TestTheWindowCostsAtMost64BytesForAUUID(t *testing.T) {
	const limit = 250_000
	var w window
	for i := range 2 * limit {
		w.push(i%1000, fmt.Sprintf("%036d", i), int64(i), limit)
	}
	bytes := 64*cap(w.index) + cap(w.spare)
	for _, block := range w.blocks {
		bytes += cap(block)
	}
	if t.Logf("%.1f bytes an id", float64(bytes)/limit); w.count != limit || bytes > 64*limit {
		t.Errorf("%d ids take %d bytes", w.count, bytes)
	}
}

// All the entries of one id have one hash, so a search would pass over each that stayed in the index.
func TestAnIdThatIsPlacedAndCancelledAgainAndAgainLeavesNothingInTheIndex(t *testing.T) {
	m, seen := newMachine(t, 0, 1), counter{}
	for range 2 {
		for range 300 {
			m.send(seen, `{"item_id":"a","size":0.5}`)
			m.send(seen, `{"type":"cancel","item_id":"a"}`)
			if left := slices.Collect(m.window.index.candidates(idHash(0, "a"), m.window.head)); len(left) > 0 {
				t.Fatalf("after %v, the index has %v", seen, left)
			}
		}
		m.restart()
	}
	if seen["cancelled"] != 600 {
		t.Errorf("the events are %v", seen)
	}
}

// An index of one bucket tells ids apart by one byte of their hash.
func TestTwoIdsWithOneTagAreToldApart(t *testing.T) {
	var w window
	w.push(0, "first", 1, 2)
	for i := range 10_000 {
		if _, found := w.find(0, strconv.Itoa(i)); found {
			t.Fatalf("the id %d is taken for another", i)
		}
		if _, found := w.find(i+1, "first"); found {
			t.Fatalf("tenant %d is taken for another", i+1)
		}
	}
}

func TestAnIndexFindsWhatOverflowedItsBucketUntilThatLeaves(t *testing.T) {
	const lastBucket, entries = 1<<64 - 1, 2*bucketSlots + 1
	x := newWindowIndex(entries)
	for place := range uint32(entries) {
		x.insert(lastBucket, place, 0)
	}
	for head := range uint32(entries + 1) {
		if found := slices.Sorted(x.candidates(lastBucket, head)); len(found) != entries-int(head) || len(found) > 0 && found[0] != head {
			t.Fatalf("from %d on, it finds %v", head, found)
		}
	}
}

func TestABucketsTagsAreComparedAsALoopComparesThem(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var b bucket
		tag, want := uint8(r.Uint32()), uint64(0)
		for slot := range b.tags {
			if b.tags[slot] = tag ^ pick[uint8](r, 0, 0, 1, 0x7f, 0x80, 0xff, uint8(r.Uint32())); b.tags[slot] == tag {
				want |= 1 << slot
			}
		}
		if got := b.tagged(tag); got != want {
			t.Fatalf("of %v, the slots %b have the tag %d, not %b", b.tags, want, tag, got)
		}
	}
}

func TestASearchEndsWhenEveryBucketHasOverflowed(t *testing.T) {
	x := windowIndex{{overflowed: 1}, {overflowed: 1}}
	if found := slices.Collect(x.candidates(0, 0)); found != nil {
		t.Errorf("it finds %v", found)
	}
}

func TestAnIdThatHasLeftStaysOutWhenTheLimitRises(t *testing.T) {
	var w window
	for i := range 30 {
		w.push(0, strconv.Itoa(i), 1, 5+i/10*100)
	}
	for i := range 30 {
		if _, found := w.find(0, strconv.Itoa(i)); found != (i >= 5) {
			t.Errorf("id %d is found: %v", i, found)
		}
	}
}

// Tenants often number their items alike, and a search would pass over all the equal hashes.
func TestOneIdHasAnotherHashForEachTenant(t *testing.T) {
	if idHash(1, "7") == idHash(2, "7") {
		t.Error("two tenants share a hash")
	}
}

func TestAFullWindowReusesItsBlocks(t *testing.T) {
	const limit = 2000 // over three blocks
	var w window
	ids := make([]string, 2*limit)
	for i := range ids {
		ids[i] = fmt.Sprintf("%0100d", i)
	}
	blocks := map[*byte]bool{}
	for i := range 20 * limit {
		if w.push(0, ids[i%len(ids)], 1, limit); i > limit {
			blocks[&w.blocks[len(w.blocks)-1][0]] = true
		}
	}
	if len(blocks) > 5 || w.index.capacity() > limit+usualSlots {
		t.Errorf("it has used %d blocks, and space for %d ids", len(blocks), w.index.capacity())
	}
}
