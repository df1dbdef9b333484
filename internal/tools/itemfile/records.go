package itemfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/layout"
)

// Records yields the file's records in order, or sorted under Flags.LargestFirst.
// It may be ranged over again, unless the file is streaming. An error comes last,
// and means that the rest could not be read.
func (f *File) Records(ctx context.Context) iter.Seq2[Record, error] {
	if f.flags.LargestFirst {
		return largestFirst(f.recordsInOrder(ctx), f.needs)
	}
	return f.recordsInOrder(ctx)
}

// errStopped ends a reading whose caller wants no more records.
var errStopped = errors.New("stopped")

func (f *File) recordsInOrder(ctx context.Context) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		if f.input.live != nil {
			yield(Record{}, fmt.Errorf("%s was streamed, and cannot be read again", f.Name()))
			return
		}
		if f.firstStreamed = math.MaxInt; f.Streaming() {
			f.input.live, f.firstStreamed = f.input.pipe.reader(ctx), f.seen.lastLine+1
		}
		f.remarks = new(remarks)
		b := builder{File: f, yield: yield, tenant: cmp.Or(grid.Tidy(f.flags.Tenant), defaultTenant)}
		if err := f.each(ctx, b.read); err != nil && !errors.Is(err, errStopped) {
			yield(Record{}, fmt.Errorf("%s: %w", f.Name(), err))
		}
	}
}

// builder makes records of entries, during one reading.
type builder struct {
	*File

	yield  func(Record, error) bool
	tenant string // for records that name none
	items  int    // the rows of items so far, the bad ones too
	totals *totalFinder
	above  [layout.Roles]grid.Cell // the last tenant and group that a row had
	value  []byte
}

// read yields an entry's records.
func (b *builder) read(e *entry) error {
	if !e.isItem() {
		r := b.decode(e, e.raw, number{})
		if !r.Command {
			b.items++
			r.Cells = b.ownCells(e)
		}
		b.remarks.see(e.hints, e.row.Line)
		return b.emit(&r)
	}
	if e.row.Line >= b.firstStreamed {
		b.observe(e)
	}
	if b.totals == nil {
		b.totals = b.newTotalFinder()
	}
	if err := b.revise(e.row.Line); err != nil {
		return err
	}
	if b.totals.isTotal(e) {
		b.skip(e, e.hints&(totalHint|oddTotalHint), "a total")
		return nil
	}
	if err := b.revise(e.row.Line); err != nil { // the unit of a labelled row counts only now
		return err
	}
	return b.readItems(e)
}

// readItems yields the items of a row that is no total.
func (b *builder) readItems(e *entry) error {
	b.items++
	b.fillNames(e)
	if e.cells[layout.Size].Merged {
		if e.cells[layout.ID].Merged {
			b.skip(e, mergedHint, "part of the item above")
			return nil
		}
		e.reject(event.Invalid, "size is merged with the row above: unmerge it, and give each row its own")
	}
	count := b.quantity(e)
	if count == 0 {
		b.skip(e, zeroHint, "a quantity of 0")
		return nil
	}
	size, shape := b.number(e, layout.Size), b.shape(e)
	b.remarks.see(e.hints, e.row.Line)
	cells, volume, id := b.ownCells(e), shape.volume, e.cells[layout.ID]
	for k := int64(1); k <= count; k++ {
		one := size
		if b.flags.SizePer == "row" {
			one = size.share(k, count)
		}
		if b.choice.VolumePerRow {
			shape.volume = volume.share(k, count)
		}
		if b.choice.Has(layout.Quantity) && e.flaw == nil && id.Text != "" {
			e.cells[layout.ID], e.verbatim = grid.Cell{Text: id.Text + "#" + strconv.FormatInt(k, 10)}, false
		}
		r := b.decode(e, b.encode(e, one, &shape), one)
		r.Cells, r.sides = cells, [3]event.Quantity{shape.sides[0].value, shape.sides[1].value, shape.sides[2].value}
		if err := b.emit(&r); err != nil || r.Problem != nil { // a bad row is rejected once
			return err
		}
	}
	return nil
}

func (b *builder) emit(r *Record) error {
	if !b.yield(*r, nil) {
		return errStopped
	}
	return nil
}

func (b *builder) skip(e *entry, why hint, reason string) {
	b.remarks.see(why, e.row.Line)
	if b.keepCells {
		b.remarks.skipped = append(b.remarks.skipped, SkippedRow{Line: e.row.Line, Cells: b.ownCells(e), Reason: reason})
	}
}

// fillNames gives a row the id, tenant and group that it lacks.
func (b *builder) fillNames(e *entry) {
	if !b.hasIDs {
		e.cells[layout.ID], e.verbatim = grid.Cell{Text: b.idPrefix + strconv.Itoa(b.items)}, false
	}
	for _, r := range [...]layout.Role{layout.Tenant, layout.Group} {
		if e.cells[r].Text != "" {
			b.above[r] = e.cells[r]
		} else if b.flags.FillDown && b.above[r].Text != "" {
			e.cells[r], e.verbatim = b.above[r], false
		}
	}
	e.hints.set(noGroupHint, b.warnsOfGroups && e.cells[layout.Group].Text == "")
	if e.cells[layout.Tenant].Text == "" {
		e.hints.set(noTenantHint, b.choice.Has(layout.Tenant))
		e.cells[layout.Tenant] = grid.Cell{Text: b.tenant}
	}
}

// decode makes a record of a value, as the pipeline will read it.
func (b *builder) decode(e *entry, value string, size number) Record {
	r := Record{Line: e.row.Line, Key: b.tenant, Value: value, Problem: e.flaw}
	if e.flaw == nil || e.flaw.Reason != event.Malformed || value != e.raw { // else it is not even JSON
		decoded, problem := event.Decode(new(r.Message()), level.Newest)
		r.Key, r.ItemID, r.Size, r.Command = decoded.Tenant, decoded.ItemID, decoded.Size, isCommand(decoded.Kind)
		r.group, r.volume = decoded.Group, decoded.Volume
		if r.Problem = cmp.Or(e.flaw, problem); size.isNumber && size.value <= 0 && decoded.ItemID != "" && decoded.Tenant != "" {
			r.Problem = e.flaw
		}
		b.remarks.seeNames(decoded.Tenant, decoded.Group)
	}
	if r.Problem != nil && r.Problem.Reason == event.Malformed && b.choice.Has(layout.Tenant) {
		r.Key = "" // whose it is cannot be told
	}
	return r
}

// isCommand reports whether a record of this kind is passed on as it is, like a flush or a cancel.
func isCommand(kind event.Kind) bool { return kind != event.KindItem && kind != event.KindUnknown }
