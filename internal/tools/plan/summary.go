package plan

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// mostLeftListed is how many of the lines that were left behind a summary names.
const mostLeftListed = 10

// Summary adds up the events of a run.
type Summary struct {
	named bool // the orders have ids of their own

	orders, rejectedOrders           int64
	packed, rejectedUnits, leftUnits int64
	rejections                       summary.Causes
	leftLines                        int
	firstLeft                        []string

	bins, bound          int64
	binTypes             map[string]int64
	cost, goods, billed  summary.Sum
	space, usedSpace     float64 // of the bins that have sides or a max_volume
	capacity, usedWeight float64 // of the bins that have a limit on weight
	hasTariff            bool

	signs signs
}

func newSummary(named bool) *Summary {
	return &Summary{named: named, binTypes: map[string]int64{}}
}

func (s *Summary) add(job *Job, e event.Event) {
	switch e := e.(type) {
	case *event.BinClosed:
		s.addBin(e)
	case *event.OrderPacked:
		s.orders++
		s.bound += job.Plan.LowerBound
		s.signs.seePlan(job)
		for _, left := range e.LeftBehind {
			s.leftUnits += int64(left.Quantity)
			s.leftLines++
			if s.leftLines <= mostLeftListed {
				s.firstLeft = append(s.firstLeft, fmt.Sprintf("%s%s × %s", s.orderPrefix(e.OrderID), cli.Number(left.Quantity), left.ItemID))
			}
		}
	case *event.Rejected:
		s.addRejection(job, e)
	case *event.Placement, *event.Cancelled, *event.Acknowledged: // units count by their bins' closings
	}
}

func (s *Summary) addBin(bin *event.BinClosed) {
	s.bins++
	s.packed += int64(len(bin.Items))
	if bin.BinType != "" {
		s.binTypes[bin.BinType]++
	}
	s.cost.Add(bin.Cost)
	s.goods.Add(bin.Load)
	s.billed.Add(max(bin.BilledWeight, bin.Gross, bin.Load))
	s.hasTariff = s.hasTariff || bin.BilledWeight > 0
	space := float64(bin.MaxVolume)
	if sides := bin.BinSides; sides != nil {
		space = float64(sides.Length) * float64(sides.Width) * float64(sides.Height)
	}
	s.space += space
	s.usedSpace += space * bin.Shares()[event.ByVolume]
	if bin.Capacity < event.MaxQuantity {
		s.capacity += float64(bin.Capacity)
		s.usedWeight += float64(bin.Load)
	}
}

func (s *Summary) addRejection(job *Job, e *event.Rejected) {
	problem := e.Problem()
	line, message := job.Blame(problem.Message)
	problem.Message = s.orderPrefix(e.OrderID) + message
	s.rejections.Add(line, problem)
	s.signs.oneRowOfMany = s.signs.oneRowOfMany || message != e.Message && len(job.Rows) > 1
	s.signs.seeRejection(job, e)
	switch {
	case job.Kind == event.KindOrder:
		s.rejectedOrders++
		s.rejectedUnits += job.Units()
	case !job.Command:
		s.rejectedUnits += max(job.Quantity, 1)
	}
}

func (s *Summary) orderPrefix(id string) string {
	if !s.named || id == "" {
		return ""
	}
	return "order " + id + ": "
}

// Shortfall returns an error if anything was rejected or left behind.
func (s *Summary) Shortfall() error {
	var parts []string
	if s.rejectedOrders > 0 {
		parts = append(parts, cli.Count(s.rejectedOrders, "order")+" rejected")
	}
	if others := s.rejections.Total - s.rejectedOrders; others > 0 {
		parts = append(parts, cli.Count(others, "line")+" of the file rejected")
	}
	if s.leftUnits > 0 {
		parts = append(parts, cli.Count(s.leftUnits, "unit")+" left behind")
	}
	if parts == nil {
		return nil
	}
	return fmt.Errorf("not all is planned: %s", strings.Join(parts, ", "))
}

// Write gives what was rejected or left behind, the settings that the user may not know of, and the totals.
func (s *Summary) Write(w io.Writer, file *itemfile.File, kindGiven bool) {
	if s.rejections.Total > 0 {
		cli.Printf(w, "\n%s rejected:\n", cli.Number(s.rejections.Total))
		s.rejections.Write(w)
	}
	if s.leftUnits > 0 {
		cli.Printf(w, "\n%s left behind, as the bin types' count ran out:\n", cli.Count(s.leftUnits, "unit"))
		for _, left := range s.firstLeft {
			cli.Linef(w, "  %s", left)
		}
		if more := s.leftLines - len(s.firstLeft); more > 0 {
			cli.Printf(w, "  and %s, which a loading list names\n", cli.Count(more, "more line"))
		}
	}
	if advice := s.advice(file, kindGiven); len(advice) > 0 {
		cli.Printf(w, "\n%s\n", strings.Join(advice, "\n"))
	}
	totals, width := s.Totals(file), 0
	for _, total := range totals {
		width = max(width, cli.Width(total.Value))
	}
	summary.WriteTotals(w, totals, width)
}

// Totals returns the counts of orders, units and bins, and those figures of the bins that apply.
func (s *Summary) Totals(file *itemfile.File) (totals []summary.Total) {
	add := func(name, value, detail string) {
		totals = append(totals, summary.Total{Name: name, Value: value, Detail: detail})
	}
	if s.named {
		add("Orders", cli.Number(s.orders+s.rejectedOrders), cli.Number(s.orders)+" planned, "+cli.Number(s.rejectedOrders)+" rejected")
	}
	add("Units", cli.Number(s.packed+s.rejectedUnits+s.leftUnits),
		fmt.Sprintf("%s packed, %s rejected, %s left behind", cli.Number(s.packed), cli.Number(s.rejectedUnits), cli.Number(s.leftUnits)))
	add("Bins", cli.Number(s.bins), summary.ListCounts(s.binTypes))
	if s.bins == 0 {
		return totals
	}
	if len(s.binTypes) > 0 || !s.cost.IsZero() {
		add("Cost", s.cost.String(), "")
	} else {
		add("Lower bound", cli.Number(s.bound), "no plan has fewer bins")
	}
	if s.space > 0 {
		add("Air", percent(1-s.usedSpace/s.space), "of the bins' volume")
	}
	if s.capacity > 0 && s.usedWeight > 0 {
		add("Fill rate", summary.FillText(s.usedWeight/s.capacity), "by weight")
	}
	if !s.goods.IsZero() || s.hasTariff {
		unit := strings.TrimSuffix(" "+file.UnitName(measure.Weight), " ")
		detail := "for " + s.goods.String() + unit + " of goods"
		if !s.hasTariff {
			detail += ", with no dimensional weight"
		}
		add("Billed weight", s.billed.String()+unit, detail)
	}
	return totals
}

func percent(share float64) string {
	return strconv.FormatFloat(100*max(share, 0), 'f', 1, 64) + "%"
}
