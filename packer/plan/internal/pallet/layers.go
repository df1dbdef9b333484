package pallet

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
)

// layProduct stacks lots of one shape in layers, on each face that they may lie on, and keeps the best pile.
func (f *Filler) layProduct() {
	f.sortKinds()
	turns := f.kinds[0].Turns
	for first := 0; first < len(turns); first += f.face(turns, first) {
		fits := f.design(turns[first:][:f.face(turns, first)], f.units)
		if !fits || !f.mayWin(turns[first][2]) {
			continue
		}
		refused := f.tryBonds(first)
		if refused && f.isNarrow(&f.kinds[0], first) {
			f.layCrossed(first)
		}
	}
}

// A bond is how the layers of one product lie on each other.
type bond struct {
	// straight is how many layers after the first repeat its pattern. The rest take the two patterns in turn.
	straight int
	// tapers goes on over layers that are not whole. Otherwise the first such layer is the last.
	tapers bool
}

// tryBonds tries ever more layers in columns under those that interlock, since columns may stand higher, or bear more.
// It reports whether a unit was refused each time.
func (f *Filler) tryBonds(firstTurn int) (refused bool) {
	if !f.tryLayers(firstTurn, bond{}) {
		return false
	}
	layers := (f.units + len(f.patterns[0]) - 1) / len(f.patterns[0])
	for straight := 1; f.lowering && straight < layers-1 && f.job.Work < f.deadline; straight += 1 + layers/16 {
		if !f.tryLayers(firstTurn, bond{straight: straight}) {
			return false
		}
	}
	return f.tryLayers(firstTurn, bond{straight: layers})
}

// tryLayers appraises a pile of one product in the current patterns, and reports whether a unit was refused.
func (f *Filler) tryLayers(firstTurn int, b bond) (refused bool) {
	f.empty(&f.trial)
	refused = f.stackLayers(&f.trial, f.heaviestFirst, firstTurn, f.units, b)
	f.appraise(&f.trial)
	return refused
}

// mayWin reports whether layers of this height, in the pattern just designed, could hold more than the best pile so far, or as many and be lower.
func (f *Filler) mayWin(height int64) bool {
	each := len(f.patterns[0])
	layers := min(int64((f.units+each-1)/each), f.job.Hold.Sides[2]/height)
	units := min(int(layers)*each, f.units)
	if f.job.All && units < f.units {
		return false
	}
	return units > f.best.total.Units || units == f.best.total.Units && layers*height < f.best.height
}

// face returns how many turns, from the first on, have its height: one or two.
func (f *Filler) face(turns [][3]int64, first int) int {
	if first+1 < len(turns) && turns[first+1][2] == turns[first][2] {
		return 2
	}
	return 1
}

// sortKinds lists the kinds in the order of laying: by priority, then those that bear any load, and then the heaviest.
func (f *Filler) sortKinds() {
	f.heaviestFirst = f.heaviestFirst[:0]
	for i := range f.kinds {
		f.heaviestFirst = append(f.heaviestFirst, i)
	}
	bearing := func(k *kind) int64 {
		if k.HasMaxLoad {
			return k.MaxLoad
		}
		return 1 << 62
	}
	slices.SortStableFunc(f.heaviestFirst, func(i, j int) int {
		a, b := &f.kinds[i], &f.kinds[j]
		return cmp.Or(a.class-b.class, cmp.Compare(bearing(b), bearing(a)), cmp.Compare(b.Weight, a.Weight))
	})
	f.job.Work += 100 * int64(len(f.kinds))
}

// leastCover is the percentage of the deck that a layer of one product must cover, to carry mixed cases.
const leastCover = 75

// layFullLayers starts a pile with whole layers of the lots that have enough units, and reports whether there are any.
func (f *Filler) layFullLayers(s *state) bool {
	f.empty(s)
	f.sortKinds()
	sides := &f.job.Hold.Sides
	deck := f.coarse(sides[0]) * f.coarse(sides[1])
	var heaviestLeft int64
	for at, index := range f.heaviestFirst {
		k := &f.kinds[index]
		if k.class > 0 || 2*k.Weight < heaviestLeft {
			break
		}
		area := f.coarse(k.Turns[0][0]) * f.coarse(k.Turns[0][1])
		if 100*area*int64(min(k.count, mostUnits)) >= leastCover*deck && f.design(k.Turns[:f.face(k.Turns, 0)], k.count+1) {
			if each := len(f.patterns[0]); 100*area*int64(each) >= leastCover*deck {
				f.stackLayers(s, f.heaviestFirst[at:at+1], 0, k.count/each*each, bond{})
			}
		}
		if s.left[index] > 0 {
			heaviestLeft = max(heaviestLeft, k.Weight)
		}
	}
	f.level(s)
	return len(s.units) > 0
}

