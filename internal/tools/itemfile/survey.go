package itemfile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// evidence is what a reading of every row finds, for the doubts and for what each of their readings would give.
type evidence struct {
	records, items, rejected int64
	weight, volume           float64
	longest                  float64
	// tooHeavy, tooBulky and tooLong count the items that are over the limits as they were typed.
	tooHeavy, tooBulky, tooLong int64

	units  [measure.Dimensions]unitEvidence
	counts []counted // for each of choice.quantities
	totals totalEvidence

	hidden, merged, failed, uncalculated, otherTable sighting
	multiplied                                       sighting        // sizes such as "3 x 10 kg"
	unnamed                                          [roles]sighting // rows with no tenant or group, below one that has it
	repeats                                          [roles]bool     // a row has spelt out the name of the row above
	rule                                             *doubt
}

type counted struct {
	several bool // some row has another quantity than 1
	sum     float64
	bulky   int64 // the rows of over 100
}

// survey reads every row as Records will, and returns the first doubt.
func (f *File) survey(ctx context.Context) error {
	f.units = f.flags.wantedUnits()
	p := f.newPass()
	f.seen = &p.seen
	if err := p.eachLine(ctx, func(*line) error { return nil }); err != nil {
		return err
	}
	if err := f.firstDoubt(f.seen); err != nil {
		return err
	}
	f.settleUnits()
	if d := f.doubtOfLimits(); d != nil {
		return d
	}
	return nil
}

func (f *File) firstDoubt(seen *evidence) error {
	if seen.otherTable.count > 0 {
		return fmt.Errorf("line %d starts another table, with the heading %s: save each table as a file of its own", seen.otherTable.line, grid.Quote(seen.otherTable.text))
	}
	if d := f.doubtOfRows(seen); d != nil {
		return d
	}
	for d := measure.Weight; d < measure.Dimensions; d++ {
		if doubt := f.doubtOfUnits(d, &seen.units[d]); doubt != nil {
			return f.excuse(d, doubt)
		}
	}
	if d := cmp.Or(f.doubtOfTotals(&seen.totals), f.doubtOfQuantity(seen), f.doubtOfNames(seen), seen.rule); d != nil {
		return d
	}
	return nil
}

func (f *File) doubtOfRows(seen *evidence) *doubt {
	switch {
	case seen.hidden.count > 0 && f.flags.HiddenRows == "":
		return newDoubt(likeliestFirst, "The sheet hides %s, the first on line %d.", cli.Count(seen.hidden.count, "row"), seen.hidden.line).
			or("only the rows that show are packed", "--hidden-rows", "skip").or("all are", "--hidden-rows", "keep")
	case seen.uncalculated.count > 0 && f.flags.ErrorCells == "":
		return newDoubt(mustMend, "The file has no value for %s, such as %s. Open it in a spreadsheet program and save it.", cli.Count(seen.uncalculated.count, "formula"), seen.uncalculated).
			or("their rows are rejected", "--error-cells", "reject")
	case seen.failed.count > 0 && f.flags.ErrorCells == "":
		return newDoubt(likeliestFirst, "Formulas have failed in %s, such as %s.", cli.Count(seen.failed.count, "cell"), seen.failed).
			or("their rows are rejected", "--error-cells", "reject")
	case seen.multiplied.count > 0 && f.flags.ErrorCells == "":
		return f.doubtOfTimes(seen.multiplied)
	case seen.merged.count > 0 && f.flags.MergedRows == "":
		return newDoubt(likeliestFirst, "%s is merged with the row above, but each row has its own weight.", seen.merged).
			or("such rows are one item, with the sum of their weights", "--merged-rows", "join").or("each is an item", "--merged-rows", "apart")
	}
	return nil
}

