package summary

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
)

// CureForRepeatedIDs is the advice for a file whose own ids were rejected as duplicates.
const CureForRepeatedIDs = "An id is placed once. If rows that share one are different items, give --id-column none."

// advice names the defaults and limits that shaped the result, which the user
// may not know of.
func (s *Summary) advice(defaults state.Defaults, file *itemfile.File) (lines []string) {
	if s.rejections.has(event.TooLarge) && defaults.Settings.Capacity == event.Unit {
		lines = append(lines, "The capacity is 1 unless you say what a bin holds, with --capacity.")
	}
	if s.rejections.has(event.Duplicate) {
		lines = append(lines, CureForRepeatedIDs)
	}
	if window := int64(defaults.DedupeWindow); file.HasIDs() && window > 0 && s.placed > window {
		lines = append(lines, "An id that repeats after more than "+cli.Count(window, "placement")+" is placed again; DEDUPE_WINDOW sets that.")
	}
	bound := s.bound.bins()
	if len(s.binTypes) > 0 && !s.inOrders {
		lines = append(lines, "Each bin got its type after it was filled, so a cheaper packing may exist. With all the goods at hand, stowage plan looks for the cheapest.")
	}
	switch {
	case s.inOrders || s.bins <= bound+bound/10:
	case s.volumeAsSize:
		lines = append(lines, "Only --algorithm vector lets dense and bulky items share a bin: it may need fewer.")
	case s.byClass && 2*s.closings[event.Flush] > s.bins:
		lines = append(lines, "On a short run, hm and rhm leave a part-filled bin for each size class: try --algorithm best-fit.")
	}
	switch {
	case s.closings[event.OpenLimit] == 0:
	case s.hasPiles:
		lines = append(lines, "Some bins closed to make way for a new one. A higher --max-open-bins, up to 64, may fill them better.")
	case defaults.Settings.MaxOpenBins > 0:
		lines = append(lines, "Some bins closed early, at the limit on open bins; --max-open-bins 0 lifts it.")
	default:
		lines = append(lines, "Some bins closed early, at a tenant's own max_open_bins or its limit of 1,000,000 items in open bins.")
	}
	return lines
}
