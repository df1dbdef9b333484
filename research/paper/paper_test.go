package paper_test

import (
	"math"
	"reflect"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stowage/stowage/research/paper"
)

func run(t *testing.T, experiment paper.Experiment) *paper.Findings {
	t.Helper()
	var steps atomic.Int64
	findings, err := experiment.Run(t.Context(), func() { steps.Add(1) })
	if err != nil {
		t.Fatal(err)
	}
	if want := experiment.Steps(); int(steps.Load()) != want {
		t.Errorf("it took %d steps, and announced %d", steps.Load(), want)
	}
	return findings
}

func TestFindingsDoNotDependOnTheCores(t *testing.T) {
	experiment := paper.Experiment{Runs: 2, Length: 500, Seed: 1}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := run(t, experiment)
	runtime.GOMAXPROCS(4)
	if !reflect.DeepEqual(alone, run(t, experiment)) {
		t.Error("one core and four disagree")
	}
	if len(alone.Sets) != 14 || len(alone.Sets[13].Scores) != 17 {
		t.Errorf("got %d sets of %d algorithms, want 14 of 17", len(alone.Sets), len(alone.Sets[13].Scores))
	}
}

func TestAScoreIsTheMeanOfItsRuns(t *testing.T) {
	score := func(runs int, seed uint64) paper.Score {
		return run(t, paper.Experiment{Runs: runs, Length: 900, Seed: seed, Sets: []string{"bpsd1"}, Algorithms: []string{"hm"}}).Sets[0].Scores[0]
	}
	a, b, both := score(1, 7), score(1, 8), score(2, 7)
	if a == b || both.Bins != (a.Bins+b.Bins)/2 || both.ExcessPercent != (a.ExcessPercent+b.ExcessPercent)/2 ||
		math.Abs(both.StandardError-math.Abs(a.ExcessPercent-b.ExcessPercent)/2) > 1e-9 {
		t.Errorf("the runs give %+v and %+v, but together %+v", a, b, both)
	}
}

func TestHMMIsFarBehindHMOnSmallSizes(t *testing.T) {
	scores := run(t, paper.Experiment{Runs: 1, Length: 50_000, Sets: []string{"DU3"}, Algorithms: []string{"hm", "hmm"}}).Sets[0].Scores
	if hm, hmm := scores[0].ExcessPercent, scores[1].ExcessPercent; hm > 0.6 || math.Abs(hmm-15.9) > 0.3 {
		t.Errorf("HM is %.2f%% over the bound and HMM %.2f%%, want about 0.5%% and 15.9%%", hm, hmm)
	}
}

func TestWasteGrowsAtThePapersRates(t *testing.T) {
	findings := run(t, paper.Experiment{Runs: 8, Length: 100_000, Sets: []string{"DU4"}, Algorithms: []string{"best-fit", "first-fit"}})
	for i, want := range []float64{0.583, 0.667} {
		growth := findings.Growth[i]
		if len(growth.Points) != 5 || math.Abs(growth.PaperExponent-want) > 0.001 || math.Abs(growth.Exponent-want) > 0.06 {
			t.Errorf("got %+v, want 5 points and exponents near %v", growth, want)
		}
	}
}
