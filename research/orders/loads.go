package orders

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/packer/plan"
)

// Containers returns the instances of one of OR-Library's files, such as BR1 or ivancic, from the
// public data sets. They have no weights and no support rule. With single, only one container may be used.
func Containers(data, name string, single bool) (orders []plan.Order, _ error) {
	file, err := os.ReadFile(filepath.Join(data, "containers", name+".txt"))
	if err != nil {
		return nil, err
	}
	var rows [][]int
	for line := range strings.Lines(string(file)) {
		var row []int
		for field := range strings.FieldsSeq(line) {
			n, err := strconv.Atoi(field)
			if err != nil {
				return nil, fmt.Errorf("%s.txt: %w", name, err)
			}
			row = append(row, n)
		}
		rows = append(rows, row)
	}
	for _, row := range rows {
		switch {
		case len(row) == 3:
			orders = append(orders, container(row[0], row[1], row[2], single))
		case len(row) >= 7 && len(orders) > 0:
			line := box(row[len(row)-1], [3]int{row[1], row[3], row[5]}, 0)
			if len(row) == 8 { // a few lines lack their last flag, and may stand on any side
				line.Up = plan.Sides(row[2] | row[4]<<1 | row[6]<<2)
			}
			last := &orders[len(orders)-1]
			last.Lines = append(last.Lines, line)
		}
	}
	return orders, nil
}

func container(length, width, height int, single bool) plan.Order {
	c := carton(length, width, height, 0, 1)
	c.Count, c.HasCount = 1, single
	return plan.Order{Containers: []plan.Container{c}, Options: plan.Options{Kind: plan.Carton}}
}

// Cargo returns orders for one container that are drawn as Bischoff and Ratcliff drew theirs, with so many types of box.
func Cargo(seed uint64, count, types int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, uint64(types)))
	for range count {
		order, room := container(587, 233, 220, true), 587*233*220
		volumes := make([]int, types)
		for i := range volumes {
			sides := [3]int{30 + random.IntN(91), 25 + random.IntN(76), 20 + random.IntN(61)}
			line := box(1, sides, 0)
			for k, side := range sides {
				if side >= 2*slices.Min(sides[:]) {
					line.Up &^= 1 << k
				}
			}
			volumes[i] = sides[0] * sides[1] * sides[2]
			order.Lines, room = append(order.Lines, line), room-volumes[i]
		}
		for i := random.IntN(types); volumes[i] <= room; i = random.IntN(types) {
			order.Lines[i].Quantity++
			room -= volumes[i]
		}
		orders = append(orders, order)
	}
	return orders
}

// Pallet returns an order for pallets of 1,200 × 800 × 2,000, under the default rules.
func Pallet(lines ...plan.Line) plan.Order {
	return plan.Order{Lines: lines, Containers: []plan.Container{carton(1200, 800, 2000, 0, 1)}, Options: plan.Options{MinSupport: 60, Balance: true, Tilt: 10}}
}

// Case returns a line of upright boxes.
func Case(quantity, length, width, height, weight int) plan.Line {
	line := box(quantity, [3]int{length, width, height}, weight)
	line.Up = plan.HeightUp
	return line
}

// BedBPP returns the grocery orders of BED-BPP's sample, from the public data sets.
func BedBPP(data string) (orders []plan.Order, _ error) {
	file, err := os.ReadFile(filepath.Join(data, "real", "bed-bpp-sample.json"))
	if err != nil {
		return nil, err
	}
	var sample map[string]struct {
		Items map[string]struct {
			Length int     `json:"length/mm"`
			Width  int     `json:"width/mm"`
			Height int     `json:"height/mm"`
			Weight float64 `json:"weight/kg"`
		} `json:"item_sequence"`
	}
	if err := json.Unmarshal(file, &sample); err != nil {
		return nil, fmt.Errorf("bed-bpp-sample.json: %w", err)
	}
	for _, id := range slices.Sorted(maps.Keys(sample)) {
		order, items := Pallet(), sample[id].Items
		for _, key := range slices.Sorted(maps.Keys(items)) {
			item := items[key]
			order.Lines = append(order.Lines, Case(1, item.Length, item.Width, item.Height, int(math.Round(1000*item.Weight))))
		}
		orders = append(orders, order)
	}
	return orders, nil
}

