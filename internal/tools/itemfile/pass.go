package itemfile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// pass is one reading of a file's rows.
type pass struct {
	*File

	seen    evidence
	totals  totals
	counts  []counted // for each of choice.quantities
	remarks remarks
	raised  error // the first doubt or fault of a single row

	tenant  string          // of rows that name none
	number  int             // of the rows of items so far, the bad ones too
	above   [roles]string   // the last tenant, group and order that a row had
	unnamed [roles]sighting // rows with no tenant, group or order, below one that has it
	repeats [roles]bool     // a row has spelt out the name of the row above
	live    bool            // the rows are new, so that all their doubts are found as they come

	worded   []int // the columns that hold words or ids
	cartons  []int // those that, if merged, make rows one package
	subjects func() map[string]bool
	verbatim bool // see passesRecordsOn
}

// evidence is what a pass finds about the items.
type evidence struct {
	records, items, rejected int64
	loadLimits, upright      int64                       // the items that have such a rule
	sum                      [measure.Dimensions]float64 // of the weights and the volumes
	longest                  float64
	over                     [measure.Dimensions]int64 // the items beyond each limit as it was typed
	units                    [measure.Dimensions]unitEvidence
}

func (f *File) newPass() *pass {
	p := &pass{File: f, tenant: cmp.Or(grid.Tidy(f.flags.Tenant), defaultTenant)}
	p.totals = totals{starts: []tally{{}}, forms: map[int]string{}, previous: new(grid.Row)}
	p.prepare()
	return p
}

// survey reads every row as Records will, and returns the first doubt.
func (f *File) survey(ctx context.Context) error {
	f.units = f.flags.wantedUnits()
	p := f.newPass()
	f.seen = &p.seen
	if err := p.eachLine(ctx, func(*line) error { return nil }); err != nil {
		return err
	}
	if err := p.doubtOfTable(); err != nil {
		return err
	}
	f.settleUnits()
	f.noteWeight(p)
	return f.doubtOfLimits()
}

// doubtOfTable returns the first of the doubts that rest on all the rows so far.
func (p *pass) doubtOfTable() error {
	if d := cmp.Or(p.doubtOfUnits(), p.doubtOfTotals(), p.doubtOfQuantity(), p.doubtOfVolume(), p.doubtOfNames()); d != nil {
		return d
	}
	return nil
}

// raise stops the pass after this row, unless a flag has settled the doubt.
func (p *pass) raise(flag string, doubt error) {
	if flag == "" && p.raised == nil {
		p.raised = doubt
	}
}

// prepare derives what the pass needs from the choice of columns.
func (p *pass) prepare() {
	p.worded, p.cartons = nil, nil
	for i, c := range p.columns {
		role, used := p.RoleOf(i)
		if c.example != "" && (!c.numeric && !role.IsSide() && role != SizeUnit || role == ID) {
			p.worded = append(p.worded, i)
		}
		describesPackage := role == ID || role.IsSide() || role == Volume && p.needsVolume()
		numbersCartons := c.IsPackageID() && c.Has(heading.Package) && !strings.HasPrefix(c.Squashed(), "pal") // a pallet holds many items
		if describesPackage || !used && numbersCartons {
			p.cartons = append(p.cartons, i)
		}
	}
	p.subjects, p.counts, p.verbatim = sync.OnceValue(p.sampleSubjects), make([]counted, len(p.quantities)), p.passesRecordsOn()
}

