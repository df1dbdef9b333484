package itemfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// unitSource says where a role's numbers get a unit if their cells have none.
type unitSource struct {
	column  int // of units, or -1
	heading measure.Unit
	given   bool // heading is from a flag, which also overrules number formats
}

func (f *File) headingUnit(column int, d measure.Dimension) measure.Unit {
	unit, _ := f.columns[column].Unit(d)
	return unit
}

// unitFlags has for each dimension the flag that says what the file's numbers are in, and the flag that converts them.
var unitFlags = [measure.Dimensions]struct{ from, to string }{
	measure.Weight: {"--size-unit", "--unit"}, measure.Length: {"--side-unit", "--length-unit"}, measure.Volume: {"--side-unit", "--length-unit"},
}

// chooseUnits finds each role's unit in its heading or in a column of units.
func (f *File) chooseUnits() error {
	weight, _ := measure.Weight.Scaled(f.flags.SizeUnit)
	length, _ := measure.Length.Scaled(f.flags.SideUnit)
	given := [roles]measure.Unit{Size: weight, Length: length, Width: length, Height: length, Volume: length.Cubed()}
	for r := range roles {
		d, source := about[r].measures, &f.unitOf[r]
		*source = unitSource{column: -1, heading: given[r], given: !given[r].IsZero()}
		if d == measure.None || !f.has(r) || source.given || r == Volume && !f.needsVolume() {
			continue
		}
		source.heading = f.headingUnit(f.index[r], d)
		if r != Remainder && r != MaxLoad && f.flag(SizeUnit) != none && (!f.ownRecords || !f.targetUnit(d).IsZero()) {
			source.column = f.findUnitColumn(r)
		}
		if err := f.doubtOfHeading(r); err != nil {
			return f.excuse(d, err)
		}
	}
	if f.has(SizeUnit) {
		f.unitOf[Size].column = f.index[SizeUnit]
	}
	f.index[SizeUnit] = f.unitOf[Size].column
	// In "Length, Width, Height (cm)", all three are in centimetres.
	shared := cmp.Or(f.unitOf[Height].heading, f.unitOf[Length].heading, f.unitOf[Width].heading)
	for r, fellow := range map[Role]measure.Unit{Length: shared, Width: shared, Height: shared, MaxLoad: f.unitOf[Size].heading, Remainder: f.unitOf[Size].heading} {
		f.unitOf[r].heading = cmp.Or(f.unitOf[r].heading, fellow)
	}
	return nil
}

// excuse turns a doubt about sides that nothing asks for into leaving them out.
func (f *File) excuse(d measure.Dimension, found *doubt) *doubt {
	if d == measure.Length && f.sidesOptional() {
		return (&doubt{cause: "the sides are left out. " + found.cause, taken: true}).or("", Length.flag(), none)
	}
	return found
}

// targetUnit returns the unit that a flag or a limit asks for, or none.
func (f *File) targetUnit(d measure.Dimension) measure.Unit {
	ofLimits, _ := f.limits.Units()
	return cmp.Or(f.flags.wantedUnits()[d], ofLimits[d])
}

