// Package summary tells a person how a file was packed: what was rejected and why,
// what some bins look like, what they cost, and how near their count is to the least possible.
package summary

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
)

// Summary adds up the events of a run that ends with every bin closed.
type Summary struct {
	placed, cancelled int64
	rejections        Causes
	rejectedCommands  int64

	// A bin that cancels have emptied counts in emptied, and in nothing else.
	bins, emptied int64
	closings      map[event.Reason]int64
	binTypes      map[string]int64
	cost          Sum
	bound         lowerBound
	shares        event.Shares // summed over the bins
	volumeBins    int64
	gallery       gallery

	// Whether any item was placed in these ways.
	byClass      bool // by an algorithm with size classes
	volumeAsSize bool // under a max_volume, by an algorithm of one dimension
	hasPiles     bool // under 3d
	inOrders     bool // as a unit of an order, whose bins the lower bound does not cover
}

// New returns an empty summary.
func New() *Summary {
	return &Summary{closings: map[event.Reason]int64{}, binTypes: map[string]int64{}, bound: lowerBound{}}
}

// Add counts an event that a file's record caused. It needs the record's line, and
// whether it is a command, only for a rejection. The caller may reuse the event.
func (s *Summary) Add(e event.Event, line int, command bool) {
	switch e := e.(type) {
	case *event.Placement:
		s.placed++
		s.inOrders = s.inOrders || e.OrderID != ""
		s.byClass = s.byClass || e.Algorithm == "hm" || e.Algorithm == "rhm"
		s.volumeAsSize = s.volumeAsSize || e.MaxVolume > 0 && e.Algorithm != "vector" && e.OrderID == ""
		s.hasPiles = s.hasPiles || e.Position != nil
	case *event.Cancelled:
		s.cancelled++
	case *event.BinClosed:
		s.addBin(e)
	case *event.Rejected:
		s.rejections.Add(line, e.Problem())
		if command {
			s.rejectedCommands++
		}
	case *event.OrderPacked, *event.Acknowledged: // an order counts by its placements and closings
	}
}

func (s *Summary) addBin(bin *event.BinClosed) {
	if bin.Reason == event.Emptied {
		s.emptied++
		return
	}
	s.bins++
	s.closings[bin.Reason]++
	if bin.BinType != "" {
		s.binTypes[bin.BinType]++
	}
	s.cost.Add(bin.Cost)
	s.bound.add(bin)
	s.shares = s.shares.Plus(bin.Shares())
	if bin.Container().LimitsVolume() {
		s.volumeBins++
	}
	s.gallery.offer(bin)
}

// WriteNotes says how a file was read.
func WriteNotes(w io.Writer, file *itemfile.File, more ...string) {
	for i, note := range append(file.Notes(), more...) {
		if i == 0 {
			cli.Printf(w, "%s: %s\n", file.Name(), note)
		} else {
			cli.Printf(w, "  %s\n", note)
		}
	}
}

// Write gives the rejections, the limits that the run met, and the totals.
func (s *Summary) Write(w io.Writer, defaults state.Defaults, file *itemfile.File) {
	if s.rejections.Total > 0 {
		cli.Printf(w, "\n%s rejected:\n", cli.Number(s.rejections.Total))
		s.rejections.Write(w)
	}
	if advice := s.advice(defaults, file); len(advice) > 0 {
		cli.Printf(w, "\n%s\n", strings.Join(advice, "\n"))
	}
	totals := s.Totals()
	WriteTotals(w, totals, len(totals[0].Value)) // no count is above that of the items
}

// WriteTotals writes figures one under another, after an empty line.
func WriteTotals(w io.Writer, totals []Total, valueWidth int) {
	nameWidth := 12
	for _, total := range totals {
		nameWidth = max(nameWidth, len(total.Name))
	}
	cli.Printf(w, "\n")
	for _, total := range totals {
		cli.Printf(w, "%-*s %*s%s\n", nameWidth, total.Name, valueWidth, total.Value, strings.TrimRight("  "+total.Detail, " "))
	}
}

// Total is one figure of a summary. Its texts are safe to print.
type Total struct{ Name, Value, Detail string }

// Totals returns the counts of items and bins and, if a bin was used, the lower bound,
// the fill rate and any cost.
func (s *Summary) Totals() []Total {
	rejected := s.rejections.Total - s.rejectedCommands
	items := Total{"Items", cli.Number(s.placed + rejected), cli.Number(s.placed) + " placed, " + cli.Number(rejected) + " rejected"}
	if s.cancelled > 0 {
		items.Detail += "; " + cli.Number(s.cancelled) + " of those placed cancelled"
	}
	var closed []string
	if s.bins > 0 {
		closed = append(closed, "closed: "+ListCounts(s.closings))
	}
	if s.emptied > 0 {
		closed = append(closed, cli.Number(s.emptied)+" emptied and not counted")
	}
	totals := []Total{items, {"Bins", cli.Number(s.bins), strings.Join(closed, "; ")}}
	if s.bins == 0 {
		return totals
	}
	if !s.inOrders {
		totals = append(totals, s.boundTotal())
	}
	fillRate := Total{Name: "Fill rate", Value: FillText(s.shares[event.BySize] / float64(s.bins))}
	if s.volumeBins > 0 {
		fillRate.Detail = "by size, and " + FillText(s.shares[event.ByVolume]/float64(s.volumeBins)) + " by volume"
	}
	totals = append(totals, fillRate)
	switch {
	case len(s.binTypes) > 0:
		totals = append(totals, Total{"Cost", s.cost.String(), "for " + ListCounts(s.binTypes)})
	case !s.cost.IsZero():
		totals = append(totals, Total{"Cost", s.cost.String(), "by the rates"})
	}
	return totals
}

// boundTotal calls a packing good only where bins are all that counts. A type may be larger than the bins that were packed, and more bins may cost less.
func (s *Summary) boundTotal() Total {
	bound := s.bound.bins()
	if len(s.binTypes) > 0 || !s.cost.IsZero() {
		return Total{"Lower bound", cli.Number(bound), "on bins of the size that was packed, and not on their cost"}
	}
	return Total{"Lower bound", cli.Number(bound), "no packing has fewer; this one has " + percent(float64(s.bins-bound), bound) + " more"}
}

func percent(part float64, whole int64) string {
	return strconv.FormatFloat(100*part/float64(whole), 'f', 1, 64) + "%"
}

// ListCounts returns a text such as "12 full, 3 flush", with the largest count first.
func ListCounts[Name ~string](counts map[Name]int64) string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b Name) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = cli.Number(counts[name]) + " " + cli.Printable(string(name))
	}
	return strings.Join(parts, ", ")
}
