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
	inRows        bool
}

// HasRows reports whether a figure shows several unequal walls together.
func (p *pilePage) HasRows() bool {
	return slices.ContainsFunc(slices.Concat(p.Steps...), func(f stepFigure) bool { return f.inRows })
}

// addThumbnails draws the runs beside the pile, and reports false if they must be larger for their numbers to be read.
func (p *pilePage) addThumbnails(load *picture.Load, runs []steps.Step, items int) bool {
	fits := slices.IndexFunc(thumbnailGrids, func(g grid) bool { return len(runs) <= g.across*g.down })
	frame := thumbnailGrids[1].frame // as on a page of their own
	if fits >= 0 {
		frame = thumbnailGrids[fits].frame
	}
	_, largerHelps := stepGrid(load.TinyInLayers, items)
	if largerHelps && !isLegible(load.TinyInLayers(frame), items) {
		return false
	}
	var earlier []int
	for _, run := range runs {
		p.Thumbnails = append(p.Thumbnails, stepFigure{Picture: load.Layer(run, earlier, 1), Title: span(run[0]+1, run[len(run)-1]+1)})
		earlier = append(earlier, run...)
	}
	if fits >= 0 {
		p.ThumbnailsAcross = thumbnailGrids[fits].across
	} else {
		p.PicturesAlone, p.room = true, roomOnOwnPage
	}
	return true
}

func span(first, last int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprintf("%d to %d", first, last)
}

// A stretch is the steps, from first up to end, that one figure shows.
type stretch struct {
	first, end int
	// period, if above 0, says that the steps repeat those so many before them, and need no drawing.
	period int
	// deep says that the steps are drawn together, as rows. Otherwise they are equal, and the first is drawn.
	deep bool
}

// stretchesOf joins equal steps in a row, and those that repeat a cycle.
func stretchesOf(patterns []string) (stretches []stretch) {
	for first := 0; first < len(patterns); first = stretches[len(stretches)-1].end {
		period, repeated := findCycle(patterns, first)
		equal := 1 + countRepeats(patterns, first+1, 1)
		if repeated >= equal {
			stretches = append(stretches, stretch{first: first, end: first + repeated, period: period})
		} else {
			stretches = append(stretches, stretch{first: first, end: first + equal})
		}
	}
	return stretches
}

// deepStretchesOf joins equal walls in a row, and unequal ones for as long as they only lengthen the rows that are begun, or begin others.
func deepStretchesOf(b *bin, walls []steps.Step, patterns []string, lotOf []*lot) (stretches []stretch) {
	sameLot := func(i, k int) bool { return lotOf[i] == lotOf[k] }
	for first := 0; first < len(walls); first = stretches[len(stretches)-1].end {
		equal, inRows := 1+countRepeats(patterns, first+1, 1), steps.InRows(b.Items, walls[first:], sameLot)
		stretches = append(stretches, stretch{first: first, end: first + max(equal, inRows), deep: inRows > equal})
	}
	return stretches
}

// largeSteps draws layers or walls large enough to be read, in rows of figures. Walls that would take over a page are drawn several deep.
func largeSteps(b *bin, d *details, load *picture.Load, inSteps []steps.Step, lotOf []*lot) [][]stepFigure {
	const figuresOnAPage = 9
	// Drawing every earlier item in every step would take the square of their count.
	const mostEarlier = 300
	noun, draw, tinyIn, seen := "Layer", load.Layer, load.TinyInLayers, steps.FromAbove
	if b.kind == event.Vehicle {
		noun, draw, tinyIn, seen = "Wall", load.Wall, load.TinyInWalls, steps.FromDoor
	}
	layout, _ := stepGrid(tinyIn, len(b.Items))
	isMixed := slices.ContainsFunc(lotOf, func(l *lot) bool { return l != lotOf[0] })
	patterns := make([]string, len(inSteps))
	for k, step := range inSteps {
		patterns[k] = pattern(b, step, lotOf, seen)
	}
	stretches := stretchesOf(patterns)
	if b.kind == event.Vehicle && len(stretches) > figuresOnAPage {
		deep := deepStretchesOf(b, inSteps, patterns, lotOf)
		if len(deep) < len(stretches) {
			stretches = deep
		}
	}
	var figures []stepFigure
	var loaded []int
	for _, s := range stretches {
		step, earlier := inSteps[s.first], loaded[max(len(loaded)-mostEarlier, 0):]
		all := slices.Concat(inSteps[s.first:s.end]...)
		loaded = append(loaded, all...)
		if s.deep {
			step = all
		}
		figure := s.caption(noun, len(step), start(b, step, seen, d.lengthUnit))
		if s.period == 0 {
			figure.Picture = draw(step, earlier, 6/float64(layout.across))
		}
		if s.period == 0 && isMixed {
			figure.Lots = countLots(step, lotOf)
		}
		figures = append(figures, figure)
	}
	rows := slices.Collect(slices.Chunk(figures, layout.across))
	last := &rows[len(rows)-1]
	*last = append(*last, make([]stepFigure, layout.across-len(*last))...) // so that a lone figure is no wider than the others would be
	return rows
}

// caption returns the figure of a stretch whose drawing has so many items, with only its words.
func (s stretch) caption(noun string, items int, from string) stepFigure {
	figure := stepFigure{Title: noun + "s " + span(s.first+1, s.end), Detail: cli.Count(items, "item"), inRows: s.deep}
	switch {
	case s.period > 0:
		figure.Detail = fmt.Sprintf("Repeat %ss %s in turn", strings.ToLower(noun), span(s.first-s.period+1, s.first))
	case s.deep:
		figure.Detail += " in rows"
	case s.end > s.first+1:
		figure.Detail += " each"
	default:
		figure.Title = noun + " " + span(s.end, s.end)
	}
	figure.Detail += ", from " + from
	return figure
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
