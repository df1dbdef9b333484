// Package orders has the orders on which the planner is tuned and measured. The generated ones are for tuning.
// The public ones, and the puzzles of PuzzleSeed, are only measured.
package orders

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stowage/stowage/packer/plan"
)

const million = 1_000_000

// Sides are in millimetres and weights in grams throughout.
func carton(length, width, height, capacity int, cost float64) plan.Container {
	return plan.Container{Length: whole(length), Width: whole(width), Height: whole(height), Capacity: whole(capacity), Cost: int64(math.Round(cost * million))}
}

func box(quantity int, sides [3]int, weight int) plan.Line {
	return plan.Line{Quantity: quantity, Length: whole(sides[0]), Width: whole(sides[1]), Height: whole(sides[2]), Weight: whole(weight), Up: plan.AnyUp}
}

func whole(n int) int64 { return int64(n) * million }

// Cartons is a made-up shop's catalogue.
func Cartons() []plan.Container {
	return []plan.Container{
		carton(330, 250, 30, 2000, 0.22), carton(200, 150, 100, 5000, 0.25), carton(340, 250, 80, 8000, 0.35), carton(300, 220, 150, 10000, 0.42),
		carton(350, 280, 200, 15000, 0.58), carton(550, 420, 120, 15000, 0.85), carton(450, 350, 250, 20000, 0.9), carton(1050, 200, 200, 15000, 1.1),
		carton(420, 420, 420, 25000, 1.35), carton(650, 450, 400, 30000, 1.8),
	}
}

func parcel(lines []plan.Line, containers []plan.Container) plan.Order {
	return plan.Order{Lines: lines, Containers: containers, Options: plan.Options{Kind: plan.Carton, MinSupport: 60}}
}

// Shop returns orders of up to so many lines of household goods, for Cartons. A fifth of the goods must stay upright.
func Shop(seed uint64, count, mostLines int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 1))
	for range count {
		var lines []plan.Line
		for range 1 + random.IntN(mostLines) {
			scale := math.Exp(0.4 * random.NormFloat64())
			side := func(median float64, most int) int {
				return min(5+int(median*scale*math.Exp(0.35*random.NormFloat64())), most)
			}
			sides := [3]int{side(190, 640), side(120, 440), side(65, 390)}
			weight := 1 + int(float64(sides[0]*sides[1]*sides[2])*0.00025*math.Exp(0.7*random.NormFloat64()))
			line := box(1+int(0.9*random.ExpFloat64()), sides, min(weight, 25000))
			if random.IntN(5) == 0 {
				line.Up = plan.HeightUp
			}
			lines = append(lines, line)
		}
		orders = append(orders, parcel(lines, Cartons()))
	}
	return orders
}

// Printed returns orders of thin, heavy goods in few formats, for cartons whose cost is their volume.
func Printed(seed uint64, count int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 2))
	formats := [][2]int{{280, 216}, {280, 216}, {240, 170}, {198, 129}, {140, 125}, {310, 240}}
	cartons := CostByVolume([]plan.Container{carton(250, 180, 20, 750, 0), carton(330, 290, 50, 2500, 0), carton(320, 245, 160, 10000, 0), carton(450, 320, 250, 18000, 0)})
	for range count {
		var lines []plan.Line
		for range 1 + random.IntN(9) {
			format, thickness := formats[random.IntN(len(formats))], 2+random.IntN(14)
			weight := format[0] * format[1] * thickness * (50 + random.IntN(40)) / 100_000
			lines = append(lines, box(int(math.Exp(0.7*random.ExpFloat64()))%60+1, [3]int{format[0], format[1], thickness}, weight))
		}
		orders = append(orders, parcel(lines, cartons))
	}
	return orders
}

// CostByVolume returns the containers, each at a cost of its litres.
func CostByVolume(containers []plan.Container) []plan.Container {
	containers = slices.Clone(containers)
	for i := range containers {
		containers[i].Cost = cubicMillimetres(containers[i])
	}
	return containers
}

func cubicMillimetres(c plan.Container) int64 {
	return c.Length / million * (c.Width / million) * (c.Height / million)
}

// PuzzleSeed gives the puzzles that are reported.
const PuzzleSeed = 1

// Puzzles returns orders that fit one carton of 464 × 361 × 258: a block of 450 × 350 × 250, cut into
// so many boxes by straight cuts, which are shuffled and turned. Each side is then worn by up to wear
// millimetres, so that no two boxes match exactly.
func Puzzles(seed uint64, count, boxes, wear int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, uint64(boxes)))
	for range count {
		pieces := [][3]int{{450, 350, 250}}
		for len(pieces) < boxes {
			piece, axis := &pieces[random.IntN(len(pieces))], random.IntN(3)
			if piece[axis] < 60 {
				continue
			}
			other := *piece
			other[axis] = piece[axis] * (25 + random.IntN(51)) / 100
			piece[axis] -= other[axis]
			pieces = append(pieces, other)
		}
		var lines []plan.Line
		for _, i := range random.Perm(boxes) {
			var sides [3]int
			for k, axis := range random.Perm(3) {
				sides[k] = pieces[i][axis] - random.IntN(wear+1)
			}
			lines = append(lines, box(1, sides, 100))
		}
		orders = append(orders, parcel(lines, []plan.Container{carton(464, 361, 258, 0, 1)}))
	}
	return orders
}

// Weights returns orders with no sides, of so many units from least to most, for bins of one capacity.
func Weights(seed uint64, count, units, least, most, capacity int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 3))
	for range count {
		order := plan.Order{Containers: []plan.Container{{Capacity: whole(capacity), Cost: million}}}
		for range units {
			order.Lines = append(order.Lines, plan.Line{Quantity: 1, Weight: whole(least + random.IntN(most-least+1))})
		}
		orders = append(orders, order)
	}
	return orders
}
