package audit

import (
	"fmt"

	"github.com/stowage/stowage/event"
)

// tenant merges one tenant's placements, cancellations and closings by seq, and follows its bins.
type tenant struct {
	*home

	name     string
	closings []closing // not yet merged
	seq      int64
	epoch    int16 // of the last event
	whole    bool  // retention has deleted none of its events after the last one merged
	gaps     int   // in seq so far, excused or not

	lastAnswered *event.Source // of the last placement or cancellation that was merged

	open     map[int64]*bin
	closedAt map[int64]int64 // the seq of each bin's closing
	highest  int64           // bin id
}

// queue holds a closing until the placements before it have been merged.
func (t *tenant) queue(at written, c *event.BinClosed) {
	t.closings = append(t.closings, t.summarize(at, c))
}

// merge moves on to a placement or a cancellation, and merges the closings before it.
func (t *tenant) merge(at written, seq int64, source event.Source) {
	for len(t.closings) > 0 && t.closings[0].seq <= seq && (t.closings[0].epoch <= at.epoch || t.isOwed(t.closings[0].written)) {
		c := t.nextClosing(&source)
		t.pastClosingsCut = true
		if gap := t.advance(c.written, c.seq); gap != "" && c.epoch == at.epoch {
			t.report.add(SeqGap, c.place, "%s", gap)
		}
		t.whole = t.whole || t.lastAnswered != nil || !t.placements.trimmed
		t.close(&c)
	}
	switch gap := t.advance(at, seq); {
	case gap == "":
	case len(t.closings) > 0 && t.closings[0].epoch == at.epoch:
		t.report.add(SeqGap, at.place, "%s", gap)
	case t.lagging == nil && at.epoch == t.home.epoch:
		t.lagging = &possibleGap{at.place, gap, source}
	}
	t.lastAnswered = &source
	t.whole = t.whole || t.pastClosingsCut
}

// finish merges the closings that no placement follows.
func (t *tenant) finish() {
	for len(t.closings) > 0 {
		c := t.nextClosing(nil)
		if gap := t.advance(c.written, c.seq); gap != "" && t.leading == nil && c.epoch == t.home.epoch {
			t.leading = &possibleGap{at: c.place, detail: gap}
		}
		t.whole = t.whole || t.lastAnswered != nil || !t.placements.trimmed
		t.close(&c)
	}
}

// nextClosing takes a closing from the queue, given the source of the answer that follows it, if any.
func (t *tenant) nextClosing(following *event.Source) closing {
	c := t.closings[0]
	t.closings = t.closings[1:]
	t.noteSource(&c, following)
	return c
}

// advance moves to an event's seq. It describes the gap before it, unless there is none
// or retention or a reset explains it.
func (t *tenant) advance(at written, seq int64) (gap string) {
	last, reset := t.seq, at.epoch > t.epoch
	t.seq = max(last, seq)
	if !t.isOwed(at) {
		t.epoch = at.epoch
	}
	switch {
	case seq <= last:
		t.report.add(SeqRepeated, at.place, "tenant %q has seq %d after %d", t.name, seq, last)
	case seq > last+1:
		t.gaps++
		if t.whole && !reset {
			return fmt.Sprintf("tenant %q has no event between seq %d and %d", t.name, last, seq)
		}
	}
	return ""
}
