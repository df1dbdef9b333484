// Package baseline holds the online bin packing algorithms that Stowage's own
// are measured against: those in Kamali and López-Ortiz, "An All-Around
// Near-Optimal Solution for the Classic Bin Packing Problem".
//
// Each places an item before it sees the next, and decides in whole numbers.
package baseline

import (
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/wide"
)

// An algorithm starts a packing with no bins. Those with no parameter K
// ignore classes.
type algorithm func(set *binSet, classes int64) placer

// A placer puts one item into a bin, and returns the bin.
type placer func(size int64) int

type entry struct {
	name  string
	start algorithm
}

func algorithms() []entry {
	return []entry{
		{"next-fit", nextFit},
		{"first-fit", firstFit},
		{"harmonic", harmonic},
		{"refined-first-fit", refinedFirstFit},
		{"refined-harmonic", superHarmonic(refinedHarmonicTypes)},
		{"modified-harmonic", superHarmonic(modifiedHarmonicTypes)},
		{"harmonic++", superHarmonic(harmonicPlusPlusTypes)},
		{"interval-first-fit", intervalFirstFit},
		{"online-match", onlineMatch},
		{"matching-best-fit", matchingBestFit},
		{"rom", relaxedOnlineMatch},
		{"hmm", monotoneHarmonicMatch},
		{"sum-of-squares", sumOfSquares},
	}
}

// Names returns the names that [Pack] takes.
func Names() []string {
	var names []string
	for _, algorithm := range algorithms() {
		names = append(names, algorithm.name)
	}
	return names
}

// Packing is what an algorithm made of a sequence.
type Packing struct {
	Bins     int   // bins used
	MostOpen int   // the most bins at one time that could still be given an item
	BinOf    []int // each item's bin; bins count from 0 in the order they opened
}

// Pack runs the named algorithm over sizes, in order. Classes is the parameter
// K of the algorithms that have one.
func Pack(name string, capacity int64, classes int, sizes []int64) (Packing, error) {
	if capacity < 1 || classes < 1 {
		return Packing{}, fmt.Errorf("the capacity is %d and classes is %d: both must be at least 1", capacity, classes)
	}
	// The unit changes no decision, and Sum-of-Squares is quickest in the largest.
	unit := capacity
	for i, size := range sizes {
		if size < 1 || size > capacity {
			return Packing{}, fmt.Errorf("item %d has size %d: it must be from 1 to the capacity, %d", i+1, size, capacity)
		}
		unit = wide.GCD(size, unit)
	}
	for _, algorithm := range algorithms() {
		if algorithm.name != name {
			continue
		}
		set := &binSet{capacity: capacity / unit, items: len(sizes)}
		place := algorithm.start(set, int64(classes))
		binOf := make([]int, len(sizes))
		for i, size := range sizes {
			binOf[i] = place(size / unit)
		}
		return Packing{Bins: len(set.room), MostOpen: set.mostOpen, BinOf: binOf}, nil
	}
	return Packing{}, fmt.Errorf("there is no baseline %q: choose from %s", name, strings.Join(Names(), ", "))
}