// doubtOfHeading is about the words of a unit that are not understood.
func (f *File) doubtOfHeading(r Role) *doubt {
	d := about[r].measures
	unit, strange := f.column(r).Unit(d)
	target, flag := f.targetUnit(d), unitFlags[d].from
	switch {
	case r == MaxLoad && heading.Parse(strings.Join(strange, " ")).Has(heading.Multiple|heading.OtherUnit):
		return mend("In the unit of %s, %s is not understood. Write the loads in the unit of the sizes.", f.show(f.index[r]), grid.Quote(strings.Join(strange, " "))).
			or("it limits nothing", r.flag(), none)
	case r == Volume && len(strange) > 0 && (unit.IsKnown() || target.IsKnown()):
		likely := cmp.Or(unit.Name, target.Name)
		return mend("In the unit of %s, %s is not understood. Write the volumes in a unit such as m3 or l.", f.show(f.index[r]), grid.Quote(strings.Join(strange, " "))).
			or("they are in "+likely, flag, strings.TrimSuffix(likely, "³"))
	case r == Remainder || r == MaxLoad || r == Volume:
		return nil
	case unit.IsKnown() && d == measure.Weight && heading.IsThousand(strange):
		thousand := cmp.Or(map[string]string{"kg": "t", "g": "kg"}[unit.Name], "1000"+unit.Name)
		return ask("The unit of %s may be thousands of %s.", f.show(f.index[r]), unit.Name).
			or("the numbers are thousands", flag, thousand).or("they are plain "+unit.Name, flag, unit.Name)
	case len(strange) > 0 && (!unit.IsZero() || !target.IsZero() || r == Size && f.has(Quantity) && f.column(r).IsRatio()):
		likely := cmp.Or(unit.Name, target.Name, "kg")
		return mend("In the unit of %s, %s is not understood. Say what the numbers are in with %s, which also takes a multiple such as 10%s.",
			f.show(f.index[r]), grid.Quote(strings.Join(strange, " ")), flag, likely).or("they are in "+likely, flag, likely)
	case unit.Name == "ton" && !target.IsZero():
		return ask("%s is in tons, of which there are three kinds.", f.show(f.index[r])).
			or("they are metric", flag, "t").or("they are short tons", flag, "2000lb").or("they are long tons", flag, "2240lb")
	case unit.Name == "mg" && strings.Contains(f.column(r).name, "Mg") && !target.IsZero():
		return ask("%s may be in megagrams.", f.show(f.index[r])).or("they are tonnes", flag, "t").or("they are milligrams", flag, "0.001g")
	case !unit.IsZero() || target.IsZero() || f.unitOf[r].column >= 0:
		return nil
	}
	return f.doubtOfNotes(r, target)
}

// doubtOfNotes is about a unit that only a title, a footnote or a remark gives.
func (f *File) doubtOfNotes(r Role, target measure.Unit) *doubt {
	d := about[r].measures
	flag := unitFlags[d].from
	for _, row := range slices.Concat(f.titles, f.data) {
		isNote := slices.Contains(f.titles, row) || row.Filled() == 1 && row.At(f.index[r]).Text == ""
		for i, c := range row.Cells {
			if !isNote && (i >= len(f.columns) || !f.columns[i].Has(heading.Remark)) {
				continue
			}
			note := heading.Parse(c.Text)
			namesMeasure := note.Has(heading.Weight|heading.Sides|heading.UnitName) && (isNote || !hasDigit(c.Text)) // "Weights in g"
			isBareNote := isNote && note.Has(heading.Filler) && !hasDigit(c.Text)                                    // "All in g"
			stated, _ := note.Unit(d)
			if stated.IsKnown() && stated != target && (namesMeasure || isBareNote) {
				return ask("%s has no unit, but line %d speaks of %s.", f.show(f.index[r]), row.Line, stated.Name).
					or("the numbers are in "+stated.Name, flag, stated.Name).or("they are in "+target.Name, flag, target.Name)
			}
		}
	}
	return nil
}

