package layout

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/xlsx"
)

// sheet is a workbook's sheet, laid out as far as that was possible.
type sheet struct {
	*Table

	name string
	err  error
}

// OfWorkbook lays out the sheet that the user wants, by name or by number, or else the
// one visible sheet that has items.
func OfWorkbook(book *xlsx.Workbook, wanted string, request *Request) (*Table, error) {
	var all []string
	var sheets []sheet
	byNumber := !slices.ContainsFunc(book.Sheets, func(s xlsx.Sheet) bool { return s.Name == wanted })
	for i, s := range book.Sheets {
		all = append(all, grid.Quote(s.Name))
		if wanted == "" && s.Hidden() || wanted != "" && !strings.EqualFold(wanted, s.Name) && (!byNumber || wanted != strconv.Itoa(i+1)) {
			continue
		}
		t, err := sampleTable(book.Rows(s), "")
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, sheet{t, s.Name, t.layOut(request)})
	}
	if len(sheets) == 0 {
		return nil, fmt.Errorf("there is no such sheet: give --sheet one of %s", strings.Join(all, ", "))
	}
	if filled := keep(sheets, func(s *sheet) bool { return !errors.Is(s.err, ErrEmpty) }); len(filled) > 0 {
		sheets = filled
	}
	found := likeliestSheets(sheets)
	// A sheet with only a header gives way to a list of items, but not to a table that has no ids.
	if filled := keep(found, func(s *sheet) bool { return !s.hasOnlyAHeader() }); len(filled) == 1 && filled[0].err == nil && filled[0].Has(ID) {
		found = filled
	}
	chosen := found[0]
	others := names(keep(sheets, func(s *sheet) bool { return s.Table != chosen.Table }))
	switch {
	case len(found) > 1:
		return nil, fmt.Errorf("%d sheets could hold the items: choose one with --sheet: %s", len(found), names(found))
	case chosen.err != nil && others != "":
		return nil, fmt.Errorf("sheet %s: %w\nIf the items are on another sheet, give --sheet: %s", grid.Quote(chosen.name), chosen.err, others)
	case chosen.err != nil:
		return nil, fmt.Errorf("sheet %s: %w", grid.Quote(chosen.name), chosen.err)
	case others != "":
		chosen.note("the other sheets are not read: %s (--sheet chooses one)", others)
	}
	chosen.Notes[0] = fmt.Sprintf("sheet %s: %s", grid.Quote(chosen.name), chosen.Notes[0])
	return chosen.Table, nil
}

// likeliestSheets returns the sheets that may hold the items, or if none does, the one
// whose error says most.
func likeliestSheets(sheets []sheet) []sheet {
	// A sheet that needs a flag has items too, so another must not win by default.
	found := keep(sheets, func(s *sheet) bool {
		ambiguous := new(ambiguityError)
		return s.err == nil || errors.As(s.err, &ambiguous)
	})
	// A sheet with a header outranks one that merely has a column of numbers.
	if named := keep(found, func(s *sheet) bool { return s.named }); len(named) > 0 {
		found = named
	}
	longest := 0 // of the sheets that no name marks as a summary
	for _, s := range sheets {
		if !errors.Is(s.err, ErrNoNumbers) && !heading.Parse(s.name).IsSummary() {
			longest = max(longest, len(s.sample.Rows))
		}
	}
	if detailed := keep(found, func(s *sheet) bool { return !s.isSummary(longest) }); len(detailed) > 0 {
		return detailed
	}
	// What is left is summaries, so the items may be on a sheet whose columns need naming.
	rest := keep(sheets, func(s *sheet) bool { return s.err != nil && !errors.Is(s.err, ErrNoNumbers) && !s.isSummary(longest) })
	switch {
	case len(rest) > 0:
		return rest[:1]
	case len(found) > 0:
		return found
	}
	return sheets[:1]
}

func (s *sheet) hasOnlyAHeader() bool {
	return s.err == nil && s.sample.Rows[len(s.sample.Rows)-1].Line < s.Start
}

// isSummary reports whether the sheet's name says that it sums up another, or its size
// column does while another sheet is longer. A sheet named "Order summary" may hold the
// items all the same, if it has their ids or is the longest.
func (s *sheet) isSummary(longest int) bool {
	if heading.Parse(s.name).IsSummary() {
		return s.err != nil || !s.Has(ID) && len(s.sample.Rows) <= longest
	}
	if s.err != nil || len(s.sample.Rows) >= longest {
		return false
	}
	size := s.List[s.Index[Size]].heading
	return size.Size() == heading.Doubtful && size.IsWeight() || size.IsTotal() && !s.Has(ID)
}

func keep(sheets []sheet, is func(*sheet) bool) []sheet {
	return slices.DeleteFunc(slices.Clone(sheets), func(s sheet) bool { return !is(&s) })
}

func names(sheets []sheet) string {
	var quoted []string
	for _, s := range sheets {
		quoted = append(quoted, grid.Quote(s.name))
	}
	return strings.Join(quoted, ", ")
}
