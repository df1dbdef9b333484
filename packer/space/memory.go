package space

// The figures of Bytes. Callers decide by them, so like the weights they never change.
const (
	bytesPerPacker = 200
	bytesPerShape  = 12
	bytesPerBin    = 400
	// bytesPerPlatform is for each box under a tilt, and bytesPerColumn for each column of a grid.
	bytesPerPlatform, bytesPerColumn = 100, 2
	// A surface grows by a few tiles and spaces with each box, until it has maxTiles and maxSpaces.
	bytesPerBoxInSurface, bytesPerFullSurface = 200, 24_000
)

// Bytes returns about how much memory the Packer takes. The figure follows from the stored state, so a restored Packer gives the same.
func (p *Packer) Bytes() int {
	bytes := bytesPerPacker + len(p.sample.shapes)*bytesPerShape
	for _, b := range p.bins {
		bytes += bytesPerBin + b.pile.Bytes() + min(b.pile.Len()*bytesPerBoxInSurface, bytesPerFullSurface)
		if b.tilt > 0 {
			bytes += b.pile.Len() * bytesPerPlatform
		}
		if b.grid != nil {
			bytes += len(b.grid.boxes) * bytesPerColumn
		}
	}
	return bytes
}