// Groceries returns orders of 0.9 to 1.3 cubic metres of cases. Most cases are a little under a half, a third or a quarter of the deck's sides.
func Groceries(seed uint64, count int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 5))
	bases := [][2]int{{600, 400}, {600, 300}, {600, 200}, {400, 300}, {400, 300}, {400, 270}, {400, 200}, {300, 200}}
	for range count {
		order := Pallet()
		for room := 900_000_000 + random.IntN(400_000_000); room > 0; {
			base := bases[random.IntN(len(bases))]
			length, width, height := base[0]-10*random.IntN(4), base[1]-10*random.IntN(4), 110+10*random.IntN(13)+10*random.IntN(13)
			if random.IntN(5) < 2 {
				length, width = 270+10*random.IntN(32), 140+10*random.IntN(16)
			}
			volume := length * width * height
			weight := 6500 * math.Pow(float64(volume)/25e6, 0.4) * math.Exp(0.33*random.NormFloat64())
			quantity := 1 + int(1.1*random.ExpFloat64())
			order.Lines, room = append(order.Lines, Case(quantity, length, width, height, int(weight))), room-quantity*volume
		}
		orders = append(orders, order)
	}
	return orders
}

// Rounds returns orders for a lorry, to up to six stops: of loaded pallets, of cartons, or of both, in turn.
func Rounds(seed uint64, count int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 6))
	for i := range count {
		order := plan.Order{Containers: []plan.Container{carton(13600, 2450, 2700, 24_000_000, 1)}, Options: plan.Options{Kind: plan.Vehicle, MinSupport: 60}}
		stops := 1 + random.IntN(6)
		for range 1 + random.IntN(24) {
			line := Case(1+random.IntN(20), 300+10*random.IntN(60), 200+10*random.IntN(40), 200+10*random.IntN(40), 2000+random.IntN(40_000))
			if i%3 == 0 || i%3 == 2 && random.IntN(2) == 0 {
				line = Case(1+random.IntN(2), 1200, 800, 900+100*random.IntN(10), 100_000+random.IntN(800_000))
				line.HasMaxLoad = true
			}
			line.Stop = 1 + random.IntN(stops)
			order.Lines = append(order.Lines, line)
		}
		orders = append(orders, order)
	}
	return orders
}

// Lopsided returns orders that fill from a third of a lorry to a little over one, for up to four stops.
// About one line in five is of a few units that are 30 times as dense as the rest. Every second order is of loaded pallets.
func Lopsided(seed uint64, count int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 8))
	for i := range count {
		order := plan.Order{Containers: []plan.Container{carton(7200, 2450, 2400, 24_000_000, 1)}, Options: plan.Options{Kind: plan.Vehicle, MinSupport: 60}}
		stops := 1 + random.IntN(4)
		for litres := 14_000 + random.IntN(28_000); litres > 0; {
			quantity, length, width, height := 1+random.IntN(16), 400+10*random.IntN(80), 300+10*random.IntN(50), 300+10*random.IntN(60)
			if i%2 == 0 {
				quantity, length, width, height = 1+random.IntN(3), 1200, 800+200*random.IntN(2), 1300+100*random.IntN(10)
			}
			each, density := length*width*height/1_000_000, 20+random.IntN(40)
			if random.IntN(5) == 0 {
				quantity, density = 1+quantity/4, 30*density
			}
			line := Case(quantity, length, width, height, each*density)
			line.Stop = 1 + random.IntN(stops)
			order.Lines, litres = append(order.Lines, line), litres-quantity*each
		}
		orders = append(orders, order)
	}
	return orders
}

// Crates returns orders of two to five types of large box, which may lie on any side, for as many containers as they need.
func Crates(seed uint64, count int) (orders []plan.Order) {
	random := rand.New(rand.NewPCG(seed, 7))
	for range count {
		side := 15 + random.IntN(30)
		order := container(side+random.IntN(side/2), side, side-random.IntN(side/3), false)
		draw := func() int { return side/5 + random.IntN(side/2) }
		for range 2 + random.IntN(4) {
			order.Lines = append(order.Lines, box(15+random.IntN(35), [3]int{draw(), draw(), draw()}, 0))
		}
		orders = append(orders, order)
	}
	return orders
}
