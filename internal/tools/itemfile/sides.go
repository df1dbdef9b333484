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

func (f *File) needsVolume() bool { return f.needs.MaxVolume > 0 || f.needs.Unknown }

// needsBox reports whether items carry their sides, if they have any.
func (f *File) needsBox() bool { return f.needs.Sides || f.needs.Unknown || f.orders }

// makesVolume reports whether an item's volume is the product of its sides.
func (f *File) makesVolume() bool { return f.needsVolume() && !f.has(Volume) && f.has(Length) }

func (f *File) namesSides() bool {
	return f.flag(Length) != "" || f.flag(Width) != "" || f.flag(Height) != ""
}

// sidesOptional reports whether nothing asks for the sides, so that they stop nothing and reject nothing.
func (f *File) sidesOptional() bool {
	return !f.needs.Sides && !f.orders && (f.needs.MaxVolume == 0 || f.has(Volume)) && !f.namesSides()
}

// plansByWeightAlone reports whether the file is read for orders in whose plans the sides play no part.
func (f *File) plansByWeightAlone() bool {
	return f.orders && f.has(Size) && !f.needs.Sides && !f.needsVolume()
}

func (f *File) chooseVolume() (err error) {
	if f.flag(Volume) != "" {
		return nil
	}
	found := f.unused(func(i int, c *column) bool {
		isBareUnit := !f.headingUnit(i, measure.Volume).IsZero() && c.Only(heading.Total) && len(c.Squashed()) > 1 // "m3", but not "L"
		isVolume := (c.Has(heading.Volume) || isBareUnit) && !c.Has(heading.Weight|heading.Money|heading.Most|heading.Attribute)
		return isVolume && (c.numeric || f.mostly(i, func(c grid.Cell) bool { return c.Measures(measure.Volume) }))
	})
	usual := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return !slices.Contains([]string{"volume", "volumen", "cbm"}, f.columns[i].Stem()) })
	if len(usual) > 0 || f.needs.MaxVolume == 0 || f.namesSides() {
		found = usual
	}
	if len(found) < 2 || f.needs.MaxVolume > 0 {
		f.index[Volume], err = f.only(Volume, found)
	}
	return err
}

// volumePer returns "item" or "row" if a flag, the volume's name or another column says which a volume is that of.
func (f *File) volumePer() string {
	switch volume := f.column(Volume); {
	case f.flags.VolumePer != "":
		return f.flags.VolumePer
	case volume.IsEach():
		return "item"
	case volume.IsTotal() || f.has(Volume) && f.has(Quantity) && f.multiplies(f.index[Quantity], f.index[Volume]):
		return "row"
	}
	return ""
}

// doubtOfVolume is about a volume beside a quantity in a packing list, where it is as often the row's as the item's.
func (p *pass) doubtOfVolume() *doubt {
	isMultiplied := p.needs.MaxVolume > 0 && p.has(Volume) && p.has(Quantity) && p.counts[0].several
	if !isMultiplied || p.volumePer() != "" {
		return nil
	}
	isPackingList := p.totals.hasSure || p.countsPackages(p.quantities[0])
	if !p.column(Size).IsTotal() && (!isPackingList || p.flags.SizePer != "") {
		return nil
	}
	return ask("%s may be the volume of a whole row.", p.show(p.index[Volume])).
		or("it is shared among the row's items", "--volume-per", "row").or("it is that of each item", "--volume-per", "item")
}

// chooseSides finds three columns, or one with values such as 60x40x30.
func (f *File) chooseSides() error {
	ways := f.waysToSides()
	f.index[Length], f.index[Width], f.index[Height] = -1, -1, -1
	required := f.needs.Sides || f.namesSides() && f.flag(Length) != none
	switch {
	case !f.needsBox() && (f.needs.MaxVolume == 0 || f.has(Volume)):
		if len(ways) > 0 && !f.has(Volume) {
			f.note("the sides in %s are unused without --max-volume or --algorithm 3d", list(slices.Compact(ways[0][:]), f.show))
		}
	case len(ways) == 1:
		copy(f.index[Length:], ways[0][:])
		f.sideOrder = f.column(Length).SideOrder()
		return f.checkSidesAreAlike()
	case len(ways) > 1 && f.sidesOptional():
		f.note("several columns could hold a side, so none is read: choose with --length-column, --width-column and --height-column")
	case len(ways) > 1:
		// A bin holds the outside of a package, so those sides are offered first.
		isOuter := func(way [3]int) int64 {
			return oneIf(f.columns[way[0]].Has(heading.Outer | heading.Package | heading.Gross))
		}
		slices.SortStableFunc(ways, func(a, b [3]int) int { return cmp.Compare(isOuter(b), isOuter(a)) })
		d := ask("Several columns could hold the sides.")
		for _, way := range ways[:min(len(ways), mostReadings)] {
			var args []string
			for i, column := range slices.Compact(way[:]) {
				args = append(args, (Length + Role(i)).flag(), f.flagValue(column))
			}
			d.add("they are those with "+f.showWithExample(way[0]), args...)
		}
		return d
	case f.ownRecords: // the pipeline judges each record
	case required:
		return fmt.Errorf("no columns are named length, width and height, and none has values such as 60x40x30: "+
			"name them with --length-column, --width-column and --height-column. The columns are:%s", f.listColumns())
	case f.needs.MaxVolume > 0 && !f.has(Volume) && f.flag(Volume) == "":
		d := mend("The bins have a limit on volume, but no column is named as volumes or sides. Name one with --volume-column, or three with --length-column and its fellows.")
		return d.or("the items take no room", Volume.flag(), none)
	}
	return nil
}

