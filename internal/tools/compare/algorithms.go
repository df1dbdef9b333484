// Package compare runs bin packing algorithms side by side on a user's files. The
// service's own state machine closes, types and counts the bins of each, and answers the cancels.
package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/research/baseline"
)

const (
	vectorName        = "vector"
	vectorFirstFit    = "2d-first-fit"
	vectorBestFit     = "2d-best-fit"
	spatialName       = "3d"
	deepestBottomLeft = "deepest-bottom-left"
)

// Algorithms returns the name of every algorithm. Of two that pack equally well
// the earlier ranks first: the service's come before the others, starting with
// the default and then those with the better guarantee.
func Algorithms() []string {
	return slices.Concat(
		[]string{string(packer.HM), string(packer.Adaptive), string(packer.RHM), string(packer.BestFit), vectorName, spatialName},
		baseline.Names(),
		[]string{vectorFirstFit, vectorBestFit, deepestBottomLeft},
	)
}

// inService reports whether the algorithm setting takes a name.
func inService(name string) bool { return algorithm.Named(name) != nil }

// dimensions returns how many measures of an item an algorithm packs by: 1 for
// its size, 2 for its weight and volume, or 3 for its sides.
func dimensions(name string) int {
	switch name {
	case vectorName, vectorFirstFit, vectorBestFit:
		return 2
	case spatialName, deepestBottomLeft:
		return 3
	default:
		return 1
	}
}

// fromPaper reports whether an algorithm is one of the paper's baselines, which
// take a whole sequence, and know neither closing limits nor cancels.
func fromPaper(name string) bool { return !inService(name) && dimensions(name) == 1 }

// algorithmsWhere returns those of [Algorithms] that keep accepts.
func algorithmsWhere(keep func(name string) bool) []string {
	return slices.DeleteFunc(Algorithms(), func(name string) bool { return !keep(name) })
}

// SizeAlgorithms returns those of [Algorithms] that pack by size alone.
func SizeAlgorithms() []string {
	return algorithmsWhere(func(name string) bool { return dimensions(name) == 1 })
}

// Choose returns the named algorithms, once each and in the order of those
// offered. No name stands for all of them.
func Choose(names, offered []string) ([]string, error) {
	wanted := map[string]bool{}
	for _, name := range names {
		known := strings.ToLower(strings.TrimSpace(name))
		if !slices.Contains(offered, known) {
			return nil, fmt.Errorf("there is no algorithm %q: choose from %s", name, strings.Join(offered, ", "))
		}
		wanted[known] = true
	}
	return slices.DeleteFunc(slices.Clone(offered), func(name string) bool { return len(names) > 0 && !wanted[name] }), nil
}
