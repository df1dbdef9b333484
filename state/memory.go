package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// A tenant's bytes are counted, and not measured. Decisions depend on the count, so it follows from what a snapshot
// holds and from nothing else, and a released level's figures never change. Tests hold the count close to the heap.
const (
	// maxTenantBytes lets a replica of 1 GiB hold one tenant at this limit, with a snapshot and a view on their way out.
	maxTenantBytes = 256 << 20

	bytesPerGroup = 200 // beside its name and its packer
	bytesPerBin   = 56  // beside its manifest and its part of the packer
	bytesPerID    = 16  // of an open item among the older ids, beyond the item's line in its manifest
)

// bytes counts what the tenant's groups, packers, open bins and their items take. Each manifest counts twice,
// since its ids may be among the older ids as well. The DedupeWindow bounds all the tenant's other ids.
func (t *tenant) bytes() int {
	return t.groups.bytes + t.bins.open*bytesPerBin + t.bins.reserved + t.openIDBytes()
}

func (t *tenant) openIDBytes() int { return t.bins.reserved + t.openItems*bytesPerID }

// recount must follow each change to a group's packer. The group's name counts again for each bin, since a view repeats it.
func (l *groupList) recount(g *group) {
	bytes := bytesPerGroup + len(g.name)*(1+g.packer.Len()) + g.packer.Bytes()
	l.bytes += bytes - g.bytes
	g.bytes = bytes
}

// keepWithinLimits follows the placement of an item for a tenant that had so many bytes before it. The tenant's idle groups
// make way first, since no event comes of that, and then its oldest bins. A tenant that an earlier level
// left above the limit on bytes is only kept from growing.
func (s *State) keepWithinLimits(t *tenant, bytesBefore int) {
	if s.config.AnyNumberOfItems {
		return
	}
	for t.openItems > maxOpenItems {
		s.close(t, t.bins.oldest(), event.OpenLimit)
	}
	if s.Level() < level.TenantBytes {
		return
	}
	for allowed := max(s.maxTenantBytes, bytesBefore); t.bytes() > allowed; {
		if t.groups.idle.Len() > 0 {
			t.groups.dropLongestIdle()
		} else {
			s.close(t, t.bins.oldest(), event.OpenLimit)
		}
	}
}
