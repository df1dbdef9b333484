package compare_test

import (
	"flag"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

var groups = flag.Int("groups", 60, "groups of each size whose cost is compared with the optimum")

// pallets are a quarter, a half and a whole of a bin of 1,000 by 1,000.
const pallets = `bin_types=[{"name":"quarter","cost":4,"capacity":250,"max_volume":250},` +
	`{"name":"half","cost":6,"capacity":500,"max_volume":500},{"name":"whole","cost":10}]`

type parcel struct{ weight, volume int }

func palletCost(contents parcel) int {
	switch need := max(contents.weight, contents.volume); {
	case need <= 250:
		return 4
	case need <= 500:
		return 6
	case need <= 1000:
		return 10
	default:
		return math.MaxInt / 2
	}
}

// leastCost returns the cost of the best way to divide parcels among pallets. For
// each subset, it tries every pallet load that has the subset's first parcel.
func leastCost(parcels []parcel) int {
	subsets := 1 << len(parcels)
	sum, alone, best := make([]parcel, subsets), make([]int, subsets), make([]int, subsets)
	for set := 1; set < subsets; set++ {
		first, others := parcels[bits.TrailingZeros(uint(set))], set&(set-1)
		sum[set] = parcel{sum[others].weight + first.weight, sum[others].volume + first.volume}
		alone[set] = palletCost(sum[set])
		best[set] = alone[set]
		for rest := others; rest > 0; rest = (rest - 1) & others {
			best[set] = min(best[set], alone[set^rest]+best[rest])
		}
	}
	return best[subsets-1]
}

func TestLeastCost(t *testing.T) {
	for want, parcels := range map[int][]parcel{
		4:  {{100, 150}, {150, 100}},
		20: {{400, 0}, {400, 0}, {600, 0}, {600, 0}},
		14: {{600, 100}, {200, 200}, {100, 800}},
	} {
		if got := leastCost(parcels); got != want {
			t.Errorf("%v: got %d, want %d", parcels, got, want)
		}
	}
}

// costOverOptimum packs random groups, and returns each algorithm's cost over the least possible, in percent.
func costOverOptimum(t *testing.T, fewest, most int, withVolumes bool, algorithms ...string) map[string]float64 {
	random, least := rand.New(rand.NewPCG(uint64(most), 1)), 0
	var file strings.Builder
	file.WriteString("group,size,volume\n")
	for group := range *groups {
		parcels := make([]parcel, fewest+random.IntN(most-fewest+1))
		for i := range parcels {
			if parcels[i].weight = 20 + random.IntN(381); withVolumes {
				parcels[i].volume = 20 + random.IntN(381)
			}
			fmt.Fprintf(&file, "g%d,%d,%d\n", group, parcels[i].weight, parcels[i].volume)
		}
		least += leastCost(parcels)
	}
	given := settings(t, "capacity=1000", pallets)
	if withVolumes {
		given.MaxVolume = given.Capacity
	}
	over := map[string]float64{}
	for _, row := range compareText(t, file.String(), given, algorithms...).Rows {
		over[row.Algorithm] = 100 * (float64(*row.Cost)/float64(event.Unit)/float64(least) - 1)
	}
	return over
}

func TestCostOfBinTypesAgainstTheOptimum(t *testing.T) {
	for _, size := range [][2]int{{2, 4}, {5, 8}, {9, 12}} {
		byWeight := costOverOptimum(t, size[0], size[1], false, "best-fit", "adaptive", "hm")
		byBoth := costOverOptimum(t, size[0], size[1], true, "vector", "best-fit")
		t.Logf("%d to %d items, percent over the least cost: best-fit %.1f, adaptive %.1f, hm %.1f; with volumes, vector %.1f, best-fit %.1f",
			size[0], size[1], byWeight["best-fit"], byWeight["adaptive"], byWeight["hm"], byBoth["vector"], byBoth["best-fit"])
		for _, over := range []float64{byWeight["best-fit"], byWeight["adaptive"], byBoth["vector"]} {
			if over < 0 || over > 10 {
				t.Errorf("%v items: %.1f%% over the least cost, want 0 to 10", size, over)
			}
		}
	}
}
