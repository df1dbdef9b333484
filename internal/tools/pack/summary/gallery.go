package summary

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

const (
	binsDrawn = 10
	barWidth  = 32
)

// gallery keeps a few bins, evenly spaced among all that close, so that what is
// drawn is typical.
type gallery struct {
	bins     []event.BinClosed
	offered  int
	halvings int // one bin in 2^halvings is kept
}

func (g *gallery) offer(bin *event.BinClosed) {
	g.offered++
	if (g.offered-1)%(1<<g.halvings) != 0 {
		return
	}
	kept := *bin
	kept.Items = slices.Clone(bin.Items)
	g.bins = append(g.bins, kept)
	if len(g.bins) == 8*binsDrawn {
		for i := range len(g.bins) / 2 {
			g.bins[i] = g.bins[2*i]
		}
		g.bins, g.halvings = g.bins[:len(g.bins)/2], g.halvings+1
	}
}

// DrawBins shows some of the bins as bars, with a segment for each item. A bin is
// drawn by size or by volume, whichever fills more of it.
func (s *Summary) DrawBins(w io.Writer, color bool) {
	var bins []event.BinClosed
	count, nameWidth := min(len(s.gallery.bins), binsDrawn), 0
	for i := range count {
		bins = append(bins, s.gallery.bins[i*len(s.gallery.bins)/count])
		nameWidth = min(max(nameWidth, cli.Width(cli.Printable(ownerName(&bins[i])))), 20)
	}
	if count == 0 {
		return
	}
	slices.SortFunc(bins, func(a, b event.BinClosed) int {
		return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.Group, b.Group), cmp.Compare(a.BinID, b.BinID))
	})
	cli.Printf(w, "\n%d of %s:\n", count, cli.Count(s.bins, "bin"))
	for _, bin := range bins {
		shares := bin.Shares()
		measure, remark := shares.Fuller(), ""
		if measure == event.ByVolume {
			remark = ", by volume"
		}
		cli.Printf(w, "  %s %*s %s %5.1f%%  %s%s\n", cli.Fit(ownerName(&bin), nameWidth), len(fmt.Sprint(s.bins))+1, fmt.Sprint("#", bin.BinID),
			bar(&bin, measure, color), FillPercent(shares[measure]), cli.Count(len(bin.Items), "item"), remark)
	}
}

// FillPercent returns a share of a bin as a percentage with one decimal. It rounds down, so that
// only a full bin shows 100.
func FillPercent(share float64) float64 {
	const roundingError = 1e-9
	return math.Floor(1000*share+roundingError) / 10
}

// FillText returns FillPercent as a text such as "77.1%".
func FillText(share float64) string {
	return fmt.Sprintf("%.1f%%", FillPercent(share))
}

func ownerName(bin *event.BinClosed) string {
	return strings.TrimSuffix(bin.Tenant+" "+bin.Group, " ")
}

func bar(bin *event.BinClosed, measure event.Measure, color bool) string {
	var text strings.Builder
	var filled float64
	drawn, segments := 0, 0
	for i := range bin.Items {
		filled += bin.ItemShares(i)[measure]
		end := max(1, int(math.Round(barWidth*filled)))
		if end == drawn {
			continue
		}
		if color {
			shade := []int{32, 38, 73, 67}[segments%4]
			fmt.Fprintf(&text, "\x1b[38;5;%dm%s▊\x1b[0m", shade, strings.Repeat("█", end-drawn-1))
		} else {
			text.WriteString(strings.Repeat([]string{"█", "▒"}[segments%2], end-drawn))
		}
		drawn, segments = end, segments+1
	}
	return text.String() + strings.Repeat("·", barWidth-drawn)
}
