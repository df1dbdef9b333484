package fill

import "github.com/stowage/stowage/internal/wide"

// Whole is the share of a unit that takes all of a hold.
const Whole = 1 << 36

// Shares say how much of a hold some units take, in several ways of measuring. In each way, the shares of
// units that fit together add up to at most Whole, so a larger sum proves that they do not.
//
// Each way is a product over the axes, either of a side's part of the hold's side, or of that part rounded to 0 or 1:
// two sides that are both over a half cannot lie in a row. (These are Fekete and Schepers's dual feasible
// functions.) Way w rounds the axes whose bits are set in w, so way 0 is the volume.
type Shares [7]int64

// axisBits is the precision of a side's part.
const axisBits = 20

// Shares returns the least share of the hold that a unit takes, however it is turned. If it fits in no turn, they exceed Whole.
func (p *Problem) Shares(h *Hold, g *Goods) Shares {
	shares := Shares{2 * Whole, 2 * Whole, 2 * Whole, 2 * Whole, 2 * Whole, 2 * Whole, 2 * Whole}
	p.Work += 10
	for _, turn := range g.Turns {
		if !h.Contains(turn) {
			continue
		}
		p.Work += 30
		x, roundX := parts(turn[0], h.Sides[0])
		y, roundY := parts(turn[1], h.Sides[1])
		z, roundZ := parts(turn[2], h.Sides[2])
		for way, share := range [...]int64{x * y * z, roundX * y * z, x * roundY * z, roundX * roundY * z, x * y * roundZ, roundX * y * roundZ, x * roundY * roundZ} {
			shares[way] = min(shares[way], share/(1<<(3*axisBits)/Whole))
		}
	}
	return shares
}

func parts(side, room int64) (part, rounded int64) {
	part = wide.MulDiv(side, 1<<axisBits, room)
	switch {
	case 2*side > room:
		return part, 1 << axisBits
	case 2*side == room:
		return part, part
	}
	return part, 0
}

// MayFit reports false only if the lots' sides cannot fit in so many holds. It does not look at other limits.
func (p *Problem) MayFit(h *Hold, holds int, lots []Lot) bool {
	if h.Sides[0] == 0 {
		return true
	}
	var sums Shares
	for _, lot := range lots {
		for way, share := range p.Shares(h, &p.Goods[lot.Goods]) {
			sums[way] += share * int64(lot.Count)
			if sums[way] > Whole*int64(holds) {
				return false
			}
		}
	}
	return holds > 1 || p.pairsFit(h, lots[:min(len(lots), pairedLots)])
}

// pairedLots is how many of the first lots, which are the hardest, MayFit tries two by two.
const pairedLots = 4

func (p *Problem) pairsFit(h *Hold, lots []Lot) bool {
	for i, lot := range lots {
		others := lots[:i]
		if lot.Count > 1 {
			others = lots[:i+1]
		}
		for _, other := range others {
			if !p.pairFits(h, &p.Goods[lot.Goods], &p.Goods[other.Goods]) {
				return false
			}
		}
	}
	return true
}

// pairFits reports whether two units can lie in a row along some axis, as any two in one hold do.
func (p *Problem) pairFits(h *Hold, a, b *Goods) bool {
	p.Work += 40
	shortA, shortB := h.shortest(a), h.shortest(b)
	return shortA[0]+shortB[0] <= h.Sides[0] || shortA[1]+shortB[1] <= h.Sides[1] || shortA[2]+shortB[2] <= h.Sides[2]
}

// shortest returns the least extent that a unit in the hold can have along each axis.
func (h *Hold) shortest(g *Goods) [3]int64 {
	least := h.Sides
	for _, turn := range g.Turns {
		if h.Contains(turn) {
			least = [3]int64{min(least[0], turn[0]), min(least[1], turn[1]), min(least[2], turn[2])}
		}
	}
	return least
}
