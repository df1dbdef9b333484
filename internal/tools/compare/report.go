package compare

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/state"
)

// A Report is the result of a [Comparison].
type Report struct {
	Rows  []Row    // the cheapest first, and then the fewest bins
	Notes []string // on what the comparison left out

	comparison Comparison
	workload   *Workload
}

// A Row is one algorithm's result, summed over the streams.
type Row struct {
	Algorithm     string  `json:"algorithm"`
	Bins          int     `json:"bins"`
	LowerBound    int     `json:"lower_bound"`
	ExcessPercent float64 `json:"excess_percent"`
	FillPercent   float64 `json:"fill_percent"`
	MostOpen      int     `json:"most_open"` // at once, in any one stream
	InService     bool    `json:"in_service"`

	// Cost and BinsByType are there only under bin_types.
	Cost           *event.Quantity      `json:"cost,omitempty"`
	BinsByType     []state.BinTypeCount `json:"bins_by_type,omitempty"`
	RefusedCancels int                  `json:"refused_cancels,omitempty"`

	mostItems int
}

func newRow(name string, total *outcome, types []event.BinType) Row {
	row := Row{
		Algorithm: name, InService: inService(name), Bins: total.bins, LowerBound: total.lowerBound,
		MostOpen: total.mostOpen, RefusedCancels: total.refusedCancels, mostItems: total.mostItems,
	}
	if total.bins > 0 {
		const precision = 1e8 // finer digits are the rounding errors of a sum over many bins
		row.FillPercent = math.Round(100*total.filled/float64(total.bins)*precision) / precision
		row.ExcessPercent = 100 * float64(total.bins-total.lowerBound) / float64(total.lowerBound)
	}
	used := map[string]int64{}
	for _, count := range total.binsByType {
		used[count.Name] += count.Bins
	}
	for _, t := range types {
		row.Cost = &total.cost
		row.BinsByType = append(row.BinsByType, state.BinTypeCount{Name: t.Name, Bins: used[t.Name]})
	}
	return row
}

// cost returns 0 if there are no bin types.
func (row Row) cost() event.Quantity {
	if row.Cost == nil {
		return 0
	}
	return *row.Cost
}

// WriteJSON writes the rows as one JSON array.
func (r *Report) WriteJSON(w io.Writer) error { return json.NewEncoder(w).Encode(r.Rows) }

// WriteText writes the rows as a table, and ends with the advice.
func (r *Report) WriteText(w io.Writer) error {
	rows, legend := [][]string{append([]string{"Algorithm"}, r.headings()...)}, ""
	mark := !r.comparison.limited() || slices.ContainsFunc(r.Rows, func(row Row) bool { return !row.InService })
	for _, row := range r.Rows {
		name := row.Algorithm
		if row.InService && mark {
			name, legend = name+" *", "* offered by the service\n"
		}
		rows = append(rows, append([]string{name}, r.cells(row)...))
	}
	_, err := fmt.Fprintf(w, "%s\n\n%s%s\n%s", r.summary(), cli.Table(rows), legend, r.Advice())
	return err
}

// headings names the figures of [Report.cells].
func (r *Report) headings() []string {
	headings := []string{"Bins", "Excess", "Fill", "Most open"}
	if r.comparison.Spatial() {
		headings[2] = "Volume filled"
	}
	if r.workload.cancels > 0 {
		headings = append(headings, "Cancels refused")
	}
	if first := r.Rows[0]; first.Cost != nil {
		headings = append(headings, "Cost")
		for _, t := range first.BinsByType {
			headings = append(headings, cli.Printable(t.Name))
		}
	}
	return headings
}

// cells returns a row's figures as text.
func (r *Report) cells(row Row) []string {
	cells := []string{cli.Number(row.Bins), percent(row.ExcessPercent), percent(row.FillPercent), cli.Number(row.MostOpen)}
	if r.workload.cancels > 0 {
		cells = append(cells, cli.Number(row.RefusedCancels))
	}
	if row.Cost != nil {
		cells = append(cells, row.Cost.String())
		for _, t := range row.BinsByType {
			cells = append(cells, cli.Number(t.Bins))
		}
	}
	return cells
}

func percent(value float64) string { return fmt.Sprintf("%.2f%%", value) }

func (r *Report) summary() string {
	text := cli.Count(r.workload.Items(), "item")
	if n := len(r.workload.streams); n > 1 {
		text += " in " + cli.Count(n, "stream") + " that share no bin"
	}
	if n := r.workload.cancels; n > 0 {
		text += ", " + cli.Count(n, "cancel")
	}
	if n := r.workload.rejected; n > 0 {
		text += ", and " + cli.Count(n, "rejected row")
	}
	least, most := r.Rows[0].LowerBound, r.Rows[0].LowerBound
	for _, row := range r.Rows {
		least, most = min(least, row.LowerBound), max(most, row.LowerBound)
	}
	text += ". The lower bound is "
	if least < most {
		text += cli.Number(least) + " to "
	}
	text += cli.Count(most, "bin") + ". "
	var limits []string
	settings := r.comparison.effective()
	for _, name := range []string{"max_open_bins", "max_items", "min_room"} {
		if value := settings.Get(name); value != "0" {
			limits = append(limits, name+" "+value)
		}
	}
	if len(limits) == 0 {
		return text + "No closing limit."
	}
	return text + "Under " + strings.Join(limits, ", ") + "."
}
