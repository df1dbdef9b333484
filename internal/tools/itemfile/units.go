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
	for r, d := range dimensions {
		r, source := Role(r), &f.unitOf[r]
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
func (f *File) excuse(d measure.Dimension, cause *doubt) error {
	if d == measure.Length && f.sidesOptional() {
		return newDoubt(certain, "the sides are left out. %s", cause.cause).or("", Length.flag(), none)
	}
	return cause
}

// targetUnit returns the unit that a flag or a limit asks for, or none.
func (f *File) targetUnit(d measure.Dimension) measure.Unit {
	ofLimits, _ := f.limits.Units()
	return cmp.Or(f.flags.wantedUnits()[d], ofLimits[d])
}

// doubtOfHeading is about the words of a unit that are not understood, and a unit that only a title or a footnote gives.
func (f *File) doubtOfHeading(r Role) *doubt {
	d := dimensions[r]
	unit, strange := f.column(r).Unit(d)
	target, flag := f.targetUnit(d), unitFlags[d].from
	switch {
	case r == Remainder || r == MaxLoad || r == Volume:
		return nil
	case unit.IsKnown() && d == measure.Weight && heading.IsThousand(strange):
		thousand := cmp.Or(map[string]string{"kg": "t", "g": "kg"}[unit.Name], "1000"+unit.Name)
		return newDoubt(likeliestFirst, "The unit of %s may be thousands of %s.", f.show(f.index[r]), unit.Name).
			or("the numbers are thousands", flag, thousand).or("they are plain "+unit.Name, flag, unit.Name)
	case len(strange) > 0 && (!unit.IsZero() || !target.IsZero() || r == Size && f.has(Quantity) && f.column(r).IsRatio()):
		likely := cmp.Or(unit.Name, target.Name, "kg")
		return newDoubt(mustMend, "In the unit of %s, %s is not understood. Say what the numbers are in with %s, which also takes a multiple such as 10%s.",
			f.show(f.index[r]), grid.Quote(strings.Join(strange, " ")), flag, likely).or("they are in "+likely, flag, likely)
	case unit.Name == "ton" && !target.IsZero():
		return newDoubt(unsure, "%s is in tons, of which there are three kinds.", f.show(f.index[r])).
			or("they are metric", flag, "t").or("they are short tons", flag, "2000lb").or("they are long tons", flag, "2240lb")
	case unit.Name == "mg" && strings.Contains(f.column(r).name, "Mg") && !target.IsZero():
		return newDoubt(unsure, "%s may be in megagrams.", f.show(f.index[r])).or("they are tonnes", flag, "t").or("they are milligrams", flag, "0.001g")
	case !unit.IsZero() || target.IsZero() || f.unitOf[r].column >= 0:
		return nil
	}
	footnotes := slices.DeleteFunc(slices.Clone(f.data), func(row *grid.Row) bool { return row.Filled() != 1 || row.At(f.index[r]).Text != "" })
	for _, row := range slices.Concat(f.titles, footnotes) {
		text := row.At(slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return c.Text != "" })).Text
		title := heading.Parse(text)
		isOfUnits := title.Has(heading.Weight|heading.Sides|heading.UnitName) || title.Has(heading.Filler) && !hasDigit(text)
		if stated, _ := title.Unit(d); stated.IsKnown() && stated != target && isOfUnits {
			return newDoubt(likeliestFirst, "%s has no unit, but line %d speaks of %s.", f.show(f.index[r]), row.Line, stated.Name).
				or("the numbers are in "+stated.Name, flag, stated.Name).or("they are in "+target.Name, flag, target.Name)
		}
	}
	return nil
}

// findUnitColumn returns the column that has the units of a role's values, or -1. Of several it takes the next to the right.
func (f *File) findUnitColumn(r Role) int {
	d, inHeading := dimensions[r], !f.unitOf[r].heading.IsZero()
	found := f.unused(func(i int, c *column) bool {
		if c.numeric || c.example == "" && !c.Has(heading.UnitName) {
			return false
		}
		beside, ofWeights := i == f.index[r]+1, d == measure.Weight && c.Has(heading.Weight) && c.Has(heading.UnitName)
		if !d.Has(c.example) && !c.Has(heading.UnitName) {
			return false
		}
		cells := f.values(i)
		known := count(cells, func(c grid.Cell) bool { return d.Has(c.Text) })
		pieces := count(cells, func(c grid.Cell) bool { return heading.IsPieces(c.Text) })
		// A letter may be a grade, and two capitals a country or a state: GR, MT, TN. KG is seldom one.
		spelt := slices.ContainsFunc(cells, func(c grid.Cell) bool {
			return len(c.Text) > 2 || len(c.Text) == 2 && c.Text != strings.ToUpper(c.Text) || c.Text == "KG"
		})
		switch {
		case ofWeights || len(cells) == 0:
			return ofWeights || beside
		case pieces >= known || pieces > 0 && (!beside || inHeading): // it is the unit in which the goods are sold
			return false
		case inHeading && !beside && !c.Has(heading.Sides):
			return false
		}
		return c.Has(heading.UnitName) && 2*known >= len(cells) || known == len(cells) && (spelt && (beside || d != measure.Length) || beside && c.name == "")
	})
	found = prefer(found, func(i int) bool { return f.columns[i].Has(heading.Weight) == (d == measure.Weight) })
	found = prefer(found, func(i int) bool { return i > f.index[r] })
	// A shop keeps its weights in one unit, and has a column for the unit in which it shows them.
	if len(found) == 0 || inHeading && (f.columns[found[0]].Has(heading.Display) || f.column(r).Squashed() == "variantgrams") {
		return -1
	}
	return found[0]
}

