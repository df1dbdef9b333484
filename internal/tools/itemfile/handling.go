package itemfile

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// handling has the roles that limit how an item is stacked or turned, with the words for them in messages.
var handling = [roles]struct {
	heading.Rule

	limits, imposes, write string
}{
	MaxLoad: {heading.BearsNothing, "what rests on an item", "such items bear nothing", "max_load with a weight, or empty for no limit"},
	Upright: {heading.StaysUpright, "how an item is turned", "such items stay upright", "upright with yes or no"},
}

// chooseRules finds the limits on stacking and turning, and the other columns that may speak of them.
func (f *File) chooseRules() (err error) {
	if !f.needsBox() || !f.has(Length) {
		f.index[MaxLoad], f.index[Upright] = -1, -1
		return nil
	}
	for _, r := range []Role{MaxLoad, Upright} {
		if f.flag(r) == "" {
			f.index[r], err = f.only(r, f.unused(func(_ int, c *column) bool {
				return r == Upright && c.Has(heading.Upright) && !c.Has(heading.Not|heading.AnySide) || r == MaxLoad && isMaxLoad(c) && (c.numeric || c.example == "")
			}))
		}
		if err != nil {
			return err
		}
	}
	for _, r := range []Role{MaxLoad, Upright} {
		f.rules[r] = f.unused(func(i int, c *column) bool { return !c.numeric || mayLimit(r, c) || r == MaxLoad && f.mayBeLoads(i) })
		// Remarks that are read for one rule may speak of the other too.
		if other := MaxLoad + Upright - r; f.has(other) && !f.column(other).numeric && !mayLimit(other, f.column(other)) {
			f.rules[r] = append(f.rules[r], f.index[other])
		}
	}
	f.remarkColumns = f.every(func(c *column) bool { return c.Has(heading.Remark) })
	for _, i := range f.unused(func(_ int, c *column) bool { return f.isStrange(c) || c.Has(heading.Care) }) {
		if 2*len(f.values(i)) <= len(f.data) {
			f.remarkColumns = append(f.remarkColumns, i)
		}
		if f.needs.Sides && f.watches(MaxLoad) && f.marksSomeRows(i) {
			return mend("%s says yes or no to what is not understood. If it limits stacking or turning, name it Stackable, Fragile or Upright.", f.show(i)).
				or("it limits nothing", MaxLoad.flag(), none)
		}
	}
	return nil
}

// marksSomeRows reports whether a column has only yes and no, and not the same for every row.
func (f *File) marksSomeRows(i int) bool {
	cells := f.values(i)
	yeses := count(cells, func(c grid.Cell) bool {
		yes, _ := heading.YesOrNo(c.Text)
		return yes
	})
	return count(cells, isYesOrNo) == len(cells) && yeses > 0 && yeses < len(f.items)
}

// mayBeLoads reports whether a column of numbers has an unknown name, and is in kilograms or the like or follows the sides, as limits do.
func (f *File) mayBeLoads(i int) bool {
	const mostLoad = 10_000
	c := &f.columns[i]
	follows := i > slices.Max(f.index[Length:Height+1]) && roughly(grid.Cell{Text: c.example}) < mostLoad
	return f.headingUnit(i, measure.Weight).Base() > 100 && c.IsUnknown() || follows && f.needs.Sides && f.isStrange(c)
}

// isMaxLoad reports whether a column is named as the most weight that may rest on an item.
func isMaxLoad(c *column) bool {
	unit, _ := c.Unit(measure.Weight)
	isLoad := c.Has(heading.Load) || !unit.IsZero()
	return isLoad && !c.Has(heading.AnySide|heading.Money) && (c.Has(heading.Bearing|heading.Stacking) || c.Has(heading.Most) && c.Has(heading.Load) && !c.Has(heading.Weight))
}

// countsLayers reports whether a column's numbers say how many such items may stand on one another.
func countsLayers(c *column) bool {
	return (c.Has(heading.Layers) || c.Has(heading.Stacking) && c.Has(heading.Most|heading.Quantity) && !c.Has(heading.AnySide)) && !isMaxLoad(c)
}

// mayLimit reports whether a column's name speaks of a rule.
func mayLimit(r Role, c *column) bool {
	isUnknownMost := c.numeric && c.Without(^heading.Sense(0)) != nil && !c.Has(heading.OtherMatter|heading.Money|heading.Quantity|heading.Counting|heading.AnySide|heading.Weight)
	return handling[r].IsAbout(c.Heading) || r == MaxLoad && c.Has(heading.Most) && (c.Has(heading.Load|heading.Layers) || isUnknownMost)
}

