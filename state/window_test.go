package state

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestTheWindowMatchesAMapAndAQueue starts just before its blocks are numbered afresh.
func TestTheWindowMatchesAMapAndAQueue(t *testing.T) {
	type key struct {
		tenant int
		id     string
	}
	r := rand.New(rand.NewPCG(1, 2))
	w := window{head: lastHead - 3*blockBytes, index: newWindowIndex(3000)}
	bins, queue, limit := map[key]int64{}, []key(nil), 0
	for bin := int64(1); bin < 200_000; bin++ {
		if bin%10_000 == 1 {
			limit = pick(r, 0, 1, 2, 7, 100, 3000, 3000)
			w.trim(limit)
		}
		for ; len(queue) > limit; queue = queue[1:] {
			delete(bins, queue[0])
		}
		k := key{r.IntN(2) * 500, fmt.Sprint(strings.Repeat("x", r.IntN(2)*124), r.IntN(2*limit+2))}
		want, known := bins[k]
		if got, found := w.find(k.tenant, k.id); found != known || got != want {
			t.Fatalf("step %d: %v gives %d, %v; want %d, %v", bin, k, got, found, want, known)
		}
		if !known {
			w.add(k.tenant, k.id, bin, limit)
			bins[k], queue = bin, append(queue, k)
		}
	}
	if w.head >= lastHead || MaxDedupeWindow*maxEntryBytes/(blockBytes-maxEntryBytes)+2 > lastHead/blockBytes {
		t.Error("places can wrap")
	}
}

func TestTheWindowCostsAtMost64BytesForAUUID(t *testing.T) {
	const limit = 250_000
	var w window
	for i := range 2 * limit {
		w.add(i%1000, fmt.Sprintf("%036d", i), int64(i), limit)
	}
	bytes := 64*cap(w.index) + cap(w.spare)
	for _, block := range w.blocks {
		bytes += cap(block)
	}
	if t.Logf("%.1f bytes an id", float64(bytes)/limit); w.count != limit || bytes > 64*limit {
		t.Errorf("%d ids take %d bytes", w.count, bytes)
	}
}

func TestAForgottenIdCanBeRememberedAgain(t *testing.T) {
	var w window
	w.add(0, "a", 1, 10)
	w.forget(0, "a", 1)
	w.add(0, "a", 2, 10)
	if bin, _ := w.find(0, "a"); bin != 2 {
		t.Errorf("it is in bin %d", bin)
	}
}

// An index of one bucket tells ids apart by one byte of their hash.
func TestTwoIdsWithOneTagAreToldApart(t *testing.T) {
	var w window
	w.add(0, "first", 1, 2)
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

// Tenants often number their items alike, and a search would pass over all the equal hashes.
func TestOneIdHasAnotherHashForEachTenant(t *testing.T) {
	if entryHash(1, 7) == entryHash(2, 7) {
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
		if w.add(0, ids[i%len(ids)], 1, limit); i > limit {
			blocks[&w.blocks[len(w.blocks)-1][0]] = true
		}
	}
	if len(blocks) > 5 || w.index.capacity() > limit+usualSlots {
		t.Errorf("it has used %d blocks, and space for %d ids", len(blocks), w.index.capacity())
	}
}
