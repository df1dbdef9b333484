// Command tune improves the weights of the 3d packer's scores on generated streams, and
// writes them into the packer's source after each round. Run it from the repository's root.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strconv"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

func main() {
	tuner := boxes.Tuner{New: func(config space.Config) boxes.Tunable { return newTunable(config) }}
	rounds := flag.Int("rounds", 100, "how many rounds to tune for")
	file := flag.String("file", "", "the source file whose weights are replaced (default: the packer's own for that tilt)")
	flag.IntVar(&tuner.Tilt, "tilt", 10, "the tilt of the streams; 0 tunes the weights for piles with none")
	flag.Uint64Var(&tuner.Seed, "seed", 1, "the seed of the streams")
	flag.Float64Var(&tuner.Step, "step", 0.01, "how much a round changes the choices")
	flag.IntVar(&tuner.Items, "items", 4000, "about how many items a round takes from each stream")
	flag.Parse()
	source := "packer/space/tuned_tilt.go"
	if tuner.Tilt == 0 {
		source = "packer/space/tuned.go"
	}

	tuner.Report = func(round int, fills []string, weights []float64) {
		log.Printf("round %d: %q", round, fills)
		if err := writeWeights(cmp.Or(*file, source), weights); err != nil {
			log.Fatal(err)
		}
	}
	anyBin := space.Config{Length: 1, Width: 1, Height: 1, Capacity: 1, MaxOpenBins: 1, Balance: true, Tilt: tuner.Tilt} // only the tilt picks the weights
	tuner.Tune(newTunable(anyBin).Weights(), *rounds)
}

func newTunable(config space.Config) space.Tunable {
	tunable, err := space.NewTunable(config)
	if err != nil {
		log.Fatal(err)
	}
	return tunable
}

// writeWeights replaces the numbers in a file that lists the terms in order.
func writeWeights(file string, weights []float64) error {
	source, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	number := regexp.MustCompile(`-?\b\d+\b`)
	if found := len(number.FindAll(source, -1)); found != len(weights) {
		return fmt.Errorf("%s lists %d weights, and the packer has %d", file, found, len(weights))
	}
	source = number.ReplaceAllFunc(source, func([]byte) []byte {
		text := strconv.Itoa(int(weights[0]))
		weights = weights[1:]
		return []byte(text)
	})
	return os.WriteFile(file, source, 0o600) //nolint:gosec // the user names the file
}
