package itemfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
)

// describe says which columns were taken.
func (f *File) describe() string {
	var parts []string
	for r := range roles {
		switch {
		case !f.has(r) || r == Remainder || r == SizeUnit || f.hasSidesInOne() && (r == Width || r == Height):
		case r == Length && f.hasSidesInOne():
			parts = append(parts, "sides from "+f.show(f.index[r]))
		case r == Size && f.has(Remainder):
			parts = append(parts, "size from "+f.show(f.index[r])+" plus "+f.show(f.index[Remainder]))
		case r == Size && f.has(SizeUnit):
			parts = append(parts, "size from "+f.show(f.index[r])+" with its unit from "+f.show(f.index[SizeUnit]))
		default:
			parts = append(parts, r.String()+" from "+f.show(f.index[r]))
		}
	}
	if f.sheet != "" {
		return "sheet " + grid.Quote(f.sheet) + ": " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}

// noteWeight gives the total weight where only the meaning of --quantity-column says that a weight is that of one item.
func (f *File) noteWeight(p *pass) {
	isBare := f.column(Size).Has(heading.Weight) && !f.column(Size).IsEach() && f.flags.SizePer == ""
	if isBare && f.has(Quantity) && !f.hasCountInSize() && !f.Streaming() && !f.orders && p.counts[0].several {
		f.note("%s is that of each item, which makes %s (--size-per row shares it among a row's items)", f.show(f.index[Size]), f.outcome())
	}
}

// noteUnused names the columns that the user may want read, though leaving them out is no wrong answer.
func (f *File) noteUnused() {
	for _, hint := range []struct {
		role Role
		note string
		is   func(int, *column) bool
	}{
		{Size, "the size is not taken from %s (--size-column changes that)", func(_ int, c *column) bool { return c.numeric && c.rank >= heading.Doubtful && !c.Has(heading.Size) }},
		{ID, "items are numbered from 1, though %s may hold their ids (--id-column takes them from there)", func(i int, c *column) bool {
			isNumber := c.Has(heading.Number) || c.Has(heading.Package|heading.Document) && c.Only(heading.Package|heading.Document)
			isCount := c.IsQuantity() && c.numeric
			return c.Has(heading.Tracking) || isNumber && !isCount && f.isUnique(i) && 2*len(f.values(i)) >= len(f.data)
		}},
		{Group, "items may share a bin whatever their %s (--group-column keeps them apart)", func(i int, c *column) bool {
			return c.Has(heading.Destination) && c.Only(heading.Destination) && f.distinct(i) > 1
		}},
	} {
		if f.flag(hint.role) == "" && (hint.role == Size || !f.has(hint.role)) && !f.ownRecords {
			if found := f.unused(func(i int, c *column) bool { return c.example != "" && hint.is(i, c) }); found != nil {
				f.note(hint.note, list(found, f.show))
			}
		}
	}
}

// remarks collects what one reading finds about rows that is no fault, but may be a surprise.
type remarks struct {
	kinds   []sighting
	skipped []SkippedRow
	names   [][2]string // "tenants" or "groups", and each of the first names
}

// sighting counts a kind of row or value, and keeps the first.
type sighting struct {
	count int
	lines []int // the first few
	text  string
}

func (s *sighting) add(line int, text string) {
	const mostLines = 5
	s.count, s.text = s.count+1, cmp.Or(s.text, text)
	if s.count <= mostLines {
		s.lines = append(s.lines, line)
	}
}

func (s sighting) String() string {
	return fmt.Sprintf("%s on line %d", grid.Quote(s.text), s.lines[0])
}

func (r *remarks) see(what string, line int) {
	at := slices.IndexFunc(r.kinds, func(kind sighting) bool { return kind.text == what })
	if at < 0 {
		at, r.kinds = len(r.kinds), append(r.kinds, sighting{})
	}
	r.kinds[at].add(line, what)
}

const noQuantity = "a quantity of 0"

// skip passes over a row, and so returns no line.
func (p *pass) skip(row *grid.Row, reason string) *line {
	what := "skipped as " + reason
	if reason == noQuantity {
		what = "skipped for " + reason
	}
	p.remarks.see(what, row.Line)
	if p.keepCells {
		p.remarks.skipped = append(p.remarks.skipped, SkippedRow{Line: row.Line, Cells: p.ownCells(row), Reason: reason})
	}
	return nil
}

func (r *remarks) notes() (notes []string) {
	for _, kind := range r.kinds {
		note := fmt.Sprintf("%s %s: line%s %s", cli.Count(kind.count, "row"), kind.text, strings.Repeat("s", min(kind.count-1, 1)), list(kind.lines, strconv.Itoa))
		if more := kind.count - len(kind.lines); more > 0 {
			note += " and " + cli.Number(more) + " more"
		}
		notes = append(notes, note)
	}
	bySpelling := map[[2]string]string{}
	for _, name := range r.names {
		spelling := [2]string{name[0], heading.Parse(name[1]).Squashed()}
		if other := bySpelling[spelling]; other != "" && spelling[1] != "" {
			return append(notes, fmt.Sprintf("%s and %s are different %s, though spelt almost alike", grid.Quote(other), grid.Quote(name[1]), name[0]))
		}
		bySpelling[spelling] = name[1]
	}
	return notes
}

func (r *remarks) seeNames(tenant, group string) {
	const mostNames = 200
	for _, name := range [][2]string{{"tenants", tenant}, {"groups", group}} {
		if len(r.names) < mostNames && !slices.Contains(r.names, name) {
			r.names = append(r.names, name)
		}
	}
}
