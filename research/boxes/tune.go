package boxes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/stowage/stowage/packer/space"
)

// A Tunable is a packer whose weights and choices a Tuner controls. The weights are
// one list: first those of the screening score, then those of the final score.
type Tunable interface {
	Place(item space.Item, nextBin int64) space.Placement
	SetWeights(weights []float64)
	// Screening returns the number of weights of the screening score.
	Screening() int
	// Override has rate give each allowed place its final score. The packer's own score is the dot product of option
	// and the final weights, and the screening score that of option's start and the screening weights.
	// rate must not keep option.
	Override(rate func(option []float64) float64)
	// SurfaceTerms returns the surface terms of an open bin, and the share of its volume that is above its surface.
	SurfaceTerms(bin int64) (terms []float64, room float64)
}

const (
	// temperature is the difference in score that makes one option e times as likely as another.
	temperature = 1000
	// exploration is the share of the choices that should not go to the best score.
	exploration = 0.27
)

// A Tuner improves the weights of the packer's score by natural policy gradient. It packs generated
// streams, choosing among the allowed places at random with odds that follow their scores. After each
// round it moves the weights towards the choices after which more fitted into the bins than expected.
// The screening score is fitted to make the same choices, as far as its fewer terms can.
type Tuner struct {
	New func(space.Config) Tunable
	// Lessons are the streams. Under a tilt, a low and central weight is an aim beside the fill.
	Lessons []Lesson
	// Fixed are the indexes of the weights that serve an aim which the Tuner cannot judge. They stay as they start.
	Fixed []int
	// Seed picks the items. They never come from a seed below 2³², so those are free for reports.
	Seed uint64
	// Step is how much a round changes the odds of a choice, as a Kullback-Leibler divergence.
	Step float64
	// Items is about how many items a round takes from each stream.
	Items int
	// Report is called after each round with the streams' fills, which the random choices lower, and the weights so far.
	Report func(round int, fills []string, weights []float64)
}

// Tune returns better weights. They are the mean over the last half of the rounds, which evens out the noise.
func (t *Tuner) Tune(start []float64, rounds int) []float64 {
	random := rand.New(rand.NewPCG(t.Seed, 5))
	weights, mean := slices.Clone(start), slices.Clone(start)
	var all []*trainingRun
	for _, lesson := range t.Lessons {
		run := &trainingRun{Lesson: lesson}
		run.start(t.New(lesson.Stream.Config), random)
		all = append(all, run)
	}
	split := all[0].packer.Screening()
	screening, final := newFit(weights[:split]), newFit(weights[split:])
	for round := range rounds + 1 {
		var fills []string
		var explored, choices float64
		for _, run := range all {
			steps := run.pack(weights, int(float64(t.Items)*run.Length))
			advantages := run.advantages(steps)
			deviation := floats.Norm(advantages, 2) / math.Sqrt(float64(len(steps)))
			for i, s := range steps {
				final.add(s.gradient, run.Importance*advantages[i]/deviation, i%4 == 0)
				screening.add(s.screeningGradient, 1, i%4 == 0)
				explored, choices = explored+s.explored, choices+1
			}
			final.sumInformation()
			screening.sumInformation()
			fills = append(fills, fmt.Sprintf("%s,%d %.1f", run.Stream.Name, run.Stream.Config.MaxOpenBins, 100*run.fill))
		}
		screening.move(0.02, 0.7, choices)
		final.move(t.Step*float64(min(round, 1)), math.Inf(1), choices) // the first round only fits the estimators
		floats.Scale(math.Exp(explored/choices-exploration), weights)
		for _, i := range t.Fixed {
			weights[i] = start[i]
		}
		for i := range mean {
			mean[i] += (weights[i] - mean[i]) / float64(max(round-rounds/2, 1))
		}
		t.Report(round, fills, mean)
	}
	return mean
}

// A fit moves the weights of one score along their natural gradient.
type fit struct {
	weights, gradient []float64
	// information is the Fisher information of the choices, summed over the recent rounds, and rounds is how many those are.
	information *mat.SymDense
	rounds      float64
	// rows are choices that are not yet in information.
	rows [][]float64
}

func newFit(weights []float64) *fit {
	return &fit{weights: weights, gradient: make([]float64, len(weights)), information: mat.NewSymDense(len(weights), nil)}
}

// add counts a choice towards the gradient. The information is costly, and needs only every fourth choice.
func (f *fit) add(choice []float64, advantage float64, fourth bool) {
	floats.AddScaled(f.gradient, advantage, choice)
	if fourth {
		f.rows = append(f.rows, choice)
	}
}

func (f *fit) sumInformation() {
	f.information.SymRankK(f.information, 4, stack(f.rows).T())
	f.rows = nil
}

// move ends a round with a step of this divergence, or of this share of a Newton step if that is less.
// It also shrinks the weights in the directions that hardly change a choice, where they would drift and cancel out.
func (f *fit) move(divergence, share, choices float64) {
	const damping, shrinkage, memory = 0.02, 0.02, 0.75
	f.rounds++
	direction := solve(f.information, f.gradient, damping)
	floats.Scale(f.rounds, direction)
	length := min(math.Sqrt(2*divergence*choices/floats.Dot(direction, f.gradient)), share)
	for i, w := range f.weights {
		f.gradient[i] = damping * f.information.At(i, i) * w
	}
	floats.AddScaled(f.weights, -shrinkage, solve(f.information, f.gradient, damping))
	floats.AddScaled(f.weights, temperature*length, direction)
	clear(f.gradient)
	f.information.ScaleSym(memory, f.information)
	f.rounds *= memory
}

func stack(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// solve returns x with a·x = b, after raising a's diagonal by the share damping.
func solve(a *mat.SymDense, b []float64, damping float64) []float64 {
	damped := mat.NewSymDense(len(b), nil)
	damped.CopySym(a)
	for i := range b {
		damped.SetSym(i, i, a.At(i, i)*(1+damping)+0.1)
	}
	var factors mat.Cholesky
	x := mat.NewVecDense(len(b), nil)
	if !factors.Factorize(damped) || factors.SolveVecTo(x, mat.NewVecDense(len(b), b)) != nil {
		panic("boxes: a damped sum of squares is singular")
	}
	return x.RawVector().Data
}