// design finds the fullest layer of these turns, and the one that crosses it best. It reports whether the layer has a unit.
// A layer that has room for most units may be cut off beyond them.
func (f *Filler) design(turns [][3]int64, most int) bool {
	p, deck := &f.patterner, [2]int64{f.job.Hold.Sides[0], f.job.Hold.Sides[1]}
	if !slices.ContainsFunc(turns, f.job.Hold.Contains) {
		return false
	}
	if f.designBlock(turns, most) {
		return true
	}
	count := p.solve(deck, turns)
	f.job.Work += p.work
	if count == 0 { // the unit is longer than the mostInRow of its widths to which the deck was cut
		return false
	}
	f.patterns[0] = p.appendSpots(f.patterns[0][:0], p.whole(), 2*most)
	f.patterns[1] = append(f.patterns[1][:0], f.patterns[0]...)
	if count >= most {
		return true
	}
	f.below = append(f.below[:0], f.patterns[0]...)
	slices.SortFunc(f.below, compareSpots)
	fewest := count
	f.offerMirrors(f.patterns[0], turns, &fewest)
	// The best layer may be a grid, beside which there is another as full.
	for _, shape := range [...]uint8{grid, cutX, cutY} {
		for at := 0; fewest > 0 && p.replan(shape, at); at++ {
			if int(p.plans[len(p.plans)-1].count) == count {
				f.other = p.appendSpots(f.other[:0], p.whole(), most)
				f.offerMirrors(f.other, turns, &fewest)
			}
		}
	}
	return true
}

// designBlock makes the patterns a nearly square grid of at least so many units in the middle of the deck, and reports whether there is one.
func (f *Filler) designBlock(turns [][3]int64, units int) bool {
	deck := &f.job.Hold.Sides
	for t, turn := range turns {
		most := [2]int64{min(deck[0]/turn[0], int64(units)), min(deck[1]/turn[1], int64(units))}
		if most[0]*most[1] < int64(units) {
			continue
		}
		along, across := int64(1), int64(1)
		for along*across < int64(units) {
			if across == most[1] || along < most[0] && along*turn[0] <= across*turn[1] {
				along++
			} else {
				across++
			}
		}
		x, y := (deck[0]-along*turn[0])/2, (deck[1]-across*turn[1])/2
		spots := f.patterns[0][:0]
		for n := range along * across {
			spots = append(spots, spot{[2]int64{x + n/across*turn[0], y + n%across*turn[1]}, t})
		}
		f.patterns[0], f.patterns[1] = spots, append(f.patterns[1][:0], spots...)
		f.job.Work += 20 * int64(len(spots))
		return true
	}
	return false
}

func compareSpots(a, b spot) int {
	return cmp.Or(cmp.Compare(a.at[0], b.at[0]), cmp.Compare(a.at[1], b.at[1]), a.turn-b.turn)
}

// offerMirrors makes a mirror image of the spots the second pattern, if fewer of its units stand squarely on those of the first.
func (f *Filler) offerMirrors(spots []spot, turns [][3]int64, fewest *int) {
	var extent [2]int64
	for _, s := range spots {
		extent = [2]int64{max(extent[0], s.at[0]+turns[s.turn][0]), max(extent[1], s.at[1]+turns[s.turn][1])}
	}
	for mirror := range 4 {
		f.variant = append(f.variant[:0], spots...)
		square := 0
		for i := range f.variant {
			s := &f.variant[i]
			for axis := range 2 {
				if mirror>>axis&1 != 0 {
					s.at[axis] = extent[axis] - s.at[axis] - turns[s.turn][axis]
				}
			}
			// A unit that is only shifted a little binds nothing.
			if slices.ContainsFunc(f.nearSpots(s, turns), func(o spot) bool {
				return o.turn == s.turn && 4*max(o.at[1]-s.at[1], s.at[1]-o.at[1]) < turns[s.turn][1]
			}) {
				square++
			}
		}
		f.job.Work += 150 * int64(len(spots))
		if square < *fewest && f.rests(f.variant, f.below, turns) && f.rests(f.below, f.variant, turns) {
			*fewest, f.patterns[1] = square, append(f.patterns[1][:0], f.variant...)
		}
	}
}

