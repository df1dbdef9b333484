package itemfile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// What no pallet, truck or sea container exceeds, and the least that a bin for goods weighed in grams holds.
const (
	mostGrams, leastGrams      = 100e6, 1000
	mostAcrossMM, mostHeightMM = 2800, 4500
	mostLengthMM, mostCubicMM  = 30_000, 250e9
)

// convertLimits sets the limits that were given with a unit, in the file's.
func (f *File) convertLimits() error {
	if given, _ := f.limits.Units(); given == (cli.Units{}) {
		return nil
	}
	if err := f.limits.ApplyIn(f.units, f.settings.Set); err != nil {
		return err
	}
	f.needs.Capacity, f.needs.MaxVolume = f.settings.Capacity, f.settings.MaxVolume
	return nil
}

// doubtOfLimits is about limits with no unit that are absurd in the file's. A flag that converts the file says what they are in.
func (f *File) doubtOfLimits() *doubt {
	if f.settings == nil || f.seen.items == 0 {
		return nil
	}
	s, seen, wanted := f.settings, f.seen, f.flags.wantedUnits()
	given, bare := f.limits.Units()
	isOpen := func(d measure.Dimension) bool { return bare[d] && wanted[d].IsZero() && f.units[d].IsKnown() }
	if unit := f.units[measure.Weight]; isOpen(measure.Weight) && f.limits.Capacity != nil {
		grams := float(s.Capacity) * unit.Base()
		isTiny := unit.Base() < 100 && (2*seen.tooHeavy > seen.items || seen.tooHeavy > 0 && grams < leastGrams)
		if isTiny || grams > mostGrams {
			usual := map[bool][]string{true: {"lb", "kg"}, false: {"kg", "g"}}[unit.Name == "oz" || unit.Name == "lb"]
			return absurd(measure.Weight, unit, "a capacity of "+s.Capacity.String(), usual, func(u measure.Unit) bool {
				return float(s.Capacity)*u.Base() <= mostGrams && u.Base() > unit.Base() == isTiny
			})
		}
	}
	lengths := []string{"mm", "cm", "m", "in"}
	isUsual := func(u measure.Unit) bool {
		across, along := float(min(s.Length, s.Width))*u.Base(), float(max(s.Length, s.Width))*u.Base()
		return across <= mostAcrossMM && along <= mostLengthMM && float(s.Height)*u.Base() <= mostHeightMM
	}
	bin, side := fmt.Sprintf("a bin of %s × %s × %s", s.Length, s.Width, s.Height), float(max(s.Length, s.Width, s.Height))
	if unit := f.units[measure.Length]; s.Length > 0 && f.has(Length) && isOpen(measure.Length) {
		holds := func(u measure.Unit) bool { return isUsual(u) && side*u.Base() >= seen.longest*unit.Base() }
		if !isUsual(unit) || 2*seen.tooLong > seen.items && holds(measure.Length.Named(map[string]string{"mm": "cm", "cm": "m", "in": "m"}[unit.Name])) || unit.Name == "mm" && side < 20 {
			return absurd(measure.Length, unit, bin, lengths, holds)
		}
	}
	if unit := given[measure.Length]; s.Length > 0 && !unit.IsZero() && wanted[measure.Length].IsZero() && seen.units[measure.Length].first.IsZero() && f.has(Length) && seen.longest*12 < side {
		d := newDoubt(unsure, "The sides have no unit. In %s, the longest is tiny beside %s.", unit.Name, bin)
		for _, name := range lengths {
			if seen.longest*measure.Length.Named(name).Base() <= side*unit.Base() {
				d.or("they are in "+name, "--side-unit", name)
			}
		}
		return d
	}
	if unit := f.units[measure.Volume]; s.MaxVolume > 0 && isOpen(measure.Volume) {
		mean := seen.volume / float64(seen.items) * unit.Base()
		holds := func(u measure.Unit) bool {
			return float(s.MaxVolume)*u.Cubed().Base() <= mostCubicMM && float(s.MaxVolume)*u.Cubed().Base() >= mean
		}
		if float(s.MaxVolume)*unit.Base() > mostCubicMM || 2*seen.tooBulky > seen.items && unit.Name != "m³" {
			return absurd(measure.Volume, unit, "a volume of "+s.MaxVolume.String(), []string{"m", "dm", "cm", "mm"}, holds)
		}
	}
	return nil
}

// absurd offers the units in which a limit would make sense, and then the file's own.
func absurd(d measure.Dimension, unit measure.Unit, limit string, names []string, makesSense func(measure.Unit) bool) *doubt {
	doubt := newDoubt(unsure, "The %s are in %s, and in that unit %s is hard to believe. A limit can also carry its unit, as in 800kg, 1200mm or 1.8m3.", plurals[d], unit.Name, limit)
	cube := map[measure.Dimension]string{measure.Volume: "³"}[d]
	for _, name := range names {
		if name+cube != unit.Name && makesSense(min(d, measure.Length).Named(name)) {
			doubt.or("the limits are in "+name+cube, unitFlags[d].to, name)
		}
	}
	doubt.confidence = map[int]confidence{0: mustMend, 1: likeliestFirst}[len(doubt.readings)]
	return doubt.or("they are in "+unit.Name, unitFlags[d].to, unit.Name[:len(unit.Name)-len(cube)])
}

// outcome says what the survey found, as "80 items, 800 kg".
func (f *File) outcome() string {
	amount := func(value float64, d measure.Dimension) string {
		whole, fraction := math.Modf(math.Round(value*1000) / 1000)
		text := cli.Number(int64(whole)) + strconv.FormatFloat(math.Round(fraction*1000)/1000, 'f', -1, 64)[1:]
		if f.units[d].IsKnown() {
			return text + " " + f.units[d].Name
		}
		return map[measure.Dimension]string{measure.Weight: "a total weight of ", measure.Volume: "a total volume of "}[d] + text
	}
	text := cli.Count(f.seen.items, "item")
	if f.has(Size) {
		text += ", " + amount(f.seen.weight, measure.Weight)
	}
	if f.needs.MaxVolume > 0 {
		text += ", " + amount(f.seen.volume, measure.Volume)
	}
	if given, _ := f.limits.Units(); f.seen.tooHeavy > 0 && f.limits != nil && f.limits.Capacity != nil && given[measure.Weight].IsZero() {
		text += ", " + cli.Number(f.seen.tooHeavy) + " over the capacity"
	}
	if f.seen.rejected > 0 {
		text += ", " + cli.Count(f.seen.rejected, "row") + " rejected"
	}
	return text
}
