package audit

import (
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
)

// effects is what the events say that one record of the items topic did to bins. It is kept for each acknowledged
// command, and for each record that a closing names, unless the record's own answer is next to the closing in seq.
type effects struct {
	closings  []closing
	announced int64 // by the acknowledgement
	found     bool  // the record has been read
}

// recordEffects holds effects by the place of their record.
type recordEffects map[event.Source]*effects

func (r recordEffects) of(source event.Source) *effects {
	if r[source] == nil {
		r[source] = new(effects)
	}
	return r[source]
}

// checkSourceGiven checks that a closing names a source if its reason calls for one, and only if that allows one.
func (t *tenant) checkSourceGiven(c *closing) {
	switch {
	case c.source != nil && (c.reason == event.MaxAge || c.reason == event.Reset):
		t.breach(WrongSource, c.place, c.bin, "closes with the reason %q, and names a source", c.reason)
	case c.source == nil && t.namesSources && (c.reason == event.Flush || c.reason == event.Manual):
		t.breach(WrongSource, c.place, c.bin, "closes with the reason %q, and names no source", c.reason)
	}
	t.namesSources = t.namesSources || c.source != nil
}

// noteSource keeps a closing for checkClosings, unless an item or a cancel next to it in seq explains it.
// The source of the tenant's next answer is nil if there is none.
func (t *tenant) noteSource(c *closing, next *event.Source) {
	if c.source == nil || c.reason == event.Planned { // checkOrder judges the source of an order's events
		return
	}
	isSource := func(answered *event.Source) bool { return answered != nil && *answered == *c.source }
	if !c.needsCommand() && (isSource(t.lastAnswered) || isSource(next)) {
		return
	}
	e := t.effects.of(*c.source)
	e.closings = append(e.closings, *c)
}

func (c *closing) needsCommand() bool {
	return c.reason == event.Flush || c.reason == event.Manual || c.reason == event.Reconfigured
}

// canCause reports whether a record that is carried out can close a bin in that way.
func (r *record) canCause(c *closing) bool {
	switch {
	case r.Tenant != c.tenant:
		return false
	case c.reason == event.Flush:
		return r.Kind == event.KindFlush && (r.Group == "" || r.Group == c.group)
	case c.reason == event.Manual:
		return r.Kind == event.KindClose && r.BinID == c.bin
	case c.reason == event.Reconfigured:
		return r.Kind == event.KindConfigure
	case c.reason == event.Emptied:
		return r.Kind == event.KindCancel
	default:
		return r.Kind == event.KindItem || r.Kind == event.KindConfigure
	}
}

// checkClosings compares a record with the closings that name it.
func (in *input) checkClosings(r *record, source event.Source, answer mark) {
	e := in.effects[source]
	if e == nil {
		return
	}
	e.found = true
	for _, c := range e.closings {
		// After a reset, a record may be answered anew, though its closing was published before.
		answeredElsewhere := answer == rejection || answer != 0 && !r.Kind.IsCommand()
		if !r.canCause(&c) || answeredElsewhere && in.report.Resets == 0 {
			in.report.add(WrongSource, c.place, "bin %d of tenant %q names %s, which did not close it", c.bin, c.tenant, in.item(source))
		}
	}
}

// checkAnnounced compares an acknowledgement with the closings of its command, which lies in its home partition.
// The command is done if the partition has published all that it caused.
func (in *input) checkAnnounced(source event.Source, done bool) {
	e := in.effects[source]
	if e == nil || in.home.wasReset() {
		return
	}
	closed := int64(len(e.closings))
	if closed > e.announced || closed < e.announced && done && !in.home.closingsTrimmed {
		in.report.add(WrongAnswer, in.item(source), "its acknowledgement has bins_closed %d, but %d name it as their source", e.announced, closed)
	}
}

// findClosingsWithoutRecord reports closings whose source no reader of the input can see.
func (a *auditor) findClosingsWithoutRecord() {
	for _, source := range slices.SortedFunc(maps.Keys(a.effects), compareSources) {
		if e := a.effects[source]; !e.found && !a.hasExpired(source) {
			for _, c := range e.closings {
				a.report.add(WrongSource, c.place, "bin %d of tenant %q names %s, where no client's committed record lies", c.bin, c.tenant, a.item(source))
			}
		}
	}
}
