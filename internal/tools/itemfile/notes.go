package itemfile

import (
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
		name := r.String()
		if f.hasSidesInOne() && r == Length {
			name = "sides"
		}
		switch {
		case !f.has(r) || r == Remainder || r == SizeUnit || f.hasSidesInOne() && (r == Width || r == Height):
		case r == Size && f.has(Remainder):
			parts = append(parts, "size from "+f.show(f.index[r])+" plus "+f.show(f.index[Remainder]))
		case r == Size && f.has(SizeUnit):
			parts = append(parts, "size from "+f.show(f.index[r])+" with its unit from "+f.show(f.index[SizeUnit]))
		default:
			parts = append(parts, name+" from "+f.show(f.index[r]))
		}
	}
	if f.sheet != "" {
		return "sheet " + grid.Quote(f.sheet) + ": " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}

// noteUnused names the columns that the user may want read, though leaving them out is no wrong answer.
func (f *File) noteUnused() {
	varies := func(i int) bool {
		return slices.ContainsFunc(f.values(i), func(c grid.Cell) bool { return c.Text != f.columns[i].example })
	}
	isDistinct := func(i int) bool {
		texts := map[string]bool{}
		for _, c := range f.values(i) {
			texts[c.Text] = true
		}
		return len(texts) == len(f.values(i)) && 2*len(texts) >= len(f.data)
	}
	for _, hint := range []struct {
		role Role
		note string
		is   func(int, *column) bool
	}{
		{Size, "the size is not taken from %s (--size-column changes that)", func(_ int, c *column) bool { return c.numeric && c.rank >= heading.Doubtful && !c.Has(heading.Size) }},
		{ID, "items are numbered from 1, though %s may hold their ids (--id-column takes them from there)", func(i int, c *column) bool {
			isNumber := c.Has(heading.Number) || c.Has(heading.Package|heading.Document) && c.Only(heading.Package|heading.Document)
			return c.Has(heading.Tracking) || isNumber && (!c.IsQuantity() || !c.numeric) && isDistinct(i)
		}},
		{Group, "items may share a bin whatever their %s (--group-column keeps them apart)", func(i int, c *column) bool {
			return c.Has(heading.Destination) && c.Only(heading.Destination) && varies(i)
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
	kinds           []*remark
	skipped         []SkippedRow
	tenants, groups spellings
}

type remark struct {
	what  string
	count int
	lines []int // the first few
}

func (r *remarks) see(what string, line int) {
	const mostLines = 5
	at := slices.IndexFunc(r.kinds, func(kind *remark) bool { return kind.what == what })
	if at < 0 {
		at, r.kinds = len(r.kinds), append(r.kinds, &remark{what: what})
	}
	kind := r.kinds[at]
	kind.count++
	if kind.count <= mostLines {
		kind.lines = append(kind.lines, line)
	}
}

// skip passes over a row, and so returns no line.
func (p *pass) skip(row *grid.Row, reason string) *line {
	p.remarks.see(map[bool]string{true: "skipped for ", false: "skipped as "}[strings.HasSuffix(reason, "0")]+reason, row.Line)
	if p.keepCells {
		p.remarks.skipped = append(p.remarks.skipped, SkippedRow{Line: row.Line, Cells: p.ownCells(row), Reason: reason})
	}
	return nil
}

func (r *remarks) notes() (notes []string) {
	for _, kind := range r.kinds {
		note := fmt.Sprintf("%s %s: line%s %s", cli.Count(kind.count, "row"), kind.what, strings.Repeat("s", min(kind.count-1, 1)), list(kind.lines, strconv.Itoa))
		if more := kind.count - len(kind.lines); more > 0 {
			note += " and " + cli.Number(more) + " more"
		}
		notes = append(notes, note)
	}
	if r.tenants.alike != "" {
		notes = append(notes, r.tenants.alike+" are different tenants, though spelt almost alike")
	}
	if r.groups.alike != "" {
		notes = append(notes, r.groups.alike+" are different groups, though spelt almost alike")
	}
	return notes
}

func (r *remarks) seeNames(tenant, group string) {
	r.tenants.see(tenant)
	r.groups.see(group)
}

// spellings finds the first two names that differ only in case, spaces or punctuation, among the first thousand.
type spellings struct {
	seen       map[string]bool
	bySquashed map[string]string
	alike      string
}

func (s *spellings) see(name string) {
	if name == "" || len(s.seen) >= 1000 || s.alike != "" || s.seen[name] {
		return
	}
	if s.seen == nil {
		s.seen, s.bySquashed = map[string]bool{}, map[string]string{}
	}
	squashed := heading.Parse(name).Squashed()
	if other, found := s.bySquashed[squashed]; found && squashed != "" {
		s.alike = grid.Quote(other) + " and " + grid.Quote(name)
	}
	s.seen[name], s.bySquashed[squashed] = true, name
}