// eachRow visits the rows below the header, until visit or ctx gives an error.
func (f *File) eachRow(ctx context.Context, visit func(*grid.Row) error) error {
	spreads := f.fields != nil && (f.keepCells || !f.passesRecordsOn())
	for row, err := range f.rows {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if spreads {
			f.fields.Spread(row)
		}
		if row.Line < f.firstLine {
			continue
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

// eachLine visits the rows that are items or commands, read.
func (p *pass) eachLine(ctx context.Context, visit func(*line) error) error {
	var held *line // one that the next row may continue
	release := func() error {
		l := held
		if l == nil {
			return nil
		}
		held = nil
		p.count(l)
		if p.seen.items > maxAddedItems+int64(p.number) && !p.live {
			return errTooManyItems
		}
		return visit(l)
	}
	err := p.eachRow(ctx, func(row *grid.Row) error {
		isNew := p.live && row.Line > p.lastLine
		if isNew {
			if err := p.learnFrom(ctx, row); err != nil {
				return err
			}
		}
		l := p.read(row, held)
		if isNew {
			p.raise("", p.doubtOfTable())
		}
		if l == nil || p.raised != nil {
			return p.raised
		}
		if err := release(); err != nil {
			return err
		}
		held = l
		if p.sheet == "" {
			return release()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return release()
}

// learnFrom takes in a streamed row, which may have a new field or show the decimal mark.
func (p *pass) learnFrom(ctx context.Context, row *grid.Row) error {
	p.lastLine = row.Line
	if p.verbatim || row.Whole {
		return nil
	}
	if p.fields != nil && len(p.fields.Names) > len(p.columns) {
		p.sample = append(p.sample, row)
		if err := cmp.Or(p.findHeader(ctx), p.chooseColumns(ctx)); err != nil {
			return err
		}
		p.prepare()
	}
	if p.seeMarks(row) {
		return p.chooseMarks()
	}
	return nil
}

// read returns a row's line, or nil if it has none of its own. It may add the row to the line above.
func (p *pass) read(row *grid.Row, above *line) *line {
	if row.Whole || p.verbatim {
		return p.decode(row)
	}
	if row.Hidden {
		p.raise(p.flags.HiddenRows, ask("The sheet hides rows, the first on line %d.", row.Line).
			or("only the rows that show are packed", "--hidden-rows", "skip").or("all rows are packed", "--hidden-rows", "keep"))
	}
	if row.Hidden && p.flags.HiddenRows == "skip" {
		return p.skip(row, "hidden")
	}
	if flaw := p.flaw(row); flaw != nil {
		p.number++
		l := &line{row: row, Record: Record{Line: row.Line, Raw: row.Raw, Problem: flaw}}
		if !p.has(Tenant) { // otherwise, whose it is cannot be told
			l.Tenant = p.tenant
		}
		return l
	}
	if p.isTotal(row) {
		return p.skip(row, "a total")
	}
	p.seeQuantities(row)
	p.watchRules(row)
	p.watchSize(row)
	p.number++
	merged := slices.IndexFunc(p.cartons, func(i int) bool { return row.At(i).Merged })
	if merged >= 0 && (row.At(p.index[Size]).Merged || row.At(p.index[Size]).Text == "") {
		return p.skip(row, "part of the item above")
	}
	l := p.readLine(row)
	if merged >= 0 && above != nil {
		p.raise(p.flags.MergedRows, ask("%s on line %d is merged with the row above, but each row has its own weight.", grid.Quote(row.At(p.cartons[merged]).Text), row.Line).
			or("such rows are one item, with the sum of their weights", "--merged-rows", "join").or("each is an item", "--merged-rows", "apart"))
		if p.flags.MergedRows == "join" {
			p.join(above, l)
			return p.skip(row, "part of the item above")
		}
	}
	if l.Quantity == 0 {
		return p.skip(row, noQuantity)
	}
	return l
}

// flaw explains a line of text with an open quote, or with too many cells, so that its values may have slipped
// out of their columns. Empty cells at the end are harmless, unless the size looks cut in two.
func (f *File) flaw(row *grid.Row) *event.Problem {
	if row.OpenQuote {
		return event.NewProblem(event.Malformed, "a quote is opened and not closed")
	}
	if f.separator == 0 || len(row.Cells) <= f.width {
		return nil
	}
	next := f.index[Size] + 1
	wordsFollowSize := next > 0 && next < f.width && !f.columns[next].numeric
	isCut := f.separator == ',' && wordsFollowSize && row.At(next-1).IsAmount() && measure.IsDigits(row.At(next).Text)
	if !isCut && !slices.ContainsFunc(row.Cells[f.width:], func(c grid.Cell) bool { return c.Text != "" }) {
		return nil
	}
	return event.NewProblem(event.Malformed, "the row has %s and the table %s: put quotes around a value that holds %q", cli.Count(len(row.Cells), "cell"), cli.Number(f.width), string(f.separator))
}

// watchSize looks at a size that is no number. It may have a count in it, or head another table.
func (p *pass) watchSize(row *grid.Row) {
	size := p.cell(row, Size)
	if size.Text == "" || size.IsAmount() {
		return
	}
	if _, each := heading.SplitTimes(size.Text); each != size.Text && (grid.Cell{Text: each}).IsAmount() {
		d, name := ask("%s on line %d has both a count and a size.", grid.Quote(size.Text), row.Line), p.flagValue(p.index[Size])
		if len(p.quantities) == 0 && p.flag(Quantity) == "" {
			d.add("a row is that many items of that size", Size.flag(), name, Quantity.flag(), name)
		} else { // the count may be of what each item holds
			d = mend("%s Write the weight of one item there.", d.cause)
		}
		p.raise(p.flags.ErrorCells, d.or("such rows are rejected", "--error-cells", "reject"))
	}
	name := heading.Parse(size.Text)
	unit, _ := name.Unit(measure.Weight)
	own := slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return c.Text != "" && strings.EqualFold(c.Text, p.column(Size).name) })
	hasOtherUnit := name.Has(heading.Weight) && !unit.IsZero() && unit != p.headingUnit(p.index[Size], measure.Weight)
	standsApart := own < 0 && row.AfterGap && p.number > 0 && row.Filled() > 1 && !looksLikeData(row)
	if row.Amounts() == 0 && (hasOtherUnit || own >= 0 && own != p.index[Size]) {
		p.raise("", fmt.Errorf("line %d starts another table, with the heading %s: save each table as a file of its own", row.Line, grid.Quote(size.Text)))
	} else if standsApart {
		p.raise(p.flags.ErrorCells, mend("Line %d may start another table, with the heading %s. Save each table as a file of its own.", row.Line, grid.Quote(size.Text)).
			or("it is a bad row, and more items follow", "--error-cells", "reject"))
	}
}

// doubtOfNames is about a tenant, group or order that is written once, above the rows that belong to it.
func (p *pass) doubtOfNames() *doubt {
	for _, r := range []Role{Tenant, Group, Order} {
		if blank := p.unnamed[r]; blank.count > 0 && !p.repeats[r] && p.flags.FillDown == nil && !p.hasOwnFields() {
			return ask("Line %d has no %s in %s, below one that has %s.", blank.lines[0], r, p.show(p.index[r]), grid.Quote(blank.text)).
				or("such a row belongs with the one above", "--fill-down").or("it has no "+r.String(), "--no-fill-down")
		}
	}
	return nil
}

// count adds a line that has been read.
func (p *pass) count(l *line) {
	seen := &p.seen
	if l.Problem != nil || l.Command {
		seen.records, seen.rejected = seen.records+1, seen.rejected+oneIf(l.Problem != nil)
		return
	}
	seen.items += l.Quantity
	if p.orders {
		seen.records++
	} else {
		seen.records += l.Quantity
	}
	seen.loadLimits += l.Quantity * oneIf(l.Box.MaxLoad != nil)
	seen.upright += l.Quantity * oneIf(l.Box.Upright)
	seen.longest = max(seen.longest, float(max(l.Box.Length, l.Box.Width, l.Box.Height)))
	size, volume := p.share(l, Size, 1), p.share(l, Volume, 1)
	seen.sum[measure.Weight] += float(size) * float64(l.Quantity)
	seen.sum[measure.Volume] += float(volume) * float64(l.Quantity)
	if s := p.settings; s != nil {
		seen.over[measure.Weight] += l.Quantity * oneIf(size > s.Capacity)
		seen.over[measure.Volume] += l.Quantity * oneIf(volume > s.MaxVolume)
		seen.over[measure.Length] += l.Quantity * oneIf(!fitsSomehow(l.Box, s))
	}
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func float(q event.Quantity) float64 { return float64(q) / float64(event.Unit) }
