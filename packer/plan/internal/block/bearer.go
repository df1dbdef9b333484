package block

import (
	"github.com/stowage/stowage/packer/pile"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A bearer asks a pile whether load limits allow a block. The pile follows whichever state asked last.
type bearer struct {
	pile    pile.Pile
	scratch pile.Scratch
	// piled are the placements in the pile, and marks the pile's length before each.
	piled []placement
	marks []int
	units []fill.Block
}

func (f *Filler) emptyPile() {
	f.pile.Reset(f.job.Rules(&f.hold))
	f.piled, f.marks = f.piled[:0], f.marks[:0]
}

// bears reports whether the placement may follow those of the state.
func (f *Filler) bears(s *state, p *placement) bool {
	f.scratch.Work = 0
	same := 0
	for same < min(len(f.piled), len(s.placements)) && f.piled[same] == s.placements[same] {
		same++
	}
	if same < len(f.piled) {
		f.pile.Undo(f.marks[same], &f.scratch)
		f.piled, f.marks = f.piled[:same], f.marks[:same]
	}
	for i := same; i < len(s.placements); i++ {
		f.pileUp(&s.placements[i]) // the pile has allowed it before
	}
	allowed := f.pileUp(p)
	f.job.Work += int64(4*same + fill.PileWork*f.scratch.Work)
	return allowed
}

func (f *Filler) pileUp(p *placement) bool {
	mark := f.pile.Len()
	f.units = f.appendPlacement(f.units[:0], p)
	for i := range f.units {
		grid := &f.units[i]
		for at := range grid.Corners {
			f.scratch.Work += 30
			if !f.pile.Place(f.job.Goods[grid.Goods].Box(at, grid.Turn), &f.scratch) {
				f.pile.Undo(mark, &f.scratch)
				return false
			}
		}
	}
	f.piled, f.marks = append(f.piled, *p), append(f.marks, mark)
	return true
}

func (f *Filler) appendPlacement(grids []fill.Block, p *placement) []fill.Block {
	return f.appendGrids(grids, p.block, p.low, [3]bool{p.mirrored[0], p.mirrored[1], false})
}
