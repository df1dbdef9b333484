package planning

import (
	"cmp"
	"math/big"

	"github.com/stowage/stowage/event"
)

// measures are a weight, a declared volume, and the space between three sides.
type measures [3]big.Int

func (m *measures) set(weight, volume event.Quantity, sides event.Sides) {
	m[0].SetInt64(int64(weight))
	m[1].SetInt64(int64(volume))
	m[2].SetInt64(int64(sides.Length))
	m[2].Mul(&m[2], big.NewInt(int64(sides.Width)))
	m[2].Mul(&m[2], big.NewInt(int64(sides.Height)))
}

// lowerBound returns how many bins the placed units need at least: for each group,
// its total by each measure over the most that any type holds.
func (j *job) lowerBound(bins []Bin) (bound int64) {
	if len(bins) <= 1 {
		return int64(len(bins))
	}
	var most, next measures
	for _, t := range j.catalogue.Types {
		next.set(t.Capacity, cmp.Or(t.MaxVolume, event.MaxQuantity), event.Sides{Length: t.Length, Width: t.Width, Height: t.Height})
		for i := range most {
			if most[i].Cmp(&next[i]) < 0 {
				most[i].Set(&next[i])
			}
		}
	}
	for _, total := range j.totalsByGroup(bins) {
		needed := int64(1)
		for i := range total {
			if most[i].Sign() > 0 {
				whole, rest := total[i].QuoRem(&total[i], &most[i], new(big.Int))
				needed = max(needed, whole.Int64()+int64(rest.Sign()))
			}
		}
		bound += needed
	}
	return bound
}

func (j *job) totalsByGroup(bins []Bin) map[string]*measures {
	placed := make([]int64, len(j.order.Lines))
	for i := range bins {
		for _, line := range bins[i].Lines {
			placed[line]++
		}
	}
	totals := map[string]*measures{}
	var unit measures
	for i, units := range placed {
		if units == 0 {
			continue
		}
		line := &j.order.Lines[i]
		total := totals[line.Group]
		if total == nil {
			total = new(measures)
			totals[line.Group] = total
		}
		unit.set(line.Size, j.volume(line), line.Box.Sides)
		for m := range unit {
			unit[m].Mul(&unit[m], big.NewInt(units))
			total[m].Add(&total[m], &unit[m])
		}
	}
	return totals
}
