package compare

import (
	"errors"
	"iter"

	"github.com/stowage/stowage/internal/algorithm"
)

// A chooser has the methods of an [algorithm.Packer] that make its decisions.
type chooser interface {
	Place(item algorithm.Item, nextBin int64) algorithm.Placement
	Remove(bin int64, index int, item algorithm.Item) bool
	Room(bin, load int64) int64
	Close(bin int64) bool
}

// A guest lets a chooser pack inside the state machine, for a tenant that has only one
// group, so that its bins' ids leave no gaps. A guest cannot be stored, or change its limit.
type guest struct {
	chooser

	firstBin int64
	isOpen   []bool // by id, from firstBin
	open     int
}

func (g *guest) Place(item algorithm.Item, nextBin int64) algorithm.Placement {
	if len(g.isOpen) == 0 {
		g.firstBin = nextBin
	}
	placed := g.chooser.Place(item, nextBin)
	if placed.Evicted != 0 {
		g.markClosed(placed.Evicted)
	}
	if placed.New {
		g.isOpen = append(g.isOpen, true)
		g.open++
	}
	return placed
}

func (g *guest) Close(bin int64) bool {
	wasOpen := g.chooser.Close(bin)
	g.markClosed(bin)
	return wasOpen
}

func (g *guest) markClosed(bin int64) {
	g.isOpen[bin-g.firstBin] = false
	g.open--
}

func (g *guest) Len() int { return g.open }

func (g *guest) Bins() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for i, open := range g.isOpen {
			if open && !yield(g.firstBin+int64(i)) {
				return
			}
		}
	}
}

// Remembers keeps the state machine from making a second chooser when the last bin closes.
func (*guest) Remembers() bool { return true }

// Bytes counts nothing, since no replica has to hold a guest.
func (*guest) Bytes() int { return 0 }

func (*guest) SetMaxOpenBins(int) ([]int64, error) { return nil, errors.ErrUnsupported }

func (*guest) AppendBinary([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }

func (*guest) Reconcile(func(int64) []algorithm.Item) bool { return false }
