package state

import (
	"math/bits"
	"slices"
)

// slotBytes returns the size of the slot for a manifest. A long one gets up to a quarter more
// than it needs, so that it seldom has to move as it grows.
func slotBytes(manifestBytes int) int {
	const exactUpTo = 128
	if manifestBytes <= exactUpTo {
		return manifestBytes
	}
	step := 1 << (bits.Len(uint(manifestBytes)) - 3)
	return (manifestBytes + step - 1) &^ (step - 1)
}

// manifest returns a bin's items, encoded as in a snapshot. It is valid until the list changes.
func (l *binList) manifest(b *bin) []byte { return l.manifests[b.start : b.start+b.bytes] }

// clearManifest gives up a bin's slot.
func (l *binList) clearManifest(b *bin) {
	l.reserved -= slotBytes(int(b.bytes))
	b.start, b.bytes = 0, 0
}

// extendManifest appends to a bin's manifest, which moves to the end if its slot is too small. It may overwrite scratch.
func (l *binList) extendManifest(b *bin, lines []byte, scratch *[]byte) {
	has, needs := slotBytes(int(b.bytes)), slotBytes(int(b.bytes)+len(lines))
	if needs > has {
		manifest := l.manifest(b)
		if l.reserved += needs - has; len(l.manifests)+needs > cap(l.manifests) {
			manifest = l.repack(b, scratch)
		}
		b.start = uint32(len(l.manifests))
		l.manifests = append(l.manifests, manifest...)[:int(b.start)+needs]
	}
	copy(l.manifests[b.start+b.bytes:], lines)
	b.bytes += uint32(len(lines))
}

// manifestsOversized reports whether most of the manifests' memory is left from a busier time.
func (l *binList) manifestsOversized() bool { return cap(l.manifests) > 8*l.reserved+512 }

// repack closes the gaps between the slots, and leaves space for an eighth more than is reserved, at least.
// It leaves out the bin that is moving, if any, and returns that one's manifest.
func (l *binList) repack(moving *bin, scratch *[]byte) (manifest []byte) {
	const largestScratch = 256 << 10
	reuse := l.reserved+l.reserved/8 <= cap(l.manifests) && cap(l.manifests) <= largestScratch && !l.manifestsOversized()
	from, to := l.manifests, l.manifests[:0]
	if reuse {
		*scratch = append((*scratch)[:0], from...)
		from = *scratch
	} else {
		to = slices.Grow([]byte(nil), l.reserved+l.reserved/4)
	}
	for b := range l.all {
		switch start := len(to); {
		case b.bytes == 0: // it has no slot
		case b == moving:
			manifest = from[b.start : b.start+b.bytes]
		default:
			to = append(to, from[b.start:b.start+b.bytes]...)[:start+slotBytes(int(b.bytes))]
			b.start = uint32(start)
		}
	}
	l.manifests = to
	return manifest
}