// unitIn returns the unit of a row's bare number: that of its unit column, its number format or its heading.
func (f *File) unitIn(row *grid.Row, r Role) measure.Unit {
	d, source := dimensions[r], &f.unitOf[r]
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

// sighting counts a kind of value, and keeps the first.
type sighting struct {
	count, line int
	text        string
}

func (s *sighting) add(line int, text string) {
	if s.count == 0 {
		s.line, s.text = line, text
	}
	s.count++
}

func (s sighting) String() string { return fmt.Sprintf("%s on line %d", grid.Quote(s.text), s.line) }

// unitEvidence is the units that the numbers of one dimension have.
type unitEvidence struct {
	first, second          measure.Unit // the first two that differ
	inFirst, inOther, bare sighting
	// against counts the numbers whose unit column or number format disagrees with their heading.
	against     sighting
	againstUnit measure.Unit
	againstRole Role
}

func (u *unitEvidence) add(unit measure.Unit, line int, text string) {
	switch {
	case unit.IsZero():
		u.bare.add(line, text)
	case u.first.IsZero() || u.first == unit:
		u.first = unit
		u.inFirst.add(line, text)
	default:
		u.second = cmp.Or(u.second, unit)
		u.inOther.add(line, text)
	}
}

// doubtOfUnits is about two units for one number, and numbers in several units.
func (f *File) doubtOfUnits(d measure.Dimension, u *unitEvidence) *doubt {
	if r := u.againstRole; u.against.count > 0 {
		stated, column := f.unitOf[r].heading.Name, f.unitOf[r].column
		doubt := newDoubt(unsure, "%s is in %s, but for %s the unit is given as %s.", f.show(f.index[r]), stated, u.against, showUnit(u.againstUnit))
		if stated == "g" { // shops keep grams, whatever unit they show
			doubt.confidence = likeliestFirst
		}
		if column >= 0 && r == Size {
			return doubt.or("the heading is right", SizeUnit.flag(), none).or(f.show(column)+" is right", SizeUnit.flag(), f.flagValue(column))
		}
		doubt.offer("the heading is right", unitFlags[d].from, stated)
		if u.againstUnit.IsKnown() && u.inOther.count == 0 {
			doubt.offer("they are all in "+u.againstUnit.Name, unitFlags[d].from, u.againstUnit.Name)
		}
		return doubt
	}
	// A kilogram among bare numbers is most likely their unit spelt out, and so is a pound that most rows have.
	likeTheRest := u.first.Name == "kg" || u.first.Name == "lb" && u.inFirst.count >= u.bare.count
	var doubt *doubt
	switch {
	case !f.flags.wantedUnits()[d].IsZero():
		return nil
	case u.inOther.count > 0:
		doubt = newDoubt(unsure, "The %s are in several units: %s is in %s, but %s is in %s.", plurals[d], u.inFirst, showUnit(u.first), u.inOther, showUnit(u.second))
	case u.inFirst.count > 0 && u.bare.count > 0 && !likeTheRest:
		doubt = newDoubt(unsure, "Among the %s, %s is in %s, but %s has no unit.", plurals[d], u.inFirst, showUnit(u.first), u.bare)
	default:
		return nil
	}
	usual := map[measure.Dimension]string{measure.Weight: "kg"}[d]
	names := []string{f.targetUnit(d).Name, usual, u.first.Name, u.second.Name}
	if u.bare.count == 0 && usual != "" && (u.first.Name == usual || u.second.Name == usual) && u.first.Name != "lb" && u.second.Name != "lb" {
		doubt.confidence = likeliestFirst
	}
	if names[0] != "" && u.bare.count == 0 {
		doubt.confidence = certain
		doubt.cause = ""
	}
	for i, name := range names {
		name = strings.TrimSuffix(name, "³")
		if unit := d.Named(name); (unit.IsKnown() || d == measure.Volume && name != "") && slices.Index(names, names[i]) == i && name != "ft" {
			doubt.offer("the limits, and numbers with no unit, are in "+names[i], unitFlags[d].to, name)
		}
	}
	return doubt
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
			notes = append(notes, fmt.Sprintf("%s with no unit, such as %s on line %d, are read as %s", plurals[d], u.bare.text, u.bare.line, showUnit(unit)))
		}
	}
	if f.makesVolume() {
		notes = append(notes, "an item's volume is the product of its sides, in "+cmp.Or(f.units[measure.Length].Cubed().Name, "the cube of their unit")+" (--length-unit converts them)")
	}
	return notes
}
