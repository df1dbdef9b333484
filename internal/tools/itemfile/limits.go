package itemfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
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

func limitsOf(s *event.Settings) [measure.Dimensions]event.Quantity {
	return [...]event.Quantity{measure.Weight: s.Capacity, measure.Length: max(s.Length, s.Width, s.Height), measure.Volume: s.MaxVolume}
}

// fitsSomehow reports whether a box fits the bin on some face.
func fitsSomehow(b event.Box, s *event.Settings) bool {
	box, bin := []event.Quantity{b.Length, b.Width, b.Height}, []event.Quantity{s.Length, s.Width, s.Height}
	slices.Sort(box)
	slices.Sort(bin)
	return box[0] <= bin[0] && box[1] <= bin[1] && box[2] <= bin[2]
}

// doubtOfLimits is about limits with no unit that are absurd in the file's, and about sides with no unit that are tiny in the bin's.
func (f *File) doubtOfLimits() error {
	if f.settings == nil || f.limits == nil || f.seen.items == 0 {
		return nil
	}
	s := *f.settings
	given, bare := f.limits.Units()
	if given != (cli.Units{}) {
		_ = f.limits.ApplyIn(f.units, s.Set) // convertLimits reports a failure
	}
	isSet := [measure.Dimensions]bool{measure.Weight: f.limits.Capacity != nil, measure.Length: s.Length > 0 && f.has(Length), measure.Volume: s.MaxVolume > 0}
	for d := range measure.Dimensions {
		var found *doubt
		switch {
		case !isSet[d] || !f.flags.wantedUnits()[d].IsZero() || !f.units[d].IsKnown():
		case bare[d] && !f.seen.units[d].first.IsZero():
			found = f.doubtOfLimit(d, &s)
		case d == measure.Length && f.seen.units[d].first.IsZero():
			found = f.doubtOfBareSides(float(limitsOf(&s)[d]))
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// judgeLimit reports whether, if a limit is in that unit, real bins are as large, and whether it holds the items.
func (f *File) judgeLimit(d measure.Dimension, s *event.Settings, unit measure.Unit) (isUsual, isRoomy bool) {
	base, own := unit.Base(), f.units[d].Base()
	limit := float(limitsOf(s)[d]) * base
	if d == measure.Weight {
		return limit <= mostGrams, limit >= leastGrams
	}
	if d == measure.Volume {
		return limit <= mostCubicMM, limit >= f.seen.sum[d]/float64(f.seen.items)*own
	}
	across, height := float(min(s.Length, s.Width))*base, float(s.Height)*base
	isUsual = limit <= mostLengthMM && across <= mostAcrossMM && height <= mostHeightMM
	return isUsual, limit >= f.seen.longest*own
}

// doubtOfLimit is the rule: in the file's unit, the limit is larger than real bins are, or it is too tight and would hold the items in a larger unit.
func (f *File) doubtOfLimit(d measure.Dimension, s *event.Settings) *doubt {
	own := f.units[d]
	shown := [...]string{"", "a capacity of " + s.Capacity.String(), fmt.Sprintf("a bin of %s × %s × %s", s.Length, s.Width, s.Height), "a volume of " + s.MaxVolume.String()}[d]
	names := [...]string{"", "kg g", "mm cm m in", "m dm cm mm"}[d]
	if strings.HasSuffix(own.Name, "oz") || strings.HasSuffix(own.Name, "lb") {
		names = "lb kg"
	}
	isUsual, isRoomy := f.judgeLimit(d, s, own)
	isTight := 2*f.seen.over[d] > f.seen.items
	if d == measure.Weight {
		isTight = (own.Name == "g" || own.Name == "oz") && (isTight || f.seen.over[d] > 0 && !isRoomy)
	}
	found := ask("The %s are in %s, and in that unit %s is hard to believe. A limit can also carry its unit, as in 800kg, 1200mm or 1.8m3.", plurals[d], own.Name, shown)
	for name := range strings.FieldsSeq(names) {
		unit := cmp.Or(d.Named(name), d.Named(name+"3"))
		usual, roomy := f.judgeLimit(d, s, unit)
		isBetter := !isUsual || isTight && unit.Base() >= 10*own.Base()
		if usual && roomy && isBetter {
			found.add("the limits are in "+unit.Name, unitFlags[d].to, name)
		}
	}
	found.mustMend = found.readings == nil
	if found.mustMend && isUsual {
		return nil
	}
	if !d.Has(own.Name) { // a multiple such as 1000lb, to which no flag converts
		return found
	}
	return found.or("the limits are in "+own.Name, unitFlags[d].to, strings.TrimSuffix(own.Name, "³"))
}

func (f *File) doubtOfBareSides(binSide float64) *doubt {
	const mostTimes = 12
	if f.units[measure.Length].Name != "mm" || f.seen.longest*mostTimes >= binSide {
		return nil
	}
	d := ask("The sides have no unit. In mm, the longest is tiny beside the bin's %v.", binSide)
	for _, name := range []string{"cm", "mm", "m", "in"} {
		if f.seen.longest*measure.Length.Named(name).Base() <= binSide {
			d.add("the sides are in "+name, "--side-unit", name)
		}
	}
	return d
}

// outcome says what the survey found, as "80 items, 800 kg".
func (f *File) outcome() string {
	amount := func(d measure.Dimension) string {
		whole, fraction := math.Modf(math.Round(f.seen.sum[d]*1000) / 1000)
		text := cli.Number(int64(whole)) + strconv.FormatFloat(math.Round(fraction*1000)/1000, 'f', -1, 64)[1:]
		if f.units[d].IsKnown() {
			return text + " " + f.units[d].Name
		}
		return map[measure.Dimension]string{measure.Weight: "a total weight of ", measure.Volume: "a total volume of "}[d] + text
	}
	parts := []string{cli.Count(f.seen.items, "item")}
	if f.has(Size) {
		parts = append(parts, amount(measure.Weight))
	}
	if f.needs.MaxVolume > 0 {
		parts = append(parts, amount(measure.Volume))
	}
	given, _ := f.limits.Units() // the survey compares the items with the limits as they were typed
	for _, some := range []struct {
		count int64
		are   string
		shown bool
	}{
		{f.seen.over[measure.Weight], "over the capacity", f.limits != nil && f.limits.Capacity != nil && given[measure.Weight].IsZero()},
		{f.seen.over[measure.Length], "too large for the bin", f.settings != nil && f.settings.Length > 0 && given[measure.Length].IsZero()},
		{f.seen.loadLimits, "with a limit on their load", true},
		{f.seen.upright, "upright", true},
	} {
		if some.shown && some.count > 0 {
			parts = append(parts, cli.Number(some.count)+" "+some.are)
		}
	}
	if f.seen.rejected > 0 {
		parts = append(parts, cli.Count(f.seen.rejected, "row")+" rejected")
	}
	return strings.Join(parts, ", ")
}
