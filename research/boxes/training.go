package boxes

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Under a tilt, a pile's centre of gravity counts beside its fill. These are the shares of a full bin that it costs
// if the centre is higher by the whole of the pile's mean height, or off the middle by a whole side of the floor.
const costOfHeight, costOfOffset = 0.1, 0.4

// A trainingRun packs one endless stream for the Tuner.
type trainingRun struct {
	Lesson

	packer           Tunable
	random           *rand.Rand
	screening, final []float64
	nextBin          int64
	open             map[int64]openBin
	// options are the places that got a final score for the current item, in order, and chosen the one with the best score after the noise.
	options   []float64
	chosen    int
	bestScore float64
	// fill is the recent mean share filled of the closed bins.
	fill float64

	// The dot product of estimator and a step's state estimates how much more the open bins will take.
	// It is a least-squares fit, whose normal equations are squares·estimator = products.
	estimator, products []float64
	squares             *mat.SymDense
}

// An openBin is what the estimate uses of a bin.
type openBin struct {
	surfaceTerms []float64
	room, fill   float64
	mass         Mass
}

// unsteadiness returns what the bin's centre of gravity costs, as a share of a bin. Its height counts against
// that of a level pile with the same fill, so that a low centre is no reason to leave a bin empty.
func (b openBin) unsteadiness() float64 {
	if b.fill == 0 {
		return 0
	}
	return costOfHeight*(2*b.mass.Height()-b.fill) + costOfOffset*b.fill*b.mass.Offset()
}

// A step is the placing of one item.
type step struct {
	// gradient is that of the choice's log-probability: the chosen option less the mean of the options by their odds.
	// screeningGradient is the same by the odds that the screening score would give.
	gradient, screeningGradient []float64
	// explored is the chance that another than the best option was chosen.
	explored float64
	// gain is the item's share of a bin, less what it adds to the unsteadiness.
	gain   float64
	opened bool
	// state describes the open bins afterwards.
	state []float64
}

func (run *trainingRun) start(packer Tunable, random *rand.Rand) {
	run.packer, run.random, run.nextBin, run.open = packer, random, 1, map[int64]openBin{}
	packer.Override(run.rate)
}

// rate adds Gumbel noise to a score. The best is then drawn with odds that grow exponentially with the score.
func (run *trainingRun) rate(option []float64) float64 {
	score := floats.Dot(option, run.final) - temperature*math.Log(run.random.ExpFloat64())
	if len(run.options) == 0 || score > run.bestScore {
		run.chosen, run.bestScore = len(run.options)/len(option), score
	}
	run.options = append(run.options, option...)
	return score
}

// gradient returns the chosen option less the mean of the options by their odds under these weights, and the best odds.
func (run *trainingRun) gradient(weights []float64) (gradient []float64, best float64) {
	option := func(i int) []float64 { return run.options[i*len(run.final):][:len(weights)] }
	odds := make([]float64, len(run.options)/len(run.final))
	for i := range odds {
		odds[i] = floats.Dot(option(i), weights) / temperature
	}
	total := floats.LogSumExp(odds)
	gradient = slices.Clone(option(run.chosen))
	for i := range odds {
		chance := math.Exp(odds[i] - total)
		floats.AddScaled(gradient, -chance, option(i))
		best = max(best, chance)
	}
	return gradient, best
}

// pack places more items, from a new seed, in the bins that are open.
func (run *trainingRun) pack(weights []float64, items int) []step {
	run.screening, run.final = weights[:run.packer.Screening()], weights[run.packer.Screening():]
	run.packer.SetWeights(weights)
	next, steps := run.Stream.Items(run.random.Uint64()|1<<32), make([]step, items)
	closed := 0.0
	for i := range steps {
		item := next()
		run.options = run.options[:0]
		placed := run.packer.Place(item, run.nextBin)
		if placed.New {
			run.nextBin++
		}
		if placed.Evicted != 0 {
			closed++
			run.fill += (run.open[placed.Evicted].fill - run.fill) / closed
			delete(run.open, placed.Evicted)
		}
		config, before := run.Stream.Config, run.open[placed.Bin]
		s, after := step{gain: share(item, config), opened: placed.New}, before
		after.surfaceTerms, after.room = run.packer.SurfaceTerms(placed.Bin)
		after.fill += s.gain
		after.mass.Add(item.Weight, placed.Position, config)
		run.open[placed.Bin] = after
		if config.Tilt > 0 {
			s.gain -= after.unsteadiness() - before.unsteadiness()
		}
		var best float64
		s.gradient, best = run.gradient(run.final)
		s.screeningGradient, _ = run.gradient(run.screening)
		s.explored, s.state = 1-best, run.state()
		steps[i] = s
	}
	return steps
}

// state describes the emptiest open bin, and the sum of the others.
func (run *trainingRun) state() []float64 {
	ids := slices.Sorted(maps.Keys(run.open))
	emptiest := ids[0]
	for _, id := range ids {
		if run.open[id].fill < run.open[emptiest].fill {
			emptiest = id
		}
	}
	own := run.open[emptiest].describe()
	if run.Stream.Config.MaxOpenBins == 1 {
		return own
	}
	others := make([]float64, len(own))
	for _, id := range ids {
		if id != emptiest {
			floats.Add(others, run.open[id].describe())
		}
	}
	return append(own, others...)
}

func (b openBin) describe() []float64 {
	measures := append(make([]float64, 0, 7+2*len(b.surfaceTerms)), 1, b.room, b.room*b.room, b.room*b.room*b.room, b.fill, b.fill*b.room, b.unsteadiness())
	for _, term := range b.surfaceTerms {
		measures = append(measures, term, term*b.room)
	}
	return measures
}

// advantages returns for each step how much better things went after it than was
// estimated, in bins. It then fits the estimator to what happened.
func (run *trainingRun) advantages(steps []step) []float64 {
	if run.estimator == nil {
		n := len(steps[0].state)
		run.estimator, run.products, run.squares = make([]float64, n), make([]float64, n), mat.NewSymDense(n, nil)
	}
	advantages, carried := make([]float64, len(steps)), 0.0
	var rows [][]float64
	floats.Scale(0.8, run.products)
	for i := len(steps) - 1; i > 0; i-- {
		s, expected := steps[i], floats.Dot(run.estimator, steps[i-1].state)
		gain := s.gain / max(run.fill, 0.1)
		if s.opened {
			gain--
			if run.Stream.Config.MaxOpenBins == 1 {
				carried = 0 // the last bin's choices have no bearing on this one
			}
		}
		carried = gain + floats.Dot(run.estimator, s.state) - expected + (1-1/run.Horizon)*carried
		if !s.opened {
			advantages[i] = carried
		}
		if i%2 == 0 {
			rows = append(rows, steps[i-1].state)
			floats.AddScaled(run.products, expected+carried, steps[i-1].state)
		}
	}
	run.squares.ScaleSym(0.8, run.squares)
	run.squares.SymRankK(run.squares, 1, stack(rows).T())
	run.estimator = solve(run.squares, run.products, 1e-5)
	return advantages
}
