package pallet

import "github.com/stowage/stowage/internal/wide"

// A column tips once it is about ten times as high as it is narrow, and so do layers in which most units lie as those
// under them. Where each layer is turned a quarter, every unit ties several narrow ones together, and the pile stands higher.

// isNarrow reports whether a column of the kind, in this turn, tips before it reaches the lid, and the kind has a second turn to cross it with.
func (f *Filler) isNarrow(k *kind, first int) bool {
	hold := &f.job.Hold
	if k.Slender || f.face(k.Turns, first) < 2 || !hold.Contains(k.Turns[first]) || !hold.Contains(k.Turns[first+1]) {
		return false
	}
	rules := f.job.Rules(hold)
	return !rules.StandsAlone(k.Turns[first][0], k.Turns[first][1], hold.Sides[2])
}

// A margin says where a grid leaves the room that it does not fill.
type margin int

const (
	around margin = iota
	between
	beyond
	margins
)

// layCrossed tries piles of one product in grids that cross, while work is left and a fuller or lower pile is wanted.
func (f *Filler) layCrossed(first int) {
	const variants = 2 * int(margins)
	for i := 0; i < variants && f.job.Work < f.deadline && (f.lowering || f.best.total.Units < f.units); i++ {
		variant := (i + int(f.job.Seed%uint64(variants))) % variants
		f.designCrossed(f.kinds[0].Turns[first:], variant/int(margins), margin(variant)%margins)
		f.tryLayers(first, bond{tapers: true})
	}
}

// designCrossed makes the patterns two grids, of which the first has this one of the two turns. A grid is cut off beyond the job's units.
func (f *Filler) designCrossed(turns [][3]int64, turn int, m margin) {
	deck := &f.job.Hold.Sides
	for i := range f.patterns {
		t := (turn + i) % 2
		spots := f.patterns[i][:0]
		along, across := deck[0]/turns[t][0], deck[1]/turns[t][1]
		for n := int64(0); n <= int64(f.units) && n/across < along; n++ {
			spots = append(spots, spot{[2]int64{m.place(n/across, turns[t][0], deck[0]), m.place(n%across, turns[t][1], deck[1])}, t})
		}
		f.patterns[i] = spots
		f.job.Work += 20 * int64(len(spots))
	}
}

// place returns where the unit with this index begins, in a full row along a side.
func (m margin) place(index, length, side int64) int64 {
	spare, gaps := side%length, side/length-1
	switch {
	case m == beyond:
		return index * length
	case m == between && gaps > 0:
		return index*length + wide.MulDiv(spare, index, gaps)
	}
	return index*length + spare/2
}
