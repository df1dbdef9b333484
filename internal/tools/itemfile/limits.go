package itemfile

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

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

// limit is a limit as it was typed, with no unit.
type limit struct {
	shown string
	units []string // that it may be in, by their names for the flag
	// isUsual and isRoomy judge the limit in a unit: whether real bins are no larger, and whether it holds the items.
	isUsual, isRoomy func(base float64) bool
	isTight          bool // in the file's unit, the items are beyond it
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
	wanted, hasBin := f.flags.wantedUnits(), s.Length > 0 && f.has(Length)
	isSet := [measure.Dimensions]bool{measure.Weight: f.limits.Capacity != nil, measure.Length: hasBin, measure.Volume: s.MaxVolume > 0}
	for d, l := range f.typedLimits(&s) {
		d := measure.Dimension(d)
		if isSet[d] && bare[d] && wanted[d].IsZero() && f.units[d].IsKnown() {
			if doubt := l.doubt(d, f.units[d]); doubt != nil {
				return doubt
			}
		}
	}
	if hasBin && !given[measure.Length].IsZero() && wanted[measure.Length].IsZero() && f.seen.units[measure.Length].first.IsZero() {
		return f.doubtOfBareSides(&s)
	}
	return nil
}

func (f *File) typedLimits(s *event.Settings) [measure.Dimensions]limit {
	seen, weight := f.seen, f.units[measure.Weight]
	capacity, volume := float(s.Capacity), float(s.MaxVolume)
	across, along, height := float(min(s.Length, s.Width)), float(max(s.Length, s.Width)), float(s.Height)
	weightUnits := []string{"kg", "g"}
	if weight.Name == "oz" || weight.Name == "lb" {
		weightUnits = []string{"lb", "kg"}
	}
	isSmallUnit := weight.Name == "g" || weight.Name == "oz"
	return [measure.Dimensions]limit{
		measure.Weight: {
			shown: "a capacity of " + s.Capacity.String(), units: weightUnits,
			isUsual: func(base float64) bool { return capacity*base <= mostGrams },
			isRoomy: func(base float64) bool { return capacity*base >= leastGrams },
			isTight: isSmallUnit && (2*seen.tooHeavy > seen.items || seen.tooHeavy > 0 && capacity*weight.Base() < leastGrams),
		},
		measure.Length: {
			shown: showBin(s), units: []string{"mm", "cm", "m", "in"},
			isUsual: func(base float64) bool {
				return across*base <= mostAcrossMM && along*base <= mostLengthMM && height*base <= mostHeightMM
			},
			isRoomy: func(base float64) bool { return max(along, height)*base >= seen.longest*f.units[measure.Length].Base() },
			isTight: 2*seen.tooLong > seen.items,
		},
		measure.Volume: {
			shown: "a volume of " + s.MaxVolume.String(), units: []string{"m", "dm", "cm", "mm"},
			isUsual: func(base float64) bool { return volume*base <= mostCubicMM },
			isRoomy: func(base float64) bool {
				return volume*base >= seen.volume/float64(seen.items)*f.units[measure.Volume].Base()
			},
			isTight: 2*seen.tooBulky > seen.items,
		},
	}
}

// doubt is the rule: in the file's unit, the limit is larger than real bins are, or it is too tight and would hold the items in a larger unit.
func (l limit) doubt(d measure.Dimension, own measure.Unit) *doubt {
	doubt := newDoubt(unsure, "The %s are in %s, and in that unit %s is hard to believe. A limit can also carry its unit, as in 800kg, 1200mm or 1.8m3.", plurals[d], own.Name, l.shown)
	isTooLarge := !l.isUsual(own.Base())
	for _, name := range l.units {
		unit := cmp.Or(d.Named(name), d.Named(name+"3"))
		if l.isUsual(unit.Base()) && l.isRoomy(unit.Base()) && (isTooLarge || l.isTight && unit.Base() >= 10*own.Base()) {
			doubt.offer("the limits are in "+unit.Name, unitFlags[d].to, name)
		}
	}
	switch {
	case len(doubt.readings) == 1:
		doubt.confidence = likeliestFirst
	case len(doubt.readings) == 0 && isTooLarge:
		doubt.confidence = mustMend
	case len(doubt.readings) == 0:
		return nil
	}
	return doubt.or("they are in "+own.Name, unitFlags[d].to, strings.TrimSuffix(own.Name, "³"))
}

func showBin(s *event.Settings) string {
	return fmt.Sprintf("a bin of %s × %s × %s", s.Length, s.Width, s.Height)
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
			d.offer("they are in "+name, "--side-unit", name)
		}
	}
	return d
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
