package itemfile

import (
	"context"
	"errors"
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

func (in *input) loadSheet(name string) (t table, err error) {
	if in.sheets.rows[name] == nil {
		if in.sheets.rows[name], err = in.sheets.book.Sheet(name); err != nil {
			return t, err
		}
	}
	t = table{rows: in.sheets.rows[name], sheet: name}
	t.sample, err = sampleOf(t.rows)
	return t, err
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
		sheet := &File{options: f.options, flags: f.flags, input: f.input}
		if sheet.table, err = f.input.loadSheet(name); err != nil {
			return err
		}
		if len(sheet.sample) > 0 {
			filled = append(filled, sheet)
		}
	}
	if len(filled) == 0 {
		return errEmpty
	}
	likeliest := likeliestSheets(ctx, filled)
	if len(likeliest) > 1 {
		d := newDoubt(unsure, "%d sheets could hold the items.", len(likeliest))
		for _, sheet := range likeliest {
			d.offer("they are on "+grid.Quote(sheet.sheet), "--sheet", sheet.sheet)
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

// likeliestSheets returns those of the highest rank: with a named size, with numbers, a summary, or none of these.
func likeliestSheets(ctx context.Context, all []*File) (found []*File) {
	const nothing, summary, numbers, named = 0, 1, 2, 3
	failures := map[*File]error{}
	longest, hasList := 0, false
	for _, sheet := range all {
		if failures[sheet] = sheet.findHeader(ctx); failures[sheet] == nil {
			failures[sheet] = sheet.chooseColumns(ctx)
		}
		if !heading.Parse(sheet.sheet).Has(heading.Summary) {
			longest = max(longest, len(sheet.data))
		}
		hasList = hasList || failures[sheet] == nil && sheet.has(ID) && len(sheet.data) > 0
	}
	best := nothing
	for _, sheet := range all {
		size := slices.IndexFunc(sheet.columns, func(c column) bool {
			return c.rank > heading.Misleading || sheet.flag(Size) != "" && sheet.namesSize(c.name)
		})
		hasIDs := len(sheet.named("id", "itemid", "parcelid")) > 0
		isSum := size >= 0 && (sheet.columns[size].IsTotal() || sheet.columns[size].rank == heading.Doubtful) && len(sheet.data) < longest
		rank := numbers
		switch {
		case errors.Is(failures[sheet], errNoNumbers) || len(sheet.data) == 0 && hasList:
			rank = nothing
		case !hasIDs && (isSum || heading.Parse(sheet.sheet).Has(heading.Summary) && len(sheet.data) <= longest):
			rank = summary
		case size >= 0:
			rank = named
		}
		if rank > best {
			found, best = nil, rank
		}
		if rank == best && (rank > nothing || found == nil) {
			found = append(found, sheet)
		}
	}
	return found
}
