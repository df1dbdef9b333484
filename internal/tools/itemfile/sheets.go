package itemfile

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
)

// sheets is a workbook, with the rows of the sheets that have been loaded.
type sheets struct {
	book *grid.Workbook
	rows map[string]grid.Rows
}

// chooseSheet takes the sheet that --sheet names, or else the one visible sheet that looks most like a list of items.
func (f *File) chooseSheet(ctx context.Context) error {
	if f.input.sheets == nil {
		book, err := grid.OpenWorkbook(f.input.content)
		if err != nil {
			return err
		}
		f.input.sheets = &sheets{book, map[string]grid.Rows{}}
	}
	names, err := f.wantedSheets()
	if err != nil {
		return err
	}
	var filled []*File
	for _, name := range names {
		loaded := f.input.sheets
		if loaded.rows[name] == nil {
			loaded.rows[name], err = loaded.book.Sheet(name)
			if err != nil {
				return err
			}
		}
		sheet := &File{options: f.options, flags: f.flags, input: f.input, table: table{rows: loaded.rows[name], sheet: name}}
		sheet.sample, _ = sampleOf(sheet.rows) // rows in memory cannot fail
		if len(sheet.sample) > 0 {
			filled = append(filled, sheet)
		}
	}
	if len(filled) == 0 {
		return errEmpty
	}
	likeliest := likeliestSheets(ctx, filled)
	if len(likeliest) > 1 {
		d := ask("%d sheets could hold the items.", len(likeliest))
		for _, sheet := range likeliest {
			d.add("they are on "+grid.Quote(sheet.sheet), "--sheet", sheet.sheet)
		}
		return d
	}
	f.table = likeliest[0].table
	if others := slices.DeleteFunc(filled, func(other *File) bool { return other.sheet == f.sheet }); len(others) > 0 {
		f.note("the other sheets are not read: %s (--sheet chooses one)", list(others, func(other *File) string { return grid.Quote(other.sheet) }))
	}
	return nil
}

func (f *File) wantedSheets() ([]string, error) {
	book, wanted := f.input.sheets.book, f.flags.Sheet
	names := book.GetSheetList()
	if wanted == "" {
		return slices.DeleteFunc(names, func(name string) bool {
			visible, _ := book.GetSheetVisible(name) // the name is the workbook's own
			return !visible
		}), nil
	}
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	if number, err := strconv.Atoi(wanted); at < 0 && err == nil {
		at = number - 1
	}
	if at < 0 || at >= len(names) {
		return nil, fmt.Errorf("there is no such sheet: give --sheet one of %s", list(names, grid.Quote))
	}
	return names[at : at+1], nil
}

// likeliestSheets passes over sheets with no numbers, then over short ones of sums with no ids, then over those that name no size.
func likeliestSheets(ctx context.Context, all []*File) []*File {
	isSummary := func(s *File) bool { return heading.Parse(s.sheet).Has(heading.Summary) }
	hasIDs := func(s *File) bool { return s.named("id itemid parcelid") != nil }
	sizes := func(s *File) []int {
		return s.every(func(c *column) bool { return c.rank > heading.Misleading || s.flag(Size) != "" && s.namesSize(c.name) })
	}
	longest, hasList := 0, false
	for _, s := range all {
		_ = s.findHeader(ctx) // it fails again if the sheet is chosen
		longest = max(longest, len(s.data)*int(oneIf(!isSummary(s))))
		hasList = hasList || s.named(about[ID].stems) != nil && len(s.data) > 0
	}
	all = prefer(all, func(s *File) bool {
		return (len(s.data) > 0 || !hasList) && (sizes(s) != nil || s.every(func(c *column) bool { return c.numeric }) != nil)
	})
	all = prefer(all, func(s *File) bool {
		hasSums := sizes(s) != nil && (s.columns[sizes(s)[0]].IsTotal() || s.columns[sizes(s)[0]].rank == heading.Doubtful)
		sumsUpAnother := hasSums && len(s.data) < longest || isSummary(s) && len(s.data) <= longest
		return hasIDs(s) || !sumsUpAnother
	})
	return prefer(all, func(s *File) bool { return sizes(s) != nil })
}