// findUnitColumn returns the column that has the units of a role's values, or -1. Of several it takes the next to the right.
func (f *File) findUnitColumn(r Role) int {
	d, inHeading := about[r].measures, !f.unitOf[r].heading.IsZero()
	found := f.unused(func(i int, c *column) bool {
		beside, ofWeights := i == f.index[r]+1, d == measure.Weight && c.Has(heading.Weight) && c.Has(heading.UnitName)
		if c.numeric || !c.Has(heading.UnitName) && (c.example == "" || !beside && !d.Has(c.example)) {
			return false
		}
		cells := f.values(i)
		known := count(cells, func(c grid.Cell) bool { return d.Has(c.Text) })
		pieces := count(cells, func(c grid.Cell) bool { return heading.IsPieces(c.Text) })
		spelt := slices.ContainsFunc(cells, func(c grid.Cell) bool { return d.Has(c.Text) && isSpeltAsUnit(c.Text) })
		switch {
		case ofWeights || len(cells) == 0:
			return ofWeights || beside
		case pieces >= known || pieces > 0 && (!beside || inHeading): // it is the unit in which the goods are sold
			return false
		case inHeading && !beside && !c.Has(heading.Sides):
			return false
		}
		byName := c.Has(heading.UnitName) && 2*known >= len(cells)
		byPlace := beside && (spelt && 2*known > len(cells) || c.name == "" && known == len(cells))
		byValues := spelt && known == len(cells) && d != measure.Length
		return byName || byPlace || byValues
	})
	found = prefer(found, func(i int) bool { return f.columns[i].Has(heading.Weight) == (d == measure.Weight) })
	found = prefer(found, func(i int) bool { return i > f.index[r] })
	// A shop keeps its weights in one unit, and has a column for the unit in which it shows them.
	if len(found) == 0 || inHeading && (f.columns[found[0]].Has(heading.Display) || f.column(r).Squashed() == "variantgrams") {
		return -1
	}
	return found[0]
}

// isSpeltAsUnit rules out a letter, which may be a grade, and two capitals, which may be a country or a state: GR, MT, TN. KG is seldom one.
func isSpeltAsUnit(name string) bool {
	return len(name) > 2 || len(name) == 2 && name != strings.ToUpper(name) || name == "KG"
}

// unitIn returns the unit of a row's bare number: that of its unit column, its number format or its heading.
func (f *File) unitIn(row *grid.Row, r Role) measure.Unit {
	d, source := about[r].measures, &f.unitOf[r]
	if name := row.At(source.column).Text; strings.Trim(name, "-–") != "" {
		if unit, known := d.Lookup(name); known {
			return unit
		}
		if !heading.IsPieces(name) {
			return measure.Unknown(name)
		}
	}
	if c := row.At(f.index[r]); c.Suffix != "" && !source.given {
		return cmp.Or(c.ShownUnit(d), source.heading)
	}
	return source.heading
}

// unitEvidence is the units that the numbers of one dimension have.
type unitEvidence struct {
	first, second          measure.Unit // the first two that differ
	inFirst, inOther, bare sighting
}

// seeUnit takes in the unit of a number, and raises a doubt if its unit column or number format disagrees with its heading.
func (p *pass) seeUnit(row *grid.Row, r Role, unit measure.Unit, c grid.Cell) {
	d, source := about[r].measures, &p.unitOf[r]
	switch u := &p.seen.units[d]; {
	case unit.IsZero():
		u.bare.add(row.Line, c.Text)
	case u.first.IsZero() || u.first == unit:
		u.first = unit
		u.inFirst.add(row.Line, c.Text)
	default:
		u.second = cmp.Or(u.second, unit)
		u.inOther.add(row.Line, c.Text)
	}
	isChosen := r == Size && p.flag(SizeUnit) != "" && p.has(SizeUnit)
	if unit == source.heading || source.heading.IsZero() || isChosen || !c.Measures(measure.None) {
		return
	}
	found := ask("%s is in %s, but for %s on line %d the unit is given as %s.", p.show(p.index[r]), source.heading.Name, grid.Quote(c.Text), row.Line, showUnit(unit))
	if source.column >= 0 && r == Size {
		found.add("the heading is right", SizeUnit.flag(), none)
		found.add(p.show(source.column)+" is right", SizeUnit.flag(), p.flagValue(source.column))
	} else {
		found.add("the heading is right", unitFlags[d].from, source.heading.Name)
		if unit.IsKnown() {
			found.add("they are all in "+unit.Name, unitFlags[d].from, unit.Name)
		}
	}
	p.raise("", p.excuse(d, found))
}

