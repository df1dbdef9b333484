package loadlist

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/steps"
)

// stepFigure is the drawing of one step, or of several equal ones that follow each other.
type stepFigure struct {
	Picture       template.HTML
	Title, Detail string
	Lots          []chip
}

func (p *pilePage) addThumbnails(load *picture.Load, runs []steps.Step) {
	var earlier []int
	for _, run := range runs {
		p.Thumbnails = append(p.Thumbnails, stepFigure{Picture: load.Layer(run, earlier, 1), Title: span(run[0]+1, run[len(run)-1]+1)})
		earlier = append(earlier, run...)
	}
	// These are the grids that list.css fits beside the pile.
	for _, grid := range []struct{ across, down int }{{3, 3}, {4, 4}, {5, 5}, {6, 7}} {
		if len(runs) <= grid.across*grid.down {
			p.ThumbnailsAcross = grid.across
			return
		}
	}
	p.PicturesAlone, p.room = true, roomOnOwnPage
}

func span(first, last int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprintf("%d to %d", first, last)
}

// largeSteps draws layers or walls large enough to be read, and equal ones in a row, or a cycle of them, once.
func largeSteps(b *bin, d *details, load *picture.Load, inSteps []steps.Step, lotOf []*lot) [][]stepFigure {
	const crowded = 24 // items in a step
	// Drawing every earlier item in every step would take the square of their count.
	const mostEarlier = 300
	noun, draw, seen, across := "Layer", load.Layer, steps.FromAbove, 3
	if b.kind == event.Vehicle {
		noun, draw, seen = "Wall", load.Wall, steps.FromDoor
	}
	isMixed := slices.ContainsFunc(lotOf, func(l *lot) bool { return l != lotOf[0] })
	if isMixed && slices.ContainsFunc(inSteps, func(s steps.Step) bool { return len(s) > crowded }) {
		across = 2
	}
	patterns := make([]string, len(inSteps))
	for k, step := range inSteps {
		patterns[k] = pattern(b, step, lotOf, seen)
	}
	var figures []stepFigure
	var loaded []int
	var end int
	for first := 0; first < len(inSteps); first = end {
		period, repeated := findCycle(patterns, first)
		end = first + max(repeated, 1+countRepeats(patterns, first+1, 1))
		step, earlier := inSteps[first], loaded[max(len(loaded)-mostEarlier, 0):]
		loaded = append(loaded, slices.Concat(inSteps[first:end]...)...)
		if end == first+repeated {
			detail := fmt.Sprintf("Repeat %ss %s in turn, from %s", strings.ToLower(noun), span(first-period+1, first), start(b, step, seen, d.lengthUnit))
			figures = append(figures, stepFigure{Title: noun + "s " + span(first+1, end), Detail: detail})
			continue
		}
		figure := stepFigure{Picture: draw(step, earlier, 6/float64(across)), Title: noun + " " + span(first+1, end), Detail: cli.Count(len(step), "item")}
		if end-first > 1 {
			figure.Title, figure.Detail = noun+"s "+span(first+1, end), figure.Detail+" each"
		}
		figure.Detail += ", from " + start(b, step, seen, d.lengthUnit)
		if isMixed {
			figure.Lots = countLots(step, lotOf)
		}
		figures = append(figures, figure)
	}
	rows := slices.Collect(slices.Chunk(figures, across))
	last := &rows[len(rows)-1]
	*last = append(*last, make([]stepFigure, across-len(*last))...) // so that a lone figure is no wider than the others would be
	return rows
}

// countRepeats returns how many patterns in a row, from first on, equal the one that is a period before.
func countRepeats(patterns []string, first, period int) (count int) {
	for first+count < len(patterns) && patterns[first+count] == patterns[first+count-period] {
		count++
	}
	return count
}

// findCycle returns the period at which most patterns from first on repeat those before, and how many do. Less than one whole round counts as none.
func findCycle(patterns []string, first int) (period, repeated int) {
	const longest = 24
	for p := 2; p <= min(first, longest); p++ {
		if count := countRepeats(patterns, first, p); count >= p && count > repeated {
			period, repeated = p, count
		}
	}
	return period, repeated
}

// start returns where a step begins along the axis in which it is seen, as in "z = 40 cm".
func start(b *bin, step steps.Step, seen steps.Axis, unit string) string {
	name, least := "z", event.MaxQuantity
	for _, i := range step {
		at := b.Items[i].Position.Z
		if seen == steps.FromDoor {
			name, at = "x", b.Items[i].Position.X
		}
		least = min(least, at)
	}
	return name + " = " + withUnit(least, unit)
}

// pattern returns a text that two steps share only if one drawing serves both.
func pattern(b *bin, step steps.Step, lotOf []*lot, seen steps.Axis) string {
	places := make([]string, len(step))
	for k, i := range step {
		p := *b.Items[i].Position
		if seen == steps.FromDoor {
			p.X = 0
		} else {
			p.Z = 0
		}
		places[k] = fmt.Sprint(lotOf[i].mark.Number, p)
	}
	slices.Sort(places)
	return strings.Join(places, ";")
}

func countLots(step steps.Step, lotOf []*lot) (chips []chip) {
	counts := map[*lot]int{}
	for _, i := range step {
		counts[lotOf[i]]++
	}
	for l, count := range counts {
		c := chip{Mark: l.mark}
		if l.count > 1 {
			c.Text = fmt.Sprint("× ", count)
		}
		chips = append(chips, c)
	}
	slices.SortFunc(chips, func(a, b chip) int { return cmp.Compare(a.Number, b.Number) })
	return chips
}
