package audit

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
)

// mark is what is known about one offset of the items topic. Two bytes a record let
// an audit hold a week of a busy pipeline.
type mark uint16

const (
	present mark = 1 << 15 // a committed record lies there
	arrived mark = 1 << 14 // its forward reached its home

	// The other bits hold its answer: none, a rejection, or the fingerprint of any other.
	answerBits      = arrived - 1
	rejection  mark = 1
)

var seed = maphash.MakeSeed()

// subject is what a placement, a cancellation or an acknowledgement repeats of the record that it answers.
type subject struct {
	kind           event.Kind
	tenant, itemID string
	size           event.Quantity // of an item
	extent         event.Sides    // of an item, as placed under 3d
}

// fingerprint tells one subject from another, but for 1 case in 16,382.
func (s subject) fingerprint() mark {
	return rejection + 1 + mark(maphash.Comparable(seed, s)%uint64(answerBits-rejection))
}

const pageMarks = 1024

// answers holds a mark for each offset, in pages named by their first.
type answers map[event.Source]*[pageMarks]mark

func (a answers) at(source event.Source) *mark {
	within := source.Offset & (pageMarks - 1)
	source.Offset -= within
	page := a[source]
	if page == nil {
		page = new([pageMarks]mark)
		a[source] = page
	}
	return &page[within]
}

// answer notes an answer of any type, and reports whether it names its source.
func (a *auditor) answer(at place, log *answerLog, source *event.Source, answer mark) bool {
	if source == nil {
		a.report.add(WrongAnswer, at, "it names no source")
		return false
	}
	s, ok := log.spans[source.Partition]
	if !ok {
		s.lowest = source.Offset
	}
	log.spans[source.Partition] = span{s.lowest, source.Offset}
	if m := a.answers.at(*source); *m&answerBits == 0 {
		*m |= answer
	} else {
		a.report.add(AnsweredTwice, at, "it is a second answer to %s", a.item(*source))
	}
	return true
}

// findAnswersWithoutRecord reports answers to records that no reader of the input can see.
func (a *auditor) findAnswersWithoutRecord() {
	for _, source := range slices.SortedFunc(maps.Keys(a.answers), compareSources) {
		for _, m := range a.answers[source] {
			if m&answerBits != 0 && m&present == 0 && !a.hasExpired(source) {
				a.report.add(WrongAnswer, a.item(source), "an answer names this offset, where no client's committed record lies")
			}
			source.Offset++
		}
	}
}

// hasExpired reports whether a source lies before the part of the items topic that was read.
func (a *auditor) hasExpired(source event.Source) bool {
	known := source.Partition >= 0 && int(source.Partition) < len(a.inputs)
	return known && source.Offset < a.inputs[source.Partition].start
}

func compareSources(a, b event.Source) int {
	return cmp.Or(cmp.Compare(a.Partition, b.Partition), cmp.Compare(a.Offset, b.Offset))
}

func (a *auditor) item(source event.Source) place {
	return place{a.Topics.Items, source.Partition, source.Offset}
}
