package baseline_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/research/baseline"
)

// A sequence is the input of one packing.
type sequence struct {
	capacity int64
	classes  int
	sizes    []int64
}

func (s sequence) pack(tb testing.TB, name string) baseline.Packing {
	tb.Helper()
	packing, err := baseline.Pack(name, s.capacity, s.classes, s.sizes)
	if err != nil {
		tb.Fatal(err)
	}
	return packing
}

// bins returns the cost of a baseline, or of one of the service's algorithms.
func (s sequence) bins(tb testing.TB, name string) int {
	tb.Helper()
	if slices.Contains(baseline.Names(), name) {
		return s.pack(tb, name).Bins
	}
	p, err := packer.New(packer.Config{Algorithm: packer.Algorithm(name), Capacity: s.capacity, Classes: s.classes})
	if err != nil {
		tb.Fatal(err)
	}
	for _, size := range s.sizes {
		p.Place(size, int64(p.Len()+1))
	}
	return p.Len()
}

// randomSequence draws up to the given number of sizes. Small capacities and
// few distinct sizes bring out ties and the ends of classes.
func randomSequence(seed uint64, longest int) sequence {
	random := rand.New(rand.NewPCG(seed, 1))
	capacities := []int64{1, 2, 12, 60, 96, 100, 840, 7224, 1e9, 1e18}
	s := sequence{capacity: capacities[random.IntN(len(capacities))], classes: 1 + random.IntN(1+random.IntN(30))}
	pool := make([]int64, 1+random.IntN(longest))
	for i := range pool {
		boundary := s.capacity / (1 + random.Int64N(12))
		choices := []int64{boundary, boundary + 1, s.capacity - boundary, 1 + random.Int64N(s.capacity), random.Int64N(boundary + 1)}
		pool[i] = min(max(choices[random.IntN(len(choices))], 1), s.capacity)
	}
	for range random.IntN(longest + 1) {
		s.sizes = append(s.sizes, pool[random.IntN(len(pool))])
	}
	return s
}

func TestEveryPackingIsValid(t *testing.T) {
	for seed := range uint64(500) {
		s := randomSequence(seed, 300)
		for _, name := range baseline.Names() {
			packing := s.pack(t, name)
			var loads []int64
			for i, bin := range packing.BinOf {
				if bin == len(loads) {
					loads = append(loads, 0)
				}
				if loads[bin] += s.sizes[i]; loads[bin] > s.capacity {
					t.Fatalf("%s, seed %d: item %d takes bin %d over the capacity", name, seed, i, bin)
				}
			}
			if len(loads) != packing.Bins {
				t.Fatalf("%s, seed %d: %d bins hold items, but it counts %d", name, seed, len(loads), packing.Bins)
			}
			if inUse := mostInUse(packing.BinOf); packing.MostOpen < inUse || packing.MostOpen > packing.Bins {
				t.Fatalf("%s, seed %d: it counts %d open, want %d to %d", name, seed, packing.MostOpen, inUse, packing.Bins)
			}
		}
	}
}

// mostInUse returns the most bins that were between their first and last item.
func mostInUse(binOf []int) int {
	last, inUse, most := map[int]int{}, map[int]bool{}, 0
	for i, bin := range binOf {
		last[bin] = i
	}
	for i, bin := range binOf {
		inUse[bin] = true
		most = max(most, len(inUse))
		if last[bin] == i {
			delete(inUse, bin)
		}
	}
	return most
}