// checkSidesAreAlike doubts a side whose name says what those of the other two do not, as "Seat height" does.
func (f *File) checkSidesAreAlike() error {
	for r := Length; r <= Height; r++ {
		words := f.column(r).Unexplained()
		others := slices.Concat(f.column(Length+(r-Length+1)%3).Unexplained(), f.column(Length+(r-Length+2)%3).Unexplained())
		if len(words) > 0 && len(others) == 0 && f.flag(r) == "" && !f.ownRecords && !f.plansByWeightAlone() {
			d := mend("%s may not be the %s of the whole item, since %s is not understood. If it is not, add a column that is.", f.show(f.index[r]), r, grid.Quote(strings.Join(words, " ")))
			return f.excuse(measure.Length, d.or("it is the item's "+r.String(), r.flag(), f.flagValue(f.index[r])))
		}
	}
	return nil
}

// waysToSides returns each set of columns that could be the length, the width and the height.
func (f *File) waysToSides() (ways [][3]int) {
	if slices.Contains([]string{f.flag(Length), f.flag(Width), f.flag(Height)}, none) {
		return nil
	}
	for _, i := range f.index[Length : Height+1] {
		if i >= 0 && f.holdsThreeSides(i, true) {
			return [][3]int{{i, i, i}}
		}
	}
	lengths, widths, heights, depths := f.sideColumns(heading.Length), f.sideColumns(heading.Width), f.sideColumns(heading.Height), f.sideColumns(heading.Depth)
	if len(lengths) == 2 && widths == nil && f.columns[lengths[0]].Stem() == "l" { // French has L and l
		lengths, widths = lengths[:1], lengths[1:]
	}
	if len(heights) == 2 && widths == nil && f.columns[heights[0]].Stem() == "a" { // Spanish has ancho and alto
		widths, heights = heights[:1], heights[1:]
	}
	found := [3][]int{lengths, widths, heights}
	most := 0
	for side := range found {
		if f.has(Length + Role(side)) {
			found[side] = []int{f.index[Length+Role(side)]}
		} else if found[side] == nil { // a depth stands for the side that is missing
			found[side], depths = depths, nil
		}
		most = max(most, len(found[side]))
	}
	for k := 0; k < most && found[0] != nil && found[1] != nil && found[2] != nil; k++ {
		ways = append(ways, [3]int{found[0][k%len(found[0])], found[1][k%len(found[1])], found[2][k%len(found[2])]})
	}
	if f.namesSides() {
		return ways
	}
	combined := f.unused(func(i int, c *column) bool {
		isNamed := c.Has(heading.Sides) || c.SideOrder() != nil
		return (ways == nil || isNamed && c.Has(heading.Package)) && c.example != "" && f.holdsThreeSides(i, isNamed)
	})
	for _, i := range prefer(combined, func(i int) bool { return f.columns[i].Has(heading.Sides) }) {
		ways = append(ways, [3]int{i, i, i})
	}
	return ways
}

func (f *File) holdsThreeSides(column int, loose bool) bool {
	return f.mostly(column, func(c grid.Cell) bool {
		_, ok := heading.SplitSides(c.Text, nil, loose)
		return ok
	})
}

// sideColumns returns the columns that are named as one side. Beside a plain name, only that of a package competes.
func (f *File) sideColumns(wanted heading.Sense) []int {
	found := f.unused(func(i int, c *column) bool {
		side, plain := c.Side()
		measures := func(cell grid.Cell) bool { return cell.Uncalculated || cell.Measures(measure.Length) }
		return side == wanted && (plain && c.example == "" || slices.ContainsFunc(f.values(i), measures))
	})
	found = prefer(found, func(i int) bool { return f.columns[i].example != "" })
	isPlain := func(i int) bool {
		_, plain := f.columns[i].Side()
		return plain
	}
	if slices.ContainsFunc(found, isPlain) {
		found = prefer(found, func(i int) bool { return isPlain(i) || f.columns[i].Has(heading.Package|heading.Gross) })
	}
	return found
}
