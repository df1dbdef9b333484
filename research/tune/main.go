// Command tune improves the weights of the 3d packer's scores on generated streams, and
// writes them into the packer's source after each round. Run it from the repository's root.
package main

import (
	"flag"
	"log"
	"os"
	"regexp"
	"strconv"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

// lessons has the streams for each set of weights, by the name of its file in packer/space.
var lessons = map[string]func() []boxes.Lesson{
	"tuned":         boxes.LessonsAtRest,
	"tuned_tilt":    boxes.LessonsForTilt,
	"tuned_variety": boxes.LessonsForVariety,
	"tuned_one_bin": boxes.LessonsForOneBin,
}

func main() {
	tuner := boxes.Tuner{New: func(config space.Config) boxes.Tunable { return newTunable(config) }}
	rounds := flag.Int("rounds", 100, "how many rounds to tune for")
	set := flag.String("set", "tuned_tilt", "the weights to tune: tuned, tuned_tilt, tuned_variety or tuned_one_bin")
	flag.Uint64Var(&tuner.Seed, "seed", 1, "the seed of the streams")
	flag.Float64Var(&tuner.Step, "step", 0.01, "how much a round changes the choices")
	flag.IntVar(&tuner.Items, "items", 4000, "about how many items a round takes from each stream")
	flag.Parse()
	if lessons[*set] == nil {
		log.Fatalf("there is no set %q: see -help", *set)
	}
	tuner.Lessons = lessons[*set]()

	file := "packer/space/" + *set + ".go"
	source, err := os.ReadFile(file)
	if err != nil {
		log.Fatal(err)
	}
	tuner.Report = func(round int, fills []string, weights []float64) {
		log.Printf("round %d: %q", round, fills)
		if err := os.WriteFile(file, withWeights(source, weights), 0o600); err != nil { //nolint:gosec // likewise
			log.Fatal(err)
		}
	}
	packer := newTunable(tuner.Lessons[0].Stream.Config)
	tuner.Fixed = packer.Fixed()
	start, wanted := weightsIn(source), len(packer.Weights())
	if len(start) != wanted {
		log.Fatalf("%s lists %d weights, and the packer has %d", file, len(start), wanted)
	}
	tuner.Tune(start, *rounds)
}

func newTunable(config space.Config) space.Tunable {
	tunable, err := space.NewTunable(config)
	if err != nil {
		log.Fatal(err)
	}
	return tunable
}

// number matches a weight in a file that lists the terms in order.
var number = regexp.MustCompile(`-?\b\d+\b`)

func weightsIn(source []byte) (weights []float64) {
	for _, text := range number.FindAll(source, -1) {
		weight, _ := strconv.ParseFloat(string(text), 64) // number matches only what parses
		weights = append(weights, weight)
	}
	return weights
}

func withWeights(source []byte, weights []float64) []byte {
	return number.ReplaceAllFunc(source, func([]byte) []byte {
		text := strconv.Itoa(int(weights[0]))
		weights = weights[1:]
		return []byte(text)
	})
}