// watches reports whether a rule matters, and neither a column nor a flag has settled it.
func (f *File) watches(r Role) bool {
	return !f.has(r) && (r == MaxLoad || f.needs.Turns || f.needs.Unknown) && f.flag(r) == "" && !f.ownRecords
}

// watchRules raises a doubt if a cell that is not read may limit how the row's item is stacked or turned.
func (p *pass) watchRules(row *grid.Row) {
	for _, r := range []Role{MaxLoad, Upright} {
		for k := 0; k < len(p.rules[r]) && p.watches(r); k++ {
			if d := p.doubtOfRule(r, p.rules[r][k], row); d != nil {
				p.raise("", d.or("it limits nothing", r.flag(), none))
			}
		}
	}
}

func (f *File) doubtOfRule(r Role, i int, row *grid.Row) *doubt {
	c, text, rule := &f.columns[i], row.At(i).Text, &handling[r]
	const longestRemark = 80
	isAnswer := isYesOrNo(row.At(i))
	if text == "" || isAnswer && !c.numeric && !mayLimit(r, c) {
		return nil
	}
	isAsked := f.needs.Sides && r == MaxLoad || f.needs.Turns // a command that cannot see the settings asks only about known words
	isRemark := isAsked && (slices.Contains(f.remarkColumns, i) || !f.describesGoods && heading.Parse(text).IsTop()) && rule.MayImpose(text)
	imposed, understood := rule.Read(c.Heading, text)
	isNumber := c.numeric && row.At(i).IsAmount() && (!isAnswer || countsLayers(c) || !rule.IsAbout(c.Heading))
	if !isRemark && (len(text) > longestRemark || understood && !imposed && !isNumber) {
		return nil
	}
	d := ask("%s is not used, but has %s on line %d, which may limit %s.", f.show(i), grid.Quote(text), row.Line, rule.limits)
	switch {
	case isNumber && r == MaxLoad && countsLayers(c):
		return d.or("it is how many such items may stand in one stack", r.flag(), f.flagValue(i))
	case isNumber && r == MaxLoad && !c.Has(heading.AnySide):
		return d.or("it is the most weight that may rest on an item", r.flag(), f.flagValue(i))
	case isNumber || !understood:
		return mend("%s It cannot be read: add a column %s.", d.cause, rule.write)
	}
	return d.or(rule.imposes, r.flag(), f.flagValue(i))
}

func isYesOrNo(c grid.Cell) bool {
	_, isAnswer := heading.YesOrNo(c.Text)
	return isAnswer
}

// imposed reports whether the role's column, or another that speaks of the same, imposes its rule.
func (p *pass) imposed(l *line, r Role) bool {
	if !p.has(r) {
		return false
	}
	c, rule := l.row.At(p.index[r]), &handling[r]
	imposed, ok := rule.Read(p.column(r).Heading, c.Text)
	if r == MaxLoad && p.holdsLoads(c) {
		imposed, ok = false, true
	}
	if !ok {
		l.reject(r, "%s is not understood: write %s", grid.Quote(c.Text), rule.write)
	}
	return imposed || !rule.IsAbout(p.column(r).Heading) && rule.MayImpose(c.Text) || slices.ContainsFunc(p.rules[r], func(i int) bool {
		other := &p.columns[i]
		imposed, _ := rule.Read(other.Heading, l.row.At(i).Text)
		return imposed && (!isYesOrNo(l.row.At(i)) || rule.IsAbout(other.Heading) && !countsLayers(other))
	})
}

// holdsLoads reports whether a cell is a weight or a number of layers, rather than a 1 or 0 for yes or no.
func (f *File) holdsLoads(c grid.Cell) bool {
	column := f.column(MaxLoad)
	return c.IsAmount() && (!isYesOrNo(c) || isMaxLoad(column) || countsLayers(column) || !heading.BearsNothing.IsAbout(column.Heading))
}

func (p *pass) readMaxLoad(l *line) *event.Quantity {
	if p.imposed(l, MaxLoad) {
		return new(event.Quantity)
	}
	c := l.row.At(p.index[MaxLoad])
	isMeant := hasDigit(c.Text) && isMaxLoad(p.column(MaxLoad)) && !heading.BearsNothing.IsAbout(heading.Parse(c.Text))
	if !p.holdsLoads(c) && !isMeant {
		return nil
	}
	_, load := p.convert(l, MaxLoad)
	if countsLayers(p.column(MaxLoad)) {
		load = event.Quantity(min((max(roughly(c), 1)-1)*float64(p.share(l, Size, 1)), float64(event.MaxQuantity)))
	}
	if load < 0 || load > event.MaxQuantity {
		l.reject(MaxLoad, "%s must be a number from 0, or empty for no limit", grid.Quote(c.Text))
	}
	return &load
}
