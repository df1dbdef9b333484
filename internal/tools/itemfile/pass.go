package itemfile

import (
	"cmp"
	"context"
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
	remarks remarks
	tenant  string        // of rows that name none
	number  int           // of the rows of items so far, the bad ones too
	above   [roles]string // the last tenant, group and order that a row had
	live    bool          // the rows are new, so that their doubts are found as they come

	worded   []int // the columns that hold words or ids
	cartons  []int // those that, if merged, make rows one package
	watches  []ruleWatch
	subjects func() map[string]bool
	inBlocks bool // see fallsIntoBlocks
	verbatim bool // see passesRecordsOn
}

func (f *File) newPass() *pass {
	p := &pass{File: f, tenant: cmp.Or(grid.Tidy(f.flags.Tenant), defaultTenant)}
	p.seen.totals = totalEvidence{starts: []tally{{}}, previous: new(grid.Row), optional: make([]bool, len(f.columns))}
	p.prepare()
	p.inBlocks = p.fallsIntoBlocks()
	return p
}

// prepare derives what the pass needs from the choice of columns.
func (p *pass) prepare() {
	p.worded, p.cartons = nil, nil
	for i, c := range p.columns {
		role, used := p.RoleOf(i)
		if c.example != "" && (!c.numeric && !role.IsSide() && role != SizeUnit || role == ID) {
			p.worded = append(p.worded, i)
		}
		if used && (role == ID || role.IsSide() || role == Volume && p.needsVolume()) || !used && c.IsPackageID() && c.Has(heading.Package) && !strings.HasPrefix(c.Squashed(), "pal") {
			p.cartons = append(p.cartons, i)
		}
	}
	p.subjects = sync.OnceValue(func() map[string]bool { return p.sampleSubjects(p.worded) })
	p.seen.counts, p.watches, p.verbatim = make([]counted, len(p.quantities)), p.watchRules(), p.passesRecordsOn()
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
			if err := p.firstDoubt(&p.seen); err != nil {
				return err
			}
		}
		if l == nil {
			return nil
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
		p.seen.hidden.add(row.Line, "")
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
	p.see(row)
	p.number++
	merged := slices.IndexFunc(p.cartons, func(i int) bool { return row.At(i).Merged })
	if merged >= 0 && (row.At(p.index[Size]).Merged || row.At(p.index[Size]).Text == "") {
		return p.skip(row, "part of the item above")
	}
	l := p.readLine(row)
	if merged >= 0 && above != nil {
		p.seen.merged.add(row.Line, row.At(p.cartons[merged]).Text)
		if p.flags.MergedRows == "join" {
			p.join(above, l)
			return p.skip(row, "part of the item above")
		}
	}
	if l.Quantity == 0 {
		return p.skip(row, "a quantity of 0")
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
	isCut := f.separator == ',' && next > 0 && next < f.width && row.At(next-1).IsAmount() && measure.IsDigits(row.At(next).Text) && !f.columns[next].numeric
	if !isCut && !slices.ContainsFunc(row.Cells[f.width:], func(c grid.Cell) bool { return c.Text != "" }) {
		return nil
	}
	return event.NewProblem(event.Malformed, "the row has %s and the table %s: put quotes around a value that holds %q", cli.Count(len(row.Cells), "cell"), cli.Number(f.width), string(f.separator))
}
