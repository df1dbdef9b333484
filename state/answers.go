package state

import (
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// keptAnswers is well over the number of records that an owner publishes at once.
const keptAnswers = 16 << 10

// answers holds, by source partition, the records that had an answer at the last reset.
type answers map[int32]answered

// answered lists the last answers one by one: placements and rejections advance
// separately, so an owner may have died with some records between them unanswered.
type answered struct {
	allBefore int64
	offsets   []int64 // in order, after sort
}

// skips reports whether a record was dealt with before the reset. A record that is
// silent has no answer when it is carried out, so it counts as done if a later record has one.
func (a answers) skips(source *event.Source, silent bool) bool {
	if len(a) == 0 || source == nil {
		return false
	}
	known := a[source.Partition]
	i, found := slices.BinarySearch(known.offsets, source.Offset)
	return found || source.Offset < known.allBefore || silent && i < len(known.offsets)
}

// lists reports whether a record is among those known one by one to have an answer.
func (a answers) lists(partition int32, offset int64) bool {
	_, found := slices.BinarySearch(a[partition].offsets, offset)
	return found
}

func (a answers) add(source *event.Source) {
	if source == nil {
		return
	}
	known := a[source.Partition]
	known.offsets = append(known.offsets, source.Offset)
	if len(known.offsets) > 4*keptAnswers {
		known.sort()
	}
	a[source.Partition] = known
}

// sort puts the offsets in order, and must follow the last add.
func (a answers) sort() {
	for partition, known := range a {
		known.sort()
		a[partition] = known
	}
}

func (a *answered) sort() {
	slices.Sort(a.offsets)
	a.offsets = slices.Compact(a.offsets)
	if extra := len(a.offsets) - keptAnswers; extra > 0 {
		a.allBefore = max(a.allBefore, a.offsets[extra])
		a.offsets = slices.Delete(a.offsets, 0, extra)
	}
}

func (a answers) appendTo(b []byte) []byte {
	b = codec.AppendNumbers(b, int64(len(a)))
	for _, partition := range slices.Sorted(maps.Keys(a)) {
		known, last := a[partition], int64(0)
		b = codec.AppendNumbers(b, int64(partition), known.allBefore, int64(len(known.offsets)))
		for _, offset := range known.offsets {
			b, last = codec.AppendNumbers(b, offset-last), offset
		}
	}
	return b
}

func (a answers) readFrom(r *codec.Reader) {
	for range r.Count() {
		partition, known, last := r.Index(), answered{allBefore: r.Counter()}, int64(0)
		for range r.Count() {
			last += r.Counter()
			known.offsets = append(known.offsets, last)
		}
		a[partition] = known
	}
}