// doubtOfTimes is about sizes that have a count in them.
func (f *File) doubtOfTimes(first sighting) *doubt {
	d := newDoubt(likeliestFirst, "%s has both a count and a size in %s, such as %s.", f.show(f.index[Size]), cli.Count(first.count, "cell"), first)
	if len(f.quantities) == 0 && f.flag(Quantity) == "" {
		column := f.flagValue(f.index[Size])
		d.offer("a row is that many items of that size", Size.flag(), column, Quantity.flag(), column)
	} else { // the count may be of what each item holds
		d.confidence = mustMend
		d.cause += " Write the weight of one item there."
	}
	return d.or("their rows are rejected", "--error-cells", "reject")
}

// doubtOfNames is about a tenant or group that is written once, above the rows that belong to it.
func (f *File) doubtOfNames(seen *evidence) *doubt {
	for _, r := range []Role{Tenant, Group, Order} {
		if blank := seen.unnamed[r]; blank.count > 0 && !seen.repeats[r] && f.flags.FillDown == nil && !f.hasOwnFields() {
			return newDoubt(likeliestFirst, "Line %d has no %s in %s, below one that has %s.", blank.line, r, f.show(f.index[r]), grid.Quote(blank.text)).
				or("such a row belongs with the one above", "--fill-down").or("it has no "+r.String(), "--no-fill-down")
		}
	}
	return nil
}

// see adds what a row shows before it is read.
func (p *pass) see(row *grid.Row) {
	for k, q := range p.quantities {
		n, ok := q.read(row, cmp.Or(p.marks[measure.None], '.'))
		text := row.At(q.index).Text
		if !ok && (row.At(q.index).Uncalculated || text != "" && measure.IsDigits(text[:1])) || ok && n != 1 {
			p.seen.counts[k].several = true
		}
		p.seen.counts[k].sum += n
		p.seen.counts[k].bulky += oneIf(n > 100)
	}
	for _, watch := range p.watches {
		if p.seen.rule == nil {
			p.seen.rule = p.doubtOfRules(watch, row)
		}
	}
	size := p.cell(row, Size)
	if size.Text == "" || size.IsAmount() {
		return
	}
	_, each := heading.SplitTimes(size.Text)
	if each != size.Text && (grid.Cell{Text: each}).IsAmount() {
		p.seen.multiplied.add(row.Line, size.Text)
	} else if p.startsOtherTable(row) {
		p.seen.otherTable.add(row.Line, size.Text)
	}
}

// startsOtherTable reports whether a row is a header that gives the size another unit or another column.
func (f *File) startsOtherTable(row *grid.Row) bool {
	name := heading.Parse(row.At(f.index[Size]).Text)
	unit, _ := name.Unit(measure.Weight)
	moved := slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return c.Text != "" && strings.EqualFold(c.Text, f.column(Size).name) })
	return row.Amounts() == 0 && (name.Has(heading.Weight) && !unit.IsZero() && unit != f.headingUnit(f.index[Size], measure.Weight) || moved >= 0 && moved != f.index[Size])
}

// count adds a line that has been read.
func (p *pass) count(l *line) {
	seen := &p.seen
	if l.Problem != nil || l.Command {
		seen.records++
		seen.rejected += oneIf(l.Problem != nil)
		return
	}
	records := l.Quantity
	if p.orders {
		records = 1
	}
	seen.records, seen.items = seen.records+records, seen.items+l.Quantity
	size, volume := p.share(l, Size, 1), p.share(l, Volume, 1)
	longest := max(l.Box.Length, l.Box.Width, l.Box.Height)
	seen.weight += float(size) * float64(l.Quantity)
	seen.volume += float(volume) * float64(l.Quantity)
	seen.longest = max(seen.longest, float(longest))
	if s := p.settings; s != nil {
		seen.tooHeavy += l.Quantity * oneIf(size > s.Capacity)
		seen.tooBulky += l.Quantity * oneIf(volume > s.MaxVolume)
		seen.tooLong += l.Quantity * oneIf(longest > max(s.Length, s.Width, s.Height))
	}
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func float(q event.Quantity) float64 { return float64(q) / float64(event.Unit) }
