// Package algorithm lists the packing algorithms, and puts their packers behind the one
// interface that package state uses. An algorithm is a file here, a row in the table, and a name in package event.
//
// Like the packers, it does no I/O and reads no clock.
package algorithm

import (
	"iter"
	"slices"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/packer/space"
)

var table = []Algorithm{
	{Name: string(packer.HM), validate: validateScalar, open: openScalar},
	{Name: string(packer.RHM), validate: validateScalar, open: openScalar},
	{Name: string(packer.BestFit), validate: validateScalar, open: openScalar},
	{Name: string(packer.Adaptive), validate: validateScalar, open: openScalar},
	{Name: "vector", validate: validateVector, open: openVector},
	{Name: "3d", Spatial: true, validate: validateSpace, open: openSpace},
}

// Algorithm is one row of the table.
type Algorithm struct {
	Name    string
	Spatial bool // its items have sides, and get positions

	validate func(*Config) error
	open     func(config *Config, stored []byte) (Packer, error) // a new packer if stored is nil
}

// Named returns the algorithm of that name, or nil.
func Named(name string) *Algorithm {
	if i := slices.IndexFunc(table, func(a Algorithm) bool { return a.Name == name }); i >= 0 {
		return &table[i]
	}
	return nil
}

// Config is the part of a tenant's settings that its packers depend on. Amounts are in millionths.
type Config struct {
	*Algorithm

	Level                int
	Capacity, MaxVolume  int64 // a MaxVolume of 0 is none
	Classes, MaxOpenBins int
	Space                space.Config // of a spatial algorithm, without the two limits above
}

// Validate returns why the algorithm cannot work with these settings, or nil.
func (c *Config) Validate() error { return c.validate(c) }

// New returns a packer with no bins.
func (c *Config) New() (Packer, error) { return c.open(c, nil) }

// Restore returns the packer that gave stored, which is not nil and may have run at a lower level. It must be
// reconciled before any other use. The error wraps [packer.ErrNewer] if a later release stored it.
func (c *Config) Restore(stored []byte) (Packer, error) {
	return c.open(c, stored)
}

// Item is what a packer is told of an item.
type Item struct {
	Size, Volume int64
	Box          *space.Item     // to be placed by a spatial algorithm
	Position     *space.Position // where a spatial algorithm placed it
}

// Placement is a packer's answer for one item.
type Placement struct {
	Bin      int64
	New      bool // the item opened Bin
	Full     bool // nothing more can go into Bin, whatever its Room
	Rule     packer.Rule
	Evicted  int64           // the bin that was closed first to keep the open-bin limit, or 0
	Position *space.Position // from a spatial algorithm
}

// Packer chooses the bins for one group's items. Each of its decisions follows from its Config and the calls before.
type Packer interface {
	// Place takes an item that an empty bin holds. If it opens a bin, that bin's id is nextBin,
	// which must be above the id of every open one.
	Place(item Item, nextBin int64) Placement
	// Remove takes an item out of an open bin, where it is the index-th in order of placement. It
	// changes nothing and reports false if other items need it there. The caller closes an emptied bin.
	Remove(bin int64, index int, item Item) bool
	// Room returns the largest size that an open bin with that load still holds, rounded up to millionths.
	Room(bin, load int64) int64
	// Close takes a bin out of use, and reports whether it was open.
	Close(bin int64) bool
	// SetMaxOpenBins changes the open-bin limit, and returns the bins that it closed to keep it.
	SetMaxOpenBins(limit int) (closed []int64, err error)

	// Len returns the number of open bins.
	Len() int
	// Bins yields the open bins by rising id. The packer must not change during the loop.
	Bins() iter.Seq[int64]
	// Remembers reports whether, with no bin open, it could still decide otherwise than a new packer.
	Remembers() bool
	// Bytes returns about how much memory it takes. A restored packer gives the same figure.
	Bytes() int

	// AppendBinary appends its state, for Restore. Equal histories give equal bytes.
	AppendBinary(data []byte) ([]byte, error)
	// Reconcile gives a restored packer the items of each open bin, and reports whether they are what
	// it had stored. A packer from a lower level takes its rooms from them, and may report false.
	Reconcile(contents func(bin int64) []Item) bool
}

// A Piler is the Packer of a spatial algorithm. Each of its piles keeps the rules that it began with.
type Piler interface {
	// SetTilt changes the tilt for the bins that open from now on.
	SetTilt(tilt int) error
	// Tilt returns the push that an open bin's pile is proved to stand, if anything is proved of it.
	Tilt(bin int64) (tilt int, proved bool)
}

// keys yields the first of each pair.
func keys[V any](pairs iter.Seq2[int64, V]) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for key := range pairs {
			if !yield(key) {
				return
			}
		}
	}
}

// newOrFit returns the rule of an algorithm that has only those two.
func newOrFit(opened bool) packer.Rule {
	if opened {
		return packer.RuleNew
	}
	return packer.RuleFit
}
