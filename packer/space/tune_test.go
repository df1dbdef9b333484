package space_test

import (
	"flag"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

var (
	tuneRounds = flag.Int("tune", 0, "tune the weights for so many rounds, and write them to tuned.go")
	tuneSeed   = flag.Uint64("tune-seed", 1, "the seed for -tune")
	tuneStep   = flag.Float64("tune-step", 0.01, "how much a round of -tune changes the choices")
)

// TestTune runs the tuner of research/boxes. It is a test because only a test can give a Packer other weights.
func TestTune(t *testing.T) {
	if *tuneRounds == 0 {
		t.Skip("needs -tune")
	}
	tuner := boxes.Tuner{Seed: *tuneSeed, Step: *tuneStep, Items: 4000}
	tuner.New = func(config space.Config) boxes.Tunable { return newHarness(t, config).Packer }
	tuner.Report = func(round int, fills []string, weights []float64) {
		t.Logf("round %d: %q", round, fills)
		writeWeights(t, weights)
	}
	tuner.Tune(space.TunedWeights(), *tuneRounds)
}

// writeWeights replaces the numbers in tuned.go, which lists the terms in order.
func writeWeights(t *testing.T, weights []float64) {
	source, err := os.ReadFile("tuned.go")
	if err != nil {
		t.Fatal(err)
	}
	number := regexp.MustCompile(`-?\b\d+\b`)
	if found := len(number.FindAll(source, -1)); found != len(weights) {
		t.Fatalf("tuned.go lists %d weights, and the packer has %d", found, len(weights))
	}
	source = number.ReplaceAllFunc(source, func([]byte) []byte {
		text := strconv.Itoa(int(weights[0]))
		weights = weights[1:]
		return []byte(text)
	})
	if err := os.WriteFile("tuned.go", source, 0o644); err != nil {
		t.Fatal(err)
	}
}
