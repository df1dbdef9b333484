package loadlist

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// Columns has the indexes of the file's columns that a list shows. If it is nil, a table has them all, and a page those that say something new.
type Columns []int

// ChooseColumns finds the columns that --columns names.
func ChooseColumns(file *itemfile.File, names []string) (Columns, error) {
	if len(names) == 0 {
		return nil, nil
	}
	chosen, headings := Columns{}, file.Headings()
	for _, name := range names {
		name = strings.TrimSpace(name)
		index := slices.IndexFunc(headings, func(heading string) bool { return strings.EqualFold(heading, name) })
		if number, err := strconv.Atoi(name); index < 0 && err == nil && number <= len(headings) {
			index = number - 1
		}
		switch {
		case index >= 0:
			chosen = append(chosen, index)
		case name != "none":
			const mostNamed = 30
			known := cli.Printable(strings.Join(headings[:min(len(headings), mostNamed)], ", "))
			return nil, cli.Usagef("--columns: the file has no column %q. Choose from %s, or give a number from 1 to %d", name, known, len(headings))
		}
	}
	return chosen, nil
}

// keep returns the chosen ones among all of the file's columns.
func (c Columns) keep(all []column[*item]) (kept []column[*item]) {
	if c == nil {
		return all
	}
	for _, index := range c {
		kept = append(kept, all[index])
	}
	return kept
}
