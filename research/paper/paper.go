// Package paper reruns the experiments of Kamali and López-Ortiz, for the command stowage paper.
package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/parallel"
	"github.com/stowage/stowage/internal/tools/compare"
	"github.com/stowage/stowage/research/distribution"
)

// The paper's K, and bounds that keep a mistyped flag from filling the memory.
const (
	paperClasses = 20
	mostRuns     = 10_000
	mostLength   = 100_000_000
)

// An Experiment is a rerun of the paper's Section 4, and a measurement of how
// waste grows with the length of a sequence.
type Experiment struct {
	Runs       int      `json:"runs"`   // sequences of each set
	Length     int      `json:"length"` // items in a sequence
	Seed       uint64   `json:"seed"`   // of the first run; each later one takes the next
	Sets       []string `json:"-"`      // none stands for all
	Algorithms []string `json:"-"`      // none stands for all
}

// Findings are the results of an [Experiment].
type Findings struct {
	Experiment
	Sets   []SetResult `json:"sets"`
	Growth []Growth    `json:"growth"`
}

// A SetResult holds the means over the runs of one set.
type SetResult struct {
	Name       string  `json:"name"`
	About      string  `json:"about"`
	LowerBound float64 `json:"lower_bound"`
	Scores     []Score `json:"scores"`
}

// A Score is one algorithm's mean on one set.
type Score struct {
	Algorithm     string  `json:"algorithm"`
	Bins          float64 `json:"bins"`
	ExcessPercent float64 `json:"excess_percent"`
	StandardError float64 `json:"standard_error"` // of ExcessPercent; 0 after one run
}

// Check reports what is wrong with the experiment, if anything.
func (e Experiment) Check() error {
	_, _, err := e.subjects()
	return err
}

func (e Experiment) subjects() (sets []distribution.Set, algorithms []string, err error) {
	if e.Runs < 1 || e.Runs > mostRuns {
		return nil, nil, fmt.Errorf("--runs is %d: use 1 to %d", e.Runs, mostRuns)
	}
	if e.Length < 1 || e.Length > mostLength {
		return nil, nil, fmt.Errorf("--length is %d: use 1 to %d", e.Length, mostLength)
	}
	wanted := map[string]bool{}
	for _, name := range e.Sets {
		set, err := distribution.Lookup(name)
		if err != nil {
			return nil, nil, err
		}
		wanted[set.Name] = true
	}
	sets = slices.DeleteFunc(distribution.Sets(), func(set distribution.Set) bool { return len(wanted) > 0 && !wanted[set.Name] })
	algorithms, err = compare.Choose(e.Algorithms, compare.SizeAlgorithms())
	return sets, algorithms, err
}

// Steps returns how many times [Experiment.Run] will call step.
func (e Experiment) Steps() int {
	sets, algorithms, _ := e.subjects()
	return e.Runs * (len(sets)*len(algorithms) + len(paperRates(algorithms)))
}

// Run carries out the experiment on all cores, and calls step from any of them
// as the work advances. The findings do not depend on the number of cores.
func (e Experiment) Run(ctx context.Context, step func()) (*Findings, error) {
	sets, algorithms, err := e.subjects()
	if err != nil {
		return nil, err
	}
	trials := make([]trial, len(sets)*e.Runs)
	err = parallel.Each(ctx, len(trials), func(ctx context.Context, i int) error {
		return trials[i].run(ctx, e.draw(sets[i/e.Runs], i%e.Runs), algorithms, step)
	})
	if err != nil {
		return nil, err
	}
	findings := &Findings{Experiment: e}
	for i, set := range sets {
		findings.Sets = append(findings.Sets, average(set, algorithms, trials[i*e.Runs:][:e.Runs]))
	}
	if findings.Growth, err = e.measureGrowth(ctx, paperRates(algorithms), step); err != nil {
		return nil, err
	}
	return findings, nil
}

func (e Experiment) draw(set distribution.Set, run int) sequence {
	in := sequence{capacity: set.Capacity * int64(event.Unit), sizes: make([]int64, 0, e.Length)}
	for size := range set.Sizes(e.Length, e.Seed+uint64(run)) {
		in.sizes = append(in.sizes, size*int64(event.Unit))
	}
	return in
}

// A trial is one sequence, packed by each algorithm.
type trial struct {
	lowerBound int64
	bins       []int
}

func (t *trial) run(ctx context.Context, in sequence, algorithms []string, step func()) error {
	total := in.total()
	t.lowerBound = total.RoundedUp()
	for _, algorithm := range algorithms {
		if err := ctx.Err(); err != nil {
			return err
		}
		bins, err := in.bins(ctx, algorithm)
		if err != nil {
			return err
		}
		t.bins = append(t.bins, bins)
		step()
	}
	return nil
}

func average(set distribution.Set, algorithms []string, trials []trial) SetResult {
	result := SetResult{Name: set.Name, About: set.About}
	result.LowerBound, _ = mean(trials, func(t trial) float64 { return float64(t.lowerBound) })
	for i, algorithm := range algorithms {
		score := Score{Algorithm: algorithm}
		score.Bins, _ = mean(trials, func(t trial) float64 { return float64(t.bins[i]) })
		score.ExcessPercent, score.StandardError = mean(trials, func(t trial) float64 {
			return 100 * float64(int64(t.bins[i])-t.lowerBound) / float64(t.lowerBound)
		})
		result.Scores = append(result.Scores, score)
	}
	return result
}

// mean returns the mean of a value over samples, and its standard error.
func mean[T any](samples []T, value func(T) float64) (mean, standardError float64) {
	n := float64(len(samples))
	for _, sample := range samples {
		mean += value(sample)
	}
	mean /= n
	if n == 1 {
		return mean, 0
	}
	var squares float64
	for _, sample := range samples {
		deviation := value(sample) - mean
		squares += deviation * deviation
	}
	return mean, math.Sqrt(squares / (n - 1) / n)
}
