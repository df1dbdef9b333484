package itemfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// What no usual pallet, truck or sea container exceeds, and the least that a bin for goods weighed in grams holds.
const (
	mostGrams, leastGrams      = 100e6, 1000
	mostAcrossMM, mostHeightMM = 2800, 3500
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
	if f.settings == nil || f.limits == nil || f.seen.items == 0 {
		return nil
	}
	s := *f.settings
	given, bare := f.limits.Units()
	if given != (cli.Units{}) {
		_ = f.limits.ApplyIn(f.units, s.Set) // convertLimits reports a failure
	}
	wanted := f.flags.wantedUnits()
	isOpen := func(d measure.Dimension) bool { return bare[d] && wanted[d].IsZero() && f.units[d].IsKnown() }
	var capacity, bin, volume *doubt
	if isOpen(measure.Weight) && f.limits.Capacity != nil {
		capacity = f.doubtOfCapacity(float(s.Capacity))
	}
	switch hasBin := s.Length > 0 && f.has(Length); {
	case hasBin && !given[measure.Length].IsZero() && wanted[measure.Length].IsZero() && f.seen.units[measure.Length].first.IsZero():
		bin = f.doubtOfBareSides(&s)
	case hasBin && isOpen(measure.Length):
		bin = f.doubtOfBin(&s)
	}
	if s.MaxVolume > 0 && isOpen(measure.Volume) {
		volume = f.doubtOfMaxVolume(float(s.MaxVolume))
	}
	return cmp.Or(capacity, bin, volume)
}

func (f *File) doubtOfCapacity(capacity float64) *doubt {
	unit, seen := f.units[measure.Weight], f.seen
	grams := capacity * unit.Base()
	isSmallUnit := unit.Name == "g" || unit.Name == "oz"
	isTiny := isSmallUnit && (2*seen.tooHeavy > seen.items || seen.tooHeavy > 0 && grams < leastGrams)
	if !isTiny && grams <= mostGrams {
		return nil
	}
	names := []string{"kg", "g"}
	if unit.Name == "oz" || unit.Name == "lb" {
		names = []string{"lb", "kg"}
	}
	return absurd(measure.Weight, unit, fmt.Sprintf("a capacity of %.10g", capacity), names, func(u measure.Unit) bool {
		isLarger := u.Base() > unit.Base()
		return capacity*u.Base() <= mostGrams && capacity*u.Base() >= leastGrams && isLarger == isTiny
	})
}

var lengthUnits = []string{"mm", "cm", "m", "in"}

func showBin(s *event.Settings) string {
	return fmt.Sprintf("a bin of %s × %s × %s", s.Length, s.Width, s.Height)
}

func (f *File) doubtOfBin(s *event.Settings) *doubt {
	unit := f.units[measure.Length]
	across, along, height := float(min(s.Length, s.Width)), float(max(s.Length, s.Width)), float(s.Height)
	isUsual := func(u measure.Unit) bool {
		return across*u.Base() <= mostAcrossMM && along*u.Base() <= mostLengthMM && height*u.Base() <= mostHeightMM
	}
	holdsAll := func(u measure.Unit) bool {
		return isUsual(u) && max(along, height)*u.Base() >= f.seen.longest*unit.Base()
	}
	isTiny := 2*f.seen.tooLong > f.seen.items && !holdsAll(unit) && slices.ContainsFunc(lengthUnits, func(name string) bool {
		larger := measure.Length.Named(name)
		return larger.Base() >= 10*unit.Base() && holdsAll(larger)
	})
	if isUsual(unit) && !isTiny {
		return nil
	}
	return absurd(measure.Length, unit, showBin(s), lengthUnits, holdsAll)
}

// doubtOfBareSides is about sides with no unit that would be tiny in that of the bin.
func (f *File) doubtOfBareSides(s *event.Settings) *doubt {
	const mostTimes = 12
	unit, side := f.units[measure.Length], float(max(s.Length, s.Width, s.Height))
	if unit.Name != "mm" || f.seen.longest*mostTimes >= side {
		return nil
	}
	d := newDoubt(unsure, "The sides have no unit. In %s, the longest is tiny beside %s.", unit.Name, showBin(s))
	for _, name := range []string{"cm", "mm", "m", "in"} {
		if f.seen.longest*measure.Length.Named(name).Base() <= side*unit.Base() {
			d.add("they are in "+name, "--side-unit", name)
		}
	}
	return d
}

func (f *File) doubtOfMaxVolume(limit float64) *doubt {
	unit := f.units[measure.Volume]
	isTiny := 2*f.seen.tooBulky > f.seen.items && unit.Name != "m³"
	if !isTiny && limit*unit.Base() <= mostCubicMM {
		return nil
	}
	mean := f.seen.volume / float64(f.seen.items) * unit.Base()
	return absurd(measure.Volume, unit, fmt.Sprintf("a volume of %.10g", limit), []string{"m", "dm", "cm", "mm"}, func(u measure.Unit) bool {
		return limit*u.Cubed().Base() <= mostCubicMM && limit*u.Cubed().Base() >= mean
	})
}

// absurd offers the units in which a limit would make sense, and then the file's own.
func absurd(d measure.Dimension, unit measure.Unit, limit string, names []string, makesSense func(measure.Unit) bool) *doubt {
	doubt := newDoubt(unsure, "The %s are in %s, and in that unit %s is hard to believe. A limit can also carry its unit, as in 800kg, 1200mm or 1.8m3.", plurals[d], unit.Name, limit)
	cube := map[measure.Dimension]string{measure.Volume: "³"}[d]
	for _, name := range names {
		if name+cube != unit.Name && makesSense(min(d, measure.Length).Named(name)) {
			doubt.add("the limits are in "+name+cube, unitFlags[d].to, name)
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
