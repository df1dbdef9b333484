package boxes

import (
	"math"
	"math/rand/v2"

	"github.com/stowage/stowage/packer/space"
)

// Groceries has the bin and the rules of E, with generated cases. Each seed has its own range
// of 40 to 160 articles. Most have a base that is a part of 600 × 400 mm, or a little less.
func Groceries() Stream {
	return Stream{"groceries", pallet(2000, 10), func(r *rand.Rand) func() space.Item {
		articles := make([]space.Item, 40+r.IntN(121))
		for i := range articles {
			articles[i] = groceryCase(r)
		}
		return func() space.Item { return articles[r.IntN(1+r.IntN(len(articles)))] }
	}}
}

// OddCases is Groceries with cases whose bases follow no module, and of which more are narrow and tall.
func OddCases() Stream {
	return Stream{"odd cases", pallet(1800, 10), func(r *rand.Rand) func() space.Item {
		articles := make([]space.Item, 40+r.IntN(121))
		for i := range articles {
			articles[i] = groceryCase(r)
			if r.IntN(4) > 0 {
				length := 240 + 10*r.Int64N(1+r.Int64N(37))
				articles[i] = carton(length, min(150+10*r.Int64N(20), length), 110+10*r.Int64N(26), spread(r, 0.4, 0.6))
			}
		}
		return func() space.Item { return articles[r.IntN(1+r.IntN(len(articles)))] }
	}}
}

// LongCases is Groceries with mostly trays and multipacks, which are up to four times as long as they are wide.
func LongCases() Stream {
	return Stream{"long cases", pallet(2000, 10), func(r *rand.Rand) func() space.Item {
		articles := make([]space.Item, 40+r.IntN(121))
		for i := range articles {
			articles[i] = groceryCase(r)
			if r.IntN(4) > 0 {
				articles[i] = carton(280+10*r.Int64N(33), 150+10*r.Int64N(14), 130+10*(r.Int64N(12)+r.Int64N(12)), spread(r, 0.35, 0.4))
			}
		}
		return func() space.Item { return articles[r.IntN(1+r.IntN(len(articles)))] }
	}}
}

func groceryCase(r *rand.Rand) space.Item {
	modules := [][2]int64{{600, 400}, {600, 400}, {400, 300}, {400, 300}, {400, 300}, {400, 200}, {300, 200}}
	base := modules[r.IntN(len(modules))]
	switch kind := r.IntN(10); {
	case kind < 3:
		base = [2]int64{250 + 10*r.Int64N(30), 150 + 10*r.Int64N(22)}
	case kind < 8:
		base = [2]int64{base[0] - 10*r.Int64N(3), base[1] - 10*r.Int64N(3)}
	}
	return carton(base[0], base[1], 100+10*(r.Int64N(13)+r.Int64N(13)), spread(r, 0.3, 0.6))
}

// Cartons has a shop's cartons of very unequal sizes and weights, in whole centimetres, for
// a pallet of 1,200 × 800 × 1,600 mm. They stay upright, with 60% support, a tolerance of 10
// and balance. Sides run from 2 to 110 cm, and each seed has its own typical size.
func Cartons() Stream {
	return Stream{"cartons", pallet(1600, 10), func(r *rand.Rand) func() space.Item {
		return shop(r, spread(r, 1, 0.12))
	}}
}

// Parcels has smaller cartons of the same kind for a shipping case of 600 × 400 × 400 mm,
// with any rotation, 60% support, no tolerance and balance.
func Parcels() Stream {
	config := pallet(400, 0)
	config.Length, config.Width, config.Rotation = 600*million, 400*million, space.AnyRotation
	return Stream{"parcels", config, func(r *rand.Rand) func() space.Item {
		return shop(r, spread(r, 0.55, 0.12))
	}}
}

// Flats has the case and the rules of Parcels, with goods such as books and prints, few of which stand a tilt on end.
func Flats() Stream {
	return Stream{"flats", Parcels().Config, func(r *rand.Rand) func() space.Item {
		articles := make([]space.Item, 20+r.IntN(100))
		for i := range articles {
			length := min(spread(r, 240, 0.35), 590)
			width, height := min(length*(0.45+0.5*r.Float64()), 390), min(spread(r, 14, 0.9), 150)
			articles[i] = carton(int64(length), int64(width), 1+int64(height), spread(r, 0.5, 0.6))
		}
		return func() space.Item { return articles[r.IntN(1+r.IntN(len(articles)))] }
	}}
}

// shop gives cartons around a typical size. One in eight repeats the one before, as in an order for two.
func shop(r *rand.Rand, typical float64) func() space.Item {
	last := shopCarton(r, typical)
	return func() space.Item {
		if r.IntN(8) > 0 {
			last = shopCarton(r, typical)
		}
		return last
	}
}

func shopCarton(r *rand.Rand, typical float64) space.Item {
	size := spread(r, typical, 0.38)
	side := func(median, deviation, least float64) int64 {
		cm := min(max(spread(r, size*median, deviation), least*typical, 1), 110)
		if cm > 10 && r.IntN(3) == 0 { // sellers like round numbers
			cm = 5 * math.Round(cm/5)
		}
		return 10 * int64(math.Round(cm))
	}
	return carton(side(29, 0.28, 14), side(22, 0.26, 10), side(14, 0.65, 2), spread(r, 0.15, 0.9))
}

// FewKinds has one to four kinds of carton for each seed, on the pallet of Cartons with no tolerance.
func FewKinds() Stream {
	return Stream{"few kinds", pallet(1600, 0), func(r *rand.Rand) func() space.Item {
		kinds := make([]space.Item, 1+r.IntN(4))
		for i := range kinds {
			kinds[i] = carton(250+10*r.Int64N(36), 200+10*r.Int64N(21), 150+50*r.Int64N(6), spread(r, 0.3, 0.6))
		}
		return func() space.Item { return kinds[r.IntN(len(kinds))] }
	}}
}

// spread draws from a log-normal distribution.
func spread(r *rand.Rand, median, deviation float64) float64 {
	return median * math.Exp(deviation*r.NormFloat64())
}