// doubtOfUnits is about numbers in several units, where no flag converts them.
func (p *pass) doubtOfUnits() *doubt {
	for d := measure.Weight; d < measure.Dimensions; d++ {
		u, target := &p.seen.units[d], p.targetUnit(d).Name
		// A kilogram among bare numbers is most likely their unit spelt out, and so is a pound that most rows have.
		likeTheRest := u.first.Name == "kg" || u.first.Name == "lb" && u.inFirst.count >= u.bare.count
		isPartlyBare := u.inFirst.count > 0 && u.bare.count > 0 && !likeTheRest
		if u.inOther.count == 0 && !isPartlyBare || !p.flags.wantedUnits()[d].IsZero() {
			continue
		}
		found := ask("The %s are in several units: %s is in %s, but %s is in %s.", plurals[d], u.inFirst, showUnit(u.first), u.inOther, showUnit(u.second))
		if u.inOther.count == 0 {
			found = ask("Among the %s, %s is in %s, but %s has no unit.", plurals[d], u.inFirst, showUnit(u.first), u.bare)
		} else if target != "" && u.bare.count == 0 { // the limits say which unit is wanted
			found = &doubt{taken: true}
		}
		names := []string{target, map[measure.Dimension]string{measure.Weight: "kg"}[d], u.first.Name, u.second.Name}
		for i, name := range names {
			if d.Named(name).IsKnown() && slices.Index(names, name) == i && !strings.HasPrefix(name, "ft") {
				found.add("the limits, and numbers with no unit, are in "+name, unitFlags[d].to, strings.TrimSuffix(name, "³"))
			}
		}
		return p.excuse(d, found)
	}
	return nil
}

var plurals = [measure.Dimensions]string{"quantities", "sizes", "sides", "volumes"}

// showUnit names a unit in a message. One that is not known is the user's own text.
func showUnit(unit measure.Unit) string {
	if unit.IsKnown() {
		return unit.Name
	}
	return grid.Quote(unit.Name)
}

// settleUnits sets the units of the records: the flags', or else the file's own, or else the limits'.
func (f *File) settleUnits() {
	for d := measure.Weight; d < measure.Dimensions; d++ {
		f.units[d] = cmp.Or(f.flags.wantedUnits()[d], f.seen.units[d].first, f.targetUnit(d))
	}
	if f.makesVolume() {
		f.units[measure.Volume] = cmp.Or(f.units[measure.Length].Cubed(), f.units[measure.Volume])
	}
}

func (f *File) unitNotes() (notes []string) {
	for d := measure.Weight; d < measure.Dimensions; d++ {
		u, unit := &f.seen.units[d], f.units[d]
		switch {
		case u.inOther.count > 0:
			notes = append(notes, fmt.Sprintf("the %s are converted to %s, from several units", plurals[d], showUnit(unit)))
		case u.inFirst.count > 0 && u.first != unit:
			notes = append(notes, fmt.Sprintf("the %s are converted to %s, from %s", plurals[d], showUnit(unit), showUnit(u.first)))
		case u.inFirst.count > 0 && d == measure.Weight && f.targetUnit(d).IsZero() && f.headingUnit(f.index[Size], d) != unit:
			notes = append(notes, fmt.Sprintf("the sizes are in %s, and so are limits with no unit (--unit converts them)", showUnit(unit)))
		}
		if u.bare.count > 0 && !unit.IsZero() {
			notes = append(notes, fmt.Sprintf("%s with no unit, such as %s on line %d, are read as %s", plurals[d], u.bare.text, u.bare.lines[0], showUnit(unit)))
		}
	}
	if f.makesVolume() {
		notes = append(notes, "an item's volume is the product of its sides, in "+cmp.Or(f.units[measure.Length].Cubed().Name, "the cube of their unit")+" (--length-unit converts them)")
	}
	return notes
}