// mostCompared is the most units in a layer whose support is estimated beforehand.
const mostCompared = 200

// rests reports whether each unit of the upper layer seems to have its support on the lower, and over half its base.
func (f *Filler) rests(upper, lower []spot, turns [][3]int64) bool {
	if len(upper) > mostCompared {
		return true
	}
	baseOf := func(s spot) geometry.Rectangle {
		return geometry.Rectangle{X0: s.at[0], Y0: s.at[1], X1: s.at[0] + turns[s.turn][0], Y1: s.at[1] + turns[s.turn][1]}
	}
	f.job.Work += int64(5 * len(upper) * len(lower))
	for _, s := range upper {
		base, borne := baseOf(s), int64(0)
		for _, o := range lower {
			top := baseOf(o)
			borne += f.shared(&base, &top)
		}
		if 100*borne < int64(max(f.job.MinSupport, 55))*f.shared(&base, &base) {
			return false
		}
	}
	return true
}

// nearSpots returns the spots of the first pattern that are within a quarter of a unit from s along x.
func (f *Filler) nearSpots(s *spot, turns [][3]int64) []spot {
	reach := (turns[s.turn][0] - 1) / 4
	from := func(x int64) int {
		index, _ := slices.BinarySearchFunc(f.below, x, func(o spot, x int64) int { return cmp.Compare(o.at[0], x) })
		return index
	}
	return f.below[from(s.at[0]-reach):from(s.at[0]+reach+1)]
}

// stackLayers puts up to so many units of the kinds, in their order, on the state's highest top.
// The patterns' turns count from firstTurn. It reports whether the pile refused a unit.
func (f *Filler) stackLayers(s *state, kinds []int, firstTurn, units int, b bond) (refused bool) {
	hold := &f.job.Hold
	for layer := 0; !refused || b.tapers; layer++ {
		pattern, z, before := f.patterns[max(layer-b.straight, 0)%2], s.height, units
		if units < len(pattern) || b.tapers {
			pattern = f.fromTheMiddle(pattern, f.kinds[kinds[0]].Turns[firstTurn:])
		}
		for _, place := range pattern {
			for len(kinds) > 0 && (s.left[kinds[0]] == 0 || hold.Room(&s.total, f.kinds[kinds[0]].Goods, 1) == 0) {
				kinds = kinds[1:]
			}
			if len(kinds) == 0 || units == 0 || f.job.Work > f.deadline+overtime {
				return refused
			}
			u := f.unitOf(Move{int32(kinds[0]), int32(firstTurn + place.turn), [3]int64{place.at[0], place.at[1], z}})
			if u.top > hold.Sides[2] {
				return refused
			}
			if f.allows(s, &u) {
				f.record(s, u)
				units--
			} else {
				refused = true
			}
		}
		if 100*(before-units) < leastTaper*len(pattern) {
			break
		}
	}
	return true
}

// leastTaper is the percentage of its pattern that a layer must have, to carry a further one.
const leastTaper = 33

// fromTheMiddle returns the spots by their distance from the deck's middle, each beside
// the one that lies opposite, so that a part layer is compact and central.
func (f *Filler) fromTheMiddle(spots []spot, turns [][3]int64) []spot {
	offsets := func(s spot) (x, y int64) {
		turn, deck := &turns[s.turn], &f.job.Hold.Sides
		x, y = 2*s.at[0]+turn[0]-deck[0], 2*s.at[1]+turn[1]-deck[1]
		return x / (1 << f.shift), y / (1 << f.shift)
	}
	f.variant = append(f.variant[:0], spots...)
	slices.SortStableFunc(f.variant, func(a, b spot) int {
		ax, ay := offsets(a)
		bx, by := offsets(b)
		return cmp.Or(cmp.Compare(ax*ax+ay*ay, bx*bx+by*by), cmp.Compare(ax*ax, bx*bx), cmp.Compare(ax*ay, bx*by))
	})
	f.job.Work += 300 * int64(len(spots))
	return f.variant
}
