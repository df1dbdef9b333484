package boxes_test

import (
	"math"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

// A fakePacker has one bin with room for ten items, and four places for each. A place's
// first term says that it wastes the room of one more item, and its second means nothing.
type fakePacker struct {
	bin, room int64
	rate      func([]float64) float64
}

func (*fakePacker) SetWeights([]float64)                      {}
func (*fakePacker) Screening() int                            { return 1 }
func (p *fakePacker) Override(rate func([]float64) float64)   { p.rate = rate }
func (p *fakePacker) SurfaceTerms(int64) ([]float64, float64) { return nil, float64(p.room) / 10 }

func (p *fakePacker) Place(_ space.Item, nextBin int64) (placed space.Placement) {
	if p.room <= 0 {
		placed.New, placed.Evicted, p.bin, p.room = true, p.bin, nextBin, 10
	}
	best, wasted := math.Inf(-1), 0.0
	for _, option := range [][]float64{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
		if score := p.rate(option); score > best {
			best, wasted = score, option[0]
		}
	}
	p.room -= 1 + int64(wasted)
	placed.Bin = p.bin
	return placed
}

func TestTheTunerLearnsWhichTermMatters(t *testing.T) {
	tuner := boxes.Tuner{
		New: func(space.Config) boxes.Tunable { return &fakePacker{} }, Lessons: boxes.LessonsAtRest(),
		Seed: 1, Step: 0.05, Items: 400, Report: func(int, []string, []float64) {},
	}
	w := tuner.Tune(make([]float64, 3), 4)
	if screening, waste, nothing := w[0], w[1], w[2]; screening > -500 || waste > -1000 || math.Abs(nothing) > -waste/4 {
		t.Errorf("the weights are %v, want the first two well below 0 and the last near it", w)
	}
}
