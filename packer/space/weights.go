package space

// The place terms judge one place, and are quick to work out. Room is a volume. Lengths are in mean
// sides of the sample. Room that is "too low" or "too narrow" counts by the share of the sample that it is so for.
const (
	constant   = iota // 1: with its weights by fill and by whether an emptier bin is open, it judges the bin
	binRank           // the number of fuller bins that have a place too
	itemVolume        // likewise judges the bin, for large items
	itemHeight
	baseArea
	baseHeight         // as a share of the bin's
	baseHeightByVolume // the same, times the item's volume
	topHeightSquared
	cornerDistance // x + y, as a share of the bin's longest side
	trappedRoom    // the empty room under the base, and the room above that a MaxLoad will keep empty
	overhangArea   // the part of the base that nothing carries
	wallArea       // the part of the sides that touches walls
	wallEdge
	touchingArea // the part of the sides that touches other stacks
	closedSides  // the square of the number of sides that touch something
	levelTopEdge // the part of the outline whose neighbour is level with the top
	levelBaseEdge
	aboveTopEdge
	belowBaseEdge
	stepLeftover     // along the outline, the growth in the part of each step that is likely to stay empty
	stepMatch        // along the outline, the growth in the chance that one item levels the step
	lowHeadroom      // the room above that is too low
	headroomLeftover // the room above that is likely to stay empty
	lidArea          // the top, if it reaches the lid
	narrowGaps       // the room beside the item that is too narrow
	gapLeftover      // the room beside the item that is likely to stay empty
	sliverEdge       // the part of the outline beside a gap that is too narrow
	uncutMisses      // the share of the sample that does not fit the best space that the item leaves whole
	rareUncutMisses  // the same, on a curve that rises steeply from 0
	cutSpaces        // the sum, over the best spaces that the item cuts, of their shares of the largest items
	snugFit          // along x and along y, whether both gaps together are too narrow

	// These are 0 unless boxes need support or balance. Most shrink to 0 as the top nears the lid.
	supportTrapped
	supportOverhang
	supportCantilever  // the part of the base outside the bounds of what carries it
	supportOffCentre   // how far the centre is from the middle of those bounds
	supportLevelTop    // as levelTopEdge
	supportNearTop     // the part of the outline that faces a level top across a small gap
	supportGapLeftover // as gapLeftover, but up to the lid
	supportStepMatch
	supportLowHeadroom
	supportBaseHeight // as baseHeightByVolume
	supportTouching

	// These are 0 without a tilt. Heaviness is the item's weight over the mean in the bin.
	weightHeight    // baseHeight times heaviness
	weightOffCentre // the growth in the distance of the pile's centre of gravity from the middle, times the number of boxes
	tiltLostRoom    // the room above in which a column on the item would not stand
	tiltLostUnder   // the same for what the item rests on
	tiltRiskedRoom  // as tiltLostRoom, but for a load high up, and over all four directions
	tiltReserve     // how far from the top's centre a heavy load could act, on average over the directions
	tiltLeastReserve
	tiltHeavyReserve // the least, times heaviness
	tiltUsualReserve // the least for a usual load, within the top
	tiltTies         // the number of further boxes that the base touches
	tiltUntouched    // the part of the base that touches nothing
	tiltEvenTop      // the part of the outline beside a top that is exactly level

	placeTermCount
)

// The surface terms judge a bin's whole surface. An item fits a space loosely if it may overhang as far as
// the rules allow, and firmly if all its base is carried. The large items are the sample's largest quarter.
const (
	looseMisses = placeTermCount + iota // the share of the sample that fits no space
	rareMisses                          // the same, on a curve that rises steeply from 0
	largeMisses
	firmMisses
	largeFirmMisses
	looseTwiceMisses // the share that does not fit at two different heights
	largeTwiceMisses
	firmTwiceMisses
	spaceCount
	heightCount // the number of different heights among the spaces
	tileCount
	largestSpace    // the room of the largest space
	largestPlatform // the largest carried area in one space's floor

	// These sum, over the tiles, the area or the room above, times the share that does not fit the tile's best space.
	looseTileArea
	firmTileArea
	looseTileRoom
	firmTileRoom
	largeTileRoom
	scarceTileRoom   // with that share to the fourth power
	unusableTileRoom // only where nothing fits

	// These fall from 1 towards 0 as more of the surface is of use: to any item, to large ones, and to the tallest.
	areaShortage
	largeShortage
	tallShortage

	supportFirmTileRoom // 0 unless boxes need support or balance

	termCount
)

// one is the value 1 of a term.
const one = 1 << 12

// terms holds a value, or a weight, for each term.
type terms [termCount]int64

// The parts of a weight, by when they count. Only the weights for a tilt have the last two.
const (
	always      = iota
	byFill      // in proportion to the bin's fill
	notEmptiest // if an emptier bin is open, which will take the items that do not fit this one
	bySmallness // by the share of the sample that has a larger base than the item, less a half
	byVariety   // by how unequal the sample's volumes are

	partCount
)

// A weight is a sum of parts, each of which counts under its own condition.
type weight [partCount]int64

// weights holds the weights of both scores.
type weights struct {
	// screening picks the places that get the final score. It is fitted to make the same choices as final, from the place terms alone.
	screening [placeTermCount]weight
	final     [termCount]weight
}

// weights returns the set that was tuned for the rules of a new bin.
func (c *Config) weights() *weights {
	switch {
	case c.tilt() == 0:
		return &tuned
	case c.MaxOpenBins == 1:
		return &tunedForOneBin
	default:
		return &tunedForTilt
	}
}

// highVariety lies between that of grocery cases, about a third, and that of a shop's mixed cartons, nearly one.
const highVariety = one * 5 / 8

// suitedWeights returns the Packer's weights, unless another set was tuned for items like the sample's.
func (s *search) suitedWeights() *weights {
	if s.weights == &tunedForTilt && s.forecast.variety > highVariety {
		return &tunedForVariety
	}
	return s.weights
}

// conditions returns how much each part of a weight counts in a bin, out of one.
func (s *search) conditions(b *bin) [partCount]int64 {
	factors := [...]int64{always: one, byFill: b.volume / (fullShare / one), notEmptiest: one, bySmallness: s.smallness, byVariety: s.forecast.variety}
	if b == s.emptiest {
		factors[notEmptiest] = 0
	}
	return factors
}

// use makes these the weights in use, as they count in a bin.
func (s *search) use(weights []weight, b *bin) {
	factors := s.conditions(b)
	for term := range weights {
		w := &weights[term]
		s.inUse[term] = (w[0]*factors[0] + w[1]*factors[1] + w[2]*factors[2] + w[3]*factors[3] + w[4]*factors[4]) / one
	}
}

// sum returns the weighted sum of the latest values of some of the terms.
func (s *search) sum(from, to int) (score int64) {
	values := s.values[from:to]
	for i, weight := range s.inUse[from:to] {
		score += weight * values[i]
	}
	return score
}
