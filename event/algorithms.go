package event

import (
	"fmt"

	"github.com/stowage/stowage/internal/level"
)

// spatialAlgorithm is the one algorithm that gives items positions.
const spatialAlgorithm = "3d"

// algorithms lists the values of the setting algorithm, each with the level at which it starts.
var algorithms = []struct {
	name  string
	since int
}{
	{"hm", level.First},
	{"rhm", level.First},
	{"best-fit", level.First},
	{"adaptive", level.First},
	{"vector", level.Vector},
	{spatialAlgorithm, level.Space},
}

// AlgorithmNames returns the values that the setting algorithm takes.
func AlgorithmNames() (names []string) {
	for _, a := range algorithms {
		names = append(names, a.name)
	}
	return names
}

// algorithmLevel returns the level at which an algorithm starts, or 0 for an unknown name.
func algorithmLevel(name string) int {
	for _, a := range algorithms {
		if a.name == name {
			return a.since
		}
	}
	return 0
}

// algorithmName is the setting algorithm as text.
type algorithmName struct{ name *string }

func (a algorithmName) String() string { return *a.name }

func (a algorithmName) parse(text string) error {
	if algorithmLevel(text) == 0 {
		return fmt.Errorf("%s is unknown: use %s", quote(text), alternatives(AlgorithmNames()))
	}
	*a.name = text
	return nil
}