func TestWorkedExamples(t *testing.T) {
	for _, example := range []struct {
		name, shows string
		classes     int
		sizes       []int64 // of 100
		binOf       []int
		mostOpen    int
	}{
		{"next-fit", "never goes back", 1, []int64{60, 50, 40, 20}, []int{0, 1, 1, 2}, 1},
		{"first-fit", "takes the oldest", 1, []int64{60, 70, 30, 30}, []int{0, 1, 0, 1}, 2},
		{"harmonic", "keeps classes apart", 3, []int64{51, 50, 33, 34, 1, 34}, []int{0, 1, 2, 1, 2, 3}, 3},
		{
			"refined-first-fit", "puts the sixth with a large item", 1,
			[]int64{55, 41, 33, 40, 34, 35, 35, 35, 35, 35},
			[]int{0, 1, 2, 3, 3, 4, 4, 5, 0, 5},
			6,
		},
		{
			"refined-harmonic", "makes the seventh red", 1,
			[]int64{35, 35, 35, 35, 35, 35, 35, 62, 61},
			[]int{0, 0, 1, 1, 2, 2, 3, 4, 3},
			2,
		},
		{"interval-first-fit", "pairs interval c with K − c", 5, []int64{60, 81, 20, 21, 80}, []int{0, 1, 2, 0, 2}, 3},
		{"interval-first-fit", "raises an even K", 4, []int64{60, 81, 20, 21, 80}, []int{0, 1, 2, 0, 2}, 3},
		{"interval-first-fit", "closes at K small items", 5, []int64{1, 1, 70, 1, 1, 1, 1, 1}, []int{0, 0, 1, 0, 0, 0, 1, 2}, 2},
		{"online-match", "wants 1 − 1/K", 10, []int64{60, 29, 30, 10}, []int{0, 1, 0, 1}, 2},
		{"matching-best-fit", "closes at a small item", 1, []int64{60, 70, 10, 10, 10, 10}, []int{0, 1, 1, 0, 2, 3}, 2},
		{"rom", "puts the rest by Next Fit", 1, []int64{60, 70, 10, 10, 10, 10}, []int{0, 1, 1, 0, 2, 2}, 2},
		{"hmm", "matches within a class", 20, []int64{60, 30, 34, 70, 30, 5}, []int{0, 1, 0, 2, 2, 3}, 2},
		{"sum-of-squares", "spreads the levels", 1, []int64{60, 60, 70, 30, 30, 10}, []int{0, 1, 2, 1, 2, 1}, 3},
	} {
		got := sequence{100, example.classes, example.sizes}.pack(t, example.name)
		if !slices.Equal(got.BinOf, example.binOf) || got.MostOpen != example.mostOpen {
			t.Errorf("%s %s: got bins %v with %d open, want %v with %d",
				example.name, example.shows, got.BinOf, got.MostOpen, example.binOf, example.mostOpen)
		}
	}
}

func TestFirstFitEqualsAPlainScan(t *testing.T) {
	for seed := range uint64(300) {
		s := randomSequence(seed, 300)
		var rooms []int64
		for i, got := range s.pack(t, "first-fit").BinOf {
			want := slices.IndexFunc(rooms, func(room int64) bool { return room >= s.sizes[i] })
			if want < 0 {
				want, rooms = len(rooms), append(rooms, s.capacity)
			}
			if rooms[want] -= s.sizes[i]; got != want {
				t.Fatalf("seed %d: item %d went to bin %d, want %d", seed, i, got, want)
			}
		}
	}
}

func TestSumOfSquaresEqualsItsDefinition(t *testing.T) {
	for seed := range uint64(400) {
		s := randomSequence(seed, 80)
		var rooms []int64
		for i, bin := range s.pack(t, "sum-of-squares").BinOf {
			rooms = append(rooms, s.capacity)
			want := roomForLeastSquares(rooms, s.sizes[i], s.capacity)
			if rooms[bin] != want {
				t.Fatalf("seed %d: item %d went to a bin with room %d, want %d", seed, i, rooms[bin], want)
			}
			if rooms[bin] -= s.sizes[i]; want != s.capacity {
				rooms = rooms[:len(rooms)-1]
			}
		}
	}
}

func roomForLeastSquares(rooms []int64, size, capacity int64) (best int64) {
	least := 0
	for _, room := range slices.Compact(slices.Sorted(slices.Values(rooms))) {
		if room < size {
			continue
		}
		counts := map[int64]int{room: -1, room - size: +1}
		for _, r := range rooms {
			counts[r]++
		}
		sum := 0
		for r, n := range counts {
			if r != 0 && r != capacity {
				sum += n * n
			}
		}
		if best == 0 || sum < least {
			best, least = room, sum
		}
	}
	return best
}

func TestPackRefusesBadInput(t *testing.T) {
	for _, bad := range []struct {
		name string
		sequence
		want string
	}{
		{"worst-fit", sequence{10, 1, nil}, "choose from next-fit, first-fit"},
		{"rom", sequence{10, 1, []int64{3, 11}}, "item 2 has size 11"},
		{"rom", sequence{10, 1, []int64{0}}, "item 1 has size 0"},
		{"rom", sequence{0, 1, nil}, "the capacity is 0"},
		{"rom", sequence{10, 0, nil}, "classes is 0"},
	} {
		if _, err := baseline.Pack(bad.name, bad.capacity, bad.classes, bad.sizes); err == nil || !strings.Contains(err.Error(), bad.want) {
			t.Errorf("got %v, want an error with %q", err, bad.want)
		}
	}
}

// BenchmarkMillionItems packs sizes in coarse, middling and fine steps.
func BenchmarkMillionItems(b *testing.B) {
	for steps, capacity := range map[string]int64{"1e3": 1e3, "1e5": 1e5, "1e9": 1e9} {
		s := uniform(capacity, 1_000_000)
		for _, name := range baseline.Names() {
			b.Run(steps+"/"+name, func(b *testing.B) {
				for b.Loop() {
					s.pack(b, name)
				}
			})
		}
	}
}
