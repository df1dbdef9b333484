package pile

import (
	"math"
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
)

// A push of t along x is gravity in a slanted direction. Seen along that direction, each centre and each
// contact has moved by t times its height, and the proof of balance applies unchanged. The forces that it
// finds need a friction of only t. A pile that stands two pushes stands every push between them, so four
// directions suffice.

// mostStances is the pile at rest, and pushed each way along x and along y.
const mostStances = 5

// The parts into which a unit of length is divided.
const (
	// partsAtRest makes centres and margins whole.
	partsAtRest = 16
	// exactParts makes a percentage of half a height whole. Coordinates fit 64 bits up to a side of longestExact.
	exactParts, longestExact = 200, 40_000_000_000_000_000
	// coarseParts serves longer sides. A height's shift is then rounded, by less than a part.
	coarseParts = 8
	// fineBits is the fewest bits in the longest side of a pushed pile, whose parts are split further if it has fewer.
	// The search for forces rounds to whole parts, and would otherwise miss more of them where the unit is coarse.
	fineBits = 20
)

// A stance is one way in which a pile must stand, and the coordinates in which its forces are then vertical.
type stance struct {
	// parts divide the unit of length.
	parts uint64
	// margin is the parts of each unit of a contact's side that take no force, at each edge.
	// A pushed pile has none: the push is its margin.
	margin uint64
	// tilt is the push along axis, in percent. It is 0 at rest.
	tilt uint64
	axis int
	// mirror is 0 for a push towards the high end of the axis. For a push towards the low end it is
	// twice the container's height, from which heights are then counted, so that no coordinate is negative.
	mirror int64
}

// stances appends every way in which a pile must stand.
func (r *Rules) stances(to []stance) []stance {
	if !r.Balance {
		return to
	}
	if r.Tilt == 0 {
		return append(to, stance{parts: partsAtRest, margin: 1})
	}
	longest := max(r.Length, r.Width, r.Height)
	finer := max(fineBits-bits.Len64(uint64(longest)), 0)
	to = append(to, stance{parts: partsAtRest << finer, margin: 1 << finer})
	parts := uint64(exactParts) << finer
	if longest > longestExact {
		parts = coarseParts
	}
	for axis := range 2 {
		for _, mirror := range [...]int64{0, 2 * r.Height} {
			to = append(to, stance{parts: parts, tilt: uint64(r.Tilt), axis: axis, mirror: mirror})
		}
	}
	return to
}

// shift returns how far, in parts, the stance moves a point whose height is half of twiceZ.
func (t *stance) shift(twiceZ int64) (by [2]uint64) {
	if t.mirror > 0 {
		twiceZ = t.mirror - twiceZ
	}
	if t.parts == coarseParts {
		by[t.axis] = wide.Product(uint64(twiceZ), t.tilt*coarseParts).Over(exactParts)
	} else {
		by[t.axis] = uint64(twiceZ) * t.tilt * (t.parts / exactParts)
	}
	return by
}

// point returns the stance's coordinates of a point, which is given in halves of the unit.
func (t *stance) point(twice [2]int64, twiceZ int64) [2]uint64 {
	by := t.shift(twiceZ)
	return [2]uint64{t.parts/2*uint64(twice[0]) + by[0], t.parts/2*uint64(twice[1]) + by[1]}
}

// twiceCentre returns the middle of the rectangle, in halves of the unit.
func twiceCentre(r *geometry.Rectangle) [2]int64 { return [2]int64{r.X0 + r.X1, r.Y0 + r.Y1} }

// regionOf returns the part of a contact at the height z on which a force may act.
func (t *stance) regionOf(r *geometry.Rectangle, z int64) region {
	by := t.shift(2 * z)
	marginX, marginY := t.margin*uint64(r.Length()), t.margin*uint64(r.Width())
	return region{
		low:  [2]uint64{t.parts*uint64(r.X0) + by[0] + marginX, t.parts*uint64(r.Y0) + by[1] + marginY},
		high: [2]uint64{t.parts*uint64(r.X1) + by[0] - marginX, t.parts*uint64(r.Y1) + by[1] - marginY},
	}
}

// safeRegion returns about where a load of any size could act on x, which has these contacts, and still pass down to the
// floor. It only steers the split of the loads from above. It follows from the boxes under x, so it never changes.
func (p *Pile) safeRegion(proof *proof, x *member, contacts []contact) region {
	if x.base == 0 {
		return proof.regionOf(&x.Rectangle, 0)
	}
	bounds := region{low: [2]uint64{math.MaxUint64, math.MaxUint64}}
	for _, c := range contacts {
		if c.takesForce {
			area := p.forceArea(proof, x, c.below)
			bounds.extend(&area.safe)
		}
	}
	return bounds
}

// StandsAlone reports whether a box with this extent stands the Tilt by itself. So does a column of equal boxes of this height.
func (r *Rules) StandsAlone(length, width, height int64) bool {
	return !r.Balance || !wide.Product(uint64(min(length, width)), 100).Less(wide.Product(uint64(height), uint64(r.Tilt)))
}
