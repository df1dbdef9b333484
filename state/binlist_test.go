package state

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// plainBin is what a binList holds of a bin.
type plainBin struct {
	id       int64
	manifest string
}

func (l *binList) plain(b *bin) plainBin {
	if b == nil {
		return plainBin{}
	}
	return plainBin{b.id, string(l.manifest(b))}
}

func TestABinListEqualsAPlainSlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var list binList
	var plain []plainBin
	var scratch []byte
	id := int64(0)
	for step := range 6000 {
		switch growing := step/1000%2 == 0; {
		case step == 4999: // remove so many from inside the loop that the list is compacted meanwhile
			visited := slices.Clone(plain)
			for b := range list.all {
				if visited[0] != list.plain(b) {
					t.Fatalf("the loop is at bin %d, want %d", b.id, visited[0].id)
				}
				if visited = visited[1:]; b.id%30 != 0 {
					list.remove(b)
				}
			}
			plain = slices.DeleteFunc(plain, func(b plainBin) bool { return b.id%30 != 0 })
		case len(plain) == 0 || growing == (random.IntN(4) > 0):
			id += 1 + random.Int64N(2)
			plain = append(plain, list.plain(list.add(bin{id: id})))
		default:
			i := pick(random, 0, len(plain)-1, random.IntN(len(plain)))
			list.remove(list.find(plain[i].id))
			plain = slices.Delete(plain, i, i+1)
		}

		if len(plain) > 0 {
			changed := &plain[pick(random, len(plain)/2, random.IntN(len(plain)))]
			if step%50 == 0 {
				list.clearManifest(list.find(changed.id))
				changed.manifest = ""
			}
			lines := bytes.Repeat([]byte{byte(step)}, random.IntN(60))
			list.extendManifest(list.find(changed.id), lines, &scratch)
			changed.manifest += string(lines)
		}
		if !list.equals(plain, id+1-random.Int64N(200)) {
			t.Fatalf("they differ after step %d", step)
		}
		reserved := 0
		for _, b := range plain {
			reserved += slotBytes(len(b.manifest))
		}
		if cap(list.entries) > 8*len(plain)+16 || list.reserved != reserved || step%50 != 0 && cap(list.manifests) > 16*reserved+1024 {
			t.Fatalf("%d bins keep space for %d, and %d bytes count as %d and keep %d", len(plain), cap(list.entries), reserved, list.reserved, cap(list.manifests))
		}
	}
}

// equals reports whether every way of reading the list agrees with the plain slice. It looks for one id.
func (l *binList) equals(plain []plainBin, wanted int64) bool {
	var oldest, newest, found, first plainBin
	if len(plain) > 0 {
		oldest, newest = plain[0], plain[len(plain)-1]
	}
	if i := slices.IndexFunc(plain, func(b plainBin) bool { return b.id == wanted }); i >= 0 {
		found = plain[i]
	}
	for b := range l.all {
		first = l.plain(b)
		break
	}
	forward, backward := slices.Collect(l.all), slices.Collect(l.backward)
	slices.Reverse(backward)
	return slices.EqualFunc(forward, plain, func(b *bin, want plainBin) bool { return l.plain(b) == want }) && slices.Equal(backward, forward) &&
		l.open == len(plain) && first == oldest && l.plain(l.oldest()) == oldest && l.plain(l.newest()) == newest && l.plain(l.find(wanted)) == found
}

// Each move copies a manifest, so one that moved with every item would make a large bin slow to fill.
func TestManifestsThatGrowInTurnAreCopiedAFewTimesInAll(t *testing.T) {
	const bins, items, lineBytes = 4, 3000, 30
	var list binList
	var scratch []byte
	for id := range int64(bins) {
		list.add(bin{id: id})
	}
	copied := 0
	for i := range int64(bins * items) {
		before := slices.Clone(list.entries)
		list.extendManifest(list.find(i%bins), make([]byte, lineBytes), &scratch)
		for j, b := range before {
			if list.entries[j].start != b.start {
				copied += int(b.bytes)
			}
		}
	}
	if all := bins * items * lineBytes; copied > 30*all || cap(list.manifests) > 2*all || cap(scratch) > all {
		t.Errorf("for %d bytes, %d were copied, and %d and %d are held", all, copied, cap(list.manifests), cap(scratch))
	}
}

func TestCountBelowMatchesABinarySearch(t *testing.T) {
	var ids []int64
	for length := range int64(40) {
		for id := range 3*length + 3 {
			if want, _ := slices.BinarySearch(ids, id); countBelow(ids, id) != want {
				t.Fatalf("of %v, %d are below %d, not %d", ids, want, id, countBelow(ids, id))
			}
		}
		ids = append(ids, 3*length+1)
	}
}
