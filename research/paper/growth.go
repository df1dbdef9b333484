package paper

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stowage/stowage/internal/parallel"
)

const (
	// continuousCapacity is large enough that no two random sizes are likely to be equal.
	continuousCapacity = 1_000_000_000_000
	// shortestPrefix is where waste is first measured: below it HM's 20 part-filled bins hide the trend.
	shortestPrefix = 1000
)

// Growth is how an algorithm's waste, its bins less the total size, grows on
// sizes drawn uniformly from (0, 1].
type Growth struct {
	Algorithm string  `json:"algorithm"`
	Points    []Waste `json:"points"`
	// Exponent is the a of the nᵃ that best fits the points.
	Exponent float64 `json:"exponent"`
	// PaperRate is the paper's order of growth, and PaperExponent the same fit of it.
	PaperRate     string  `json:"paper_rate"`
	PaperExponent float64 `json:"paper_exponent"`
}

// Waste is the mean waste after so many items.
type Waste struct {
	Items         int     `json:"items"`
	Bins          float64 `json:"bins"`
	StandardError float64 `json:"standard_error"`
}

// A rate is the order of an algorithm's expected waste in the paper's Table 1.
type rate struct {
	algorithm, formula string
	at                 func(n float64) float64
}

// paperRates returns the rates that the paper gives for any of the algorithms.
func paperRates(algorithms []string) []rate {
	const matching = "√n log^(3/4) n"
	matchingAt := func(n float64) float64 { return math.Sqrt(n) * math.Pow(math.Log(n), 0.75) }
	return slices.DeleteFunc([]rate{
		{"hm", matching, matchingAt},
		{"rhm", matching, matchingAt},
		{"best-fit", matching, matchingAt},
		{"first-fit", "n^(2/3)", func(n float64) float64 { return math.Cbrt(n * n) }},
	}, func(r rate) bool { return !slices.Contains(algorithms, r.algorithm) })
}

// prefixes returns lengths up to the given one, two to each power of ten.
func prefixes(length int) []int {
	var lengths []int
	for i := 0.0; ; i++ {
		n := int(math.Round(float64(length) / math.Pow(10, i/2)))
		if n < shortestPrefix {
			return lengths
		}
		lengths = slices.Insert(lengths, 0, n)
	}
}

// measureGrowth finds nothing if the sequences are too short to show a trend.
func (e Experiment) measureGrowth(ctx context.Context, rates []rate, step func()) ([]Growth, error) {
	lengths := prefixes(e.Length)
	wastes := make([][]float64, len(rates)*e.Runs) // by algorithm and run, then by length
	err := parallel.Each(ctx, len(wastes), func(ctx context.Context, i int) (err error) {
		defer step()
		wastes[i], err = wasteAfter(ctx, lengths, rates[i/e.Runs].algorithm, e.Seed+uint64(i%e.Runs))
		return err
	})
	growths := []Growth{}
	if err != nil || len(lengths) < 2 {
		return growths, err
	}
	for i, rate := range rates {
		growth := Growth{Algorithm: rate.algorithm, PaperRate: rate.formula}
		for j, n := range lengths {
			point := Waste{Items: n}
			point.Bins, point.StandardError = mean(wastes[i*e.Runs:][:e.Runs], func(run []float64) float64 { return run[j] })
			growth.Points = append(growth.Points, point)
		}
		growth.Exponent = exponent(growth.Points, func(w Waste) float64 { return w.Bins })
		growth.PaperExponent = exponent(growth.Points, func(w Waste) float64 { return rate.at(float64(w.Items)) })
		growths = append(growths, growth)
	}
	return growths, nil
}

// wasteAfter returns the waste after each of the rising lengths of one sequence.
func wasteAfter(ctx context.Context, lengths []int, algorithm string, seed uint64) ([]float64, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	in := sequence{capacity: continuousCapacity}
	var wastes []float64
	for _, n := range lengths {
		for len(in.sizes) < n {
			in.sizes = append(in.sizes, 1+random.Int64N(in.capacity))
		}
		bins, err := in.bins(ctx, algorithm)
		if err != nil {
			return nil, err
		}
		total := in.total()
		wastes = append(wastes, float64(int64(bins)-total.Bins)-float64(total.Rest)/continuousCapacity)
	}
	return wastes, nil
}

// exponent returns the least-squares slope of log value against log items.
func exponent(points []Waste, value func(Waste) float64) float64 {
	x := func(w Waste) float64 { return math.Log(float64(w.Items)) }
	middle, _ := mean(points, x)
	covariance, _ := mean(points, func(w Waste) float64 { return (x(w) - middle) * math.Log(value(w)) })
	variance, _ := mean(points, func(w Waste) float64 { return (x(w) - middle) * (x(w) - middle) })
	return covariance / variance
}
