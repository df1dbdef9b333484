package compare

import (
	_ "embed" // for the page
	"html/template"
	"io"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

//go:embed page.html
var pageTemplate string

// A barChart has a bar for each row of a report.
type barChart struct {
	Title, About string
	Bars         []bar
}

type bar struct {
	Row
	Label   string
	Length  float64 // percent of the chart's width
	Clipped bool
}

// A column counts the items whose larger share of a bin is in one twentieth of its range.
type column struct {
	From, To    int // percent of a bin
	Items       int
	Top, Height float64 // percent of the chart's height
}

// WriteHTML writes a page with the table and charts, which needs no other file.
func (r *Report) WriteHTML(w io.Writer, files []string) error {
	page, err := template.New("page").Funcs(template.FuncMap{"number": cli.Number[int], "text": cli.Printable}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, map[string]any{
		"Files": files, "Summary": r.summary(), "Advice": r.Advice(), "Notes": r.Notes, "Rows": r.Rows,
		"Headings": r.headings(), "Cells": r.cells,
		"Sizes": r.workload.histogram(), "Charts": r.charts(),
	})
}

func (r *Report) charts() (charts []barChart) {
	if r.Rows[0].Cost != nil {
		charts = append(charts, barChart{"Total cost", "Shorter is cheaper.", r.bars(func(row Row) (float64, string) {
			return float64(row.cost()), row.Cost.String()
		})})
	}
	return append(charts,
		barChart{"Bins over the lower bound", "Shorter is tighter.", r.bars(func(row Row) (float64, string) {
			return row.ExcessPercent, percent(row.ExcessPercent)
		})},
		barChart{"Most bins open at once", "The floor space that one group needs.", r.bars(func(row Row) (float64, string) {
			return float64(row.MostOpen), cli.Number(row.MostOpen)
		})},
	)
}

// bars scales a figure of each row. It clips an outlier, which would flatten the rest.
func (r *Report) bars(figure func(Row) (value float64, label string)) []bar {
	bars, values := make([]bar, len(r.Rows)), make([]float64, len(r.Rows))
	for i, row := range r.Rows {
		bars[i].Row = row
		values[i], bars[i].Label = figure(row)
	}
	sorted := slices.Sorted(slices.Values(values))
	full := sorted[len(sorted)-1]
	if n := len(sorted); n > 4 && sorted[n-2] > 0 {
		full = min(full, 1.25*sorted[n-2])
	}
	for i, value := range values {
		if value > 0 {
			bars[i].Length, bars[i].Clipped = 100*min(value/full, 1), value > full
		}
	}
	return bars
}

func (w *Workload) histogram() []column {
	const step = 5
	columns, tallest := make([]column, 100/step), 0
	for _, s := range w.streams {
		for _, item := range s.entries {
			if item.cancel {
				continue
			}
			const roundingError = 1e-9 // so that a share on a border stays in the lower column
			c := &columns[int(s.fillOf(item)*float64(len(columns))-roundingError)]
			c.Items++
			tallest = max(tallest, c.Items)
		}
	}
	for i := range columns {
		c := &columns[i]
		c.From, c.To, c.Height = step*i, step*(i+1), 100*float64(c.Items)/float64(tallest)
		c.Top = 100 - c.Height
	}
	return columns
}

// fillOf returns the larger of an item's shares of a bin.
func (s *stream) fillOf(item entry) float64 {
	var boxes []event.BinItem
	if box := item.box; box != nil {
		boxes = []event.BinItem{{Position: &event.Position{Length: box.Length, Width: box.Width, Height: box.Height}}}
	}
	return s.container.Shares(item.size, item.volume, boxes).Fill()
}
