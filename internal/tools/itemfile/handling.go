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
			f.index[r], err = f.only(r, f.unused(func(_ int, c *column) bool { return isNamedAs(r, c) }))
		}
		if err != nil {
			return err
		}
	}
	for _, r := range []Role{MaxLoad, Upright} {
		f.rules[r] = f.unused(func(i int, c *column) bool { return !c.numeric || mayLimit(r, c) || r == MaxLoad && f.mayBeLoads(i) })
		// Remarks that are read for one rule may speak of the other too.
		other := MaxLoad + Upright - r
		if f.has(other) && !f.column(other).numeric && !mayLimit(other, f.column(other)) {
			f.rules[r] = append(f.rules[r], f.index[other])
		}
	}
	f.remarkColumns = f.every(func(c *column) bool { return c.Has(heading.Remark) })
	for _, i := range f.unused(func(_ int, c *column) bool { return f.isStrange(c) || c.Has(heading.Care) || c.IsBottom() }) {
		if 2*len(f.values(i)) <= len(f.data) {
			f.remarkColumns = append(f.remarkColumns, i)
		}
		if !f.needs.Sides || !f.watches(MaxLoad) || !f.marksSomeRows(i) {
			continue
		}
		if f.columns[i].IsBottom() {
			return f.orNoLimit(MaxLoad, i, mend("%s may keep items on the floor. %s", f.show(i), cannotKeepOnFloor))
		}
		return f.orNoLimit(MaxLoad, i, mend("%s says yes or no to what is not understood. If it limits stacking or turning, name it Stackable, Fragile or Upright.", f.show(i)))
	}
	return nil
}

const cannotKeepOnFloor = "No algorithm does that, so pack such items apart."

// isNamedAs reports whether a column is that of MaxLoad or Upright with no flag.
func isNamedAs(r Role, c *column) bool {
	if r == Upright {
		return c.Has(heading.Upright) && !c.Has(heading.Not|heading.AnySide)
	}
	return isMaxLoad(c) && (c.numeric || c.example == "")
}

// orNoLimit adds the reading under which column i limits nothing. Its flag ends all doubts about the
// rule, so the flag names any other column that plainly has the rule, which none would set aside too.
func (f *File) orNoLimit(r Role, i int, d *doubt) *doubt {
	if f.has(r) {
		return d.or("it limits nothing", r.flag(), f.flagValue(f.index[r]))
	}
	isAbout := func(k int) bool { return f.columns[k].example != "" && handling[r].IsAbout(f.columns[k].Heading) }
	other := slices.IndexFunc(f.rules[r], isAbout)
	if other < 0 || isAbout(i) {
		return d.or("it limits nothing", r.flag(), none)
	}
	return d.or("it limits nothing, but "+f.show(f.rules[r][other])+" does", r.flag(), f.flagValue(f.rules[r][other]))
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
	const mostLoad, leastGrams = 10_000, 100
	c := &f.columns[i]
	isWeight := f.headingUnit(i, measure.Weight).Base() > leastGrams && c.IsUnknown()
	followsSides := i > slices.Max(f.index[Length:Height+1]) && roughly(grid.Cell{Text: c.example}) < mostLoad
	return isWeight || followsSides && f.needs.Sides && f.isStrange(c)
}

// isMaxLoad reports whether a column is named as the most weight that may rest on an item.
func isMaxLoad(c *column) bool {
	unit, _ := c.Unit(measure.Weight)
	isLoad := (c.Has(heading.Load) || !unit.IsZero()) && !c.Has(heading.AnySide|heading.Money)
	isLimit := c.Has(heading.Most) && c.Has(heading.Load) && !c.Has(heading.Weight) // "Max load", but not "Max weight"
	return isLoad && (isLimit || c.Has(heading.Bearing|heading.Stacking))
}

// countsLayers reports whether a column's numbers say how many such items may stand on one another.
func countsLayers(c *column) bool {
	limitsStack := c.Has(heading.Stacking) && c.Has(heading.Most|heading.Quantity) && !c.Has(heading.AnySide)
	return (c.Has(heading.Layers) || limitsStack) && !isMaxLoad(c)
}

// mayLimit reports whether a column's name speaks of a rule.
func mayLimit(r Role, c *column) bool {
	const otherLimits = heading.OtherMatter | heading.Money | heading.Quantity | heading.Counting | heading.AnySide | heading.Weight
	if handling[r].IsAbout(c.Heading) {
		return true
	}
	hasUnknownWord := c.numeric && c.Without(^heading.Sense(0)) != nil && !c.Has(otherLimits)
	return r == MaxLoad && c.Has(heading.Most) && (c.Has(heading.Load|heading.Layers) || hasUnknownWord)
}

// watches reports whether a rule matters, and no flag has settled it.
func (f *File) watches(r Role) bool {
	matters := f.needs.Unknown || f.needs.Sides && (r == MaxLoad || f.needs.Spins || f.needs.Turns)
	return matters && f.flag(r) == "" && !f.ownRecords
}

