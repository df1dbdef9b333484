package compare

import (
	_ "embed" // for the page
	"html/template"
	"io"
	"math/big"
	"slices"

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
	page, err := template.New("page").Funcs(template.FuncMap{"number": cli.Number[int]}).Parse(pageTemplate)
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
	for _, in := range w.instances {
		for item := range in.sizes {
			c := &columns[in.shareOf(item, int64(len(columns)))-1]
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

// shareOf returns the larger of an item's shares of a bin, rounded up to whole parts.
func (in *instance) shareOf(item int, parts int64) int64 {
	amounts := in.item(item)
	share := shareUp(amounts.Size, parts, in.capacity)
	if box := amounts.Box; box != nil {
		volume := product(box.Length, box.Width, box.Height)
		return max(share, int64(loadOf(volume.Mul(volume, big.NewInt(parts)), product(in.sides.Length, in.sides.Width, in.sides.Height)).lowerBound))
	}
	return max(share, shareUp(amounts.Volume, parts, max(in.maxVolume, 1)))
}
