package packer

// The figures of Bytes. Callers decide by them, so like the parameters they never change.
const (
	bytesPerPacker = 200
	bytesPerBin    = 72 // with its key in a tree
	bytesPerPool   = 96 // once there are trees
	// A learner has two counts and a price for each level of its grid, and from its first review the prices of rooms.
	bytesPerLearner, bytesPerLevel, bytesPerPricedLevel = 160, 6, 54
)

// Bytes returns about how much memory the Packer takes. The figure follows from the stored state, so a restored Packer gives the same.
func (p *Packer) Bytes() int {
	bytes := bytesPerPacker + p.Len()*bytesPerBin
	if p.Len() > scanAgain && p.config.Algorithm != BestFit {
		bytes += 2 * max(p.config.Classes, 20) * bytesPerPool
	}
	if l := p.learner; l != nil {
		bytes += bytesPerLearner + l.grid.levels()*bytesPerLevel
		if l.past.total > 0 {
			bytes += l.grid.levels() * bytesPerPricedLevel
		}
	}
	return bytes
}