// watchRules raises a doubt if a cell that is not read may limit how the row's item is stacked or turned.
func (p *pass) watchRules(row *grid.Row) {
	for _, r := range []Role{MaxLoad, Upright} {
		if !p.watches(r) {
			continue
		}
		staysUpright := r == Upright && !p.needs.Turns && !p.needs.Unknown // so only a ban on spinning can matter
		for _, i := range p.rules[r] {
			if staysUpright && !p.columns[i].Has(heading.Spinning) {
				continue
			}
			if d := p.doubtOfRule(r, i, row); d != nil {
				p.raise("", p.orNoLimit(r, i, d))
			}
		}
	}
}

// doubtOfRule is about a row's cell in column i. Once a rule has a column, the words and
// layers in the other columns are obeyed too, so only what is not understood is a doubt.
func (f *File) doubtOfRule(r Role, i int, row *grid.Row) *doubt {
	const longestRemark = 80
	c, cell, rule := &f.columns[i], row.At(i), &handling[r]
	isAnswer := isYesOrNo(cell)
	if cell.Text == "" || isAnswer && !c.numeric && !mayLimit(r, c) {
		return nil
	}
	words := heading.Parse(cell.Text)
	isAsked := f.needs.Sides && r == MaxLoad || f.needs.Turns // a command that cannot see the settings asks only about known words
	isRemark := isAsked && (slices.Contains(f.remarkColumns, i) || !f.describesGoods && words.IsTop())
	mayImpose := isRemark && rule.MayImpose(cell.Text)
	isBottom := isRemark && r == MaxLoad && words.IsBottom()
	imposed, understood := rule.Read(c.Heading, cell.Text)
	isNumber := c.numeric && cell.IsAmount() && (!isAnswer || countsLayers(c) || !rule.IsAbout(c.Heading))
	saysNothing := len(cell.Text) > longestRemark || understood && !imposed && !isNumber
	if saysNothing && !mayImpose && !isBottom {
		return nil
	}
	d := ask("%s is not used, but has %s on line %d, which may limit %s.", f.show(i), grid.Quote(cell.Text), row.Line, rule.limits)
	switch {
	case isBottom:
		return mend("%s %s", d.cause, cannotKeepOnFloor)
	case r == Upright && imposed && f.needs.Spins && c.Has(heading.Spinning):
		d.cause += " If such items may not be turned on the floor either, give --rotation none instead."
		return d.or("such items stay upright, but may be turned on the floor", r.flag(), f.flagValue(i))
	case f.has(r) && (imposed && !isNumber || isNumber && (limitsLayers(c) || !mayLimit(r, c))):
		return nil
	case f.has(r):
		return mend("%s If it does, say so in %s.", d.cause, f.show(f.index[r]))
	case isNumber && r == MaxLoad && countsLayers(c):
		return d.or("it is how many such items may stand in one stack", r.flag(), f.flagValue(i))
	case isNumber && r == MaxLoad && !c.Has(heading.AnySide):
		return d.or("it is the most weight that may rest on an item", r.flag(), f.flagValue(i))
	case isNumber || !understood:
		return mend("%s It cannot be read: add a column %s.", d.cause, rule.write)
	}
	d.add(rule.imposes, r.flag(), f.flagValue(i))
	for _, k := range f.rules[r] { // under the reading above, a column of loads would go unread
		other := &f.columns[k]
		if r == MaxLoad && other.numeric && !limitsLayers(other) && !f.mostly(k, isYesOrNo) {
			d.add(rule.imposes+", and "+f.show(k)+" limits the others", r.flag(), f.flagValue(k))
		}
	}
	return d
}

// limitsLayers reports whether a column plainly has the most layers in a stack, as "Max layers" does and "Layers" does not.
func limitsLayers(c *column) bool { return countsLayers(c) && mayLimit(MaxLoad, c) }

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
	if imposed || !rule.IsAbout(p.column(r).Heading) && rule.MayImpose(c.Text) {
		return true
	}
	return slices.ContainsFunc(p.rules[r], func(i int) bool {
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

// readMaxLoad returns the least load that any of a row's cells allows on its item, or nil for no limit.
func (p *pass) readMaxLoad(l *line) (least *event.Quantity) {
	if p.imposed(l, MaxLoad) {
		return new(event.Quantity)
	}
	c := l.row.At(p.index[MaxLoad])
	isMeant := hasDigit(c.Text) && isMaxLoad(p.column(MaxLoad)) && !heading.BearsNothing.IsAbout(heading.Parse(c.Text))
	if p.holdsLoads(c) || isMeant {
		_, load := p.convert(l, MaxLoad)
		if countsLayers(p.column(MaxLoad)) {
			load = p.loadOfLayers(l, c)
		}
		if load < 0 || load > event.MaxQuantity {
			l.reject(MaxLoad, "%s must be a number from 0, or empty for no limit", grid.Quote(c.Text))
		}
		least = &load
	}
	for _, i := range p.rules[MaxLoad] {
		if !p.has(MaxLoad) || !p.columns[i].numeric || !l.row.At(i).IsAmount() || !limitsLayers(&p.columns[i]) {
			continue
		}
		load := p.loadOfLayers(l, l.row.At(i))
		if least == nil || load < *least {
			least = &load
		}
	}
	return least
}

// loadOfLayers returns what rests on the lowest item of a stack of so many.
func (f *File) loadOfLayers(l *line, layers grid.Cell) event.Quantity {
	above := max(roughly(layers), 1) - 1
	return event.Quantity(min(above*float64(f.share(l, Size, 1)), float64(event.MaxQuantity)))
}
