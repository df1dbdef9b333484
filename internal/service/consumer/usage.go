package consumer

import (
	"fmt"

	"github.com/stowage/stowage/state"
)

// The bytes that each thing takes, from the tables in docs/dev/benchmarks.md and docs/dev/3d.md. A tenant's are those with
// one bin less a bin's, and a bin's leave out its item. A pile's and a box's come on top of a bin's and an item's.
const (
	tenantBytes, binBytes, itemBytes = 695, 129, 21
	pileBytes, boxBytes              = 1200, 450
)

// replicaUsage is the sum over a replica's partitions.
type replicaUsage struct {
	state.Usage

	restoring int // partitions, whose usage is not known yet
}

func (u *replicaUsage) add(p state.Usage, ready bool) {
	u.Tenants, u.OpenBins, u.OpenItems = u.Tenants+p.Tenants, u.OpenBins+p.OpenBins, u.OpenItems+p.OpenItems
	u.Piles, u.Boxes = u.Piles+p.Piles, u.Boxes+p.Boxes
	u.IDs, u.WindowBytes = u.IDs+p.IDs, u.WindowBytes+p.WindowBytes
	if p.LargestOpenBins > u.LargestOpenBins {
		u.LargestTenant, u.LargestOpenBins = p.LargestTenant, p.LargestOpenBins
	}
	if !ready && p == (state.Usage{}) {
		u.restoring++
	}
}

// describe says what takes the live heap, and how to reduce the largest part.
func (u *replicaUsage) describe(liveBytes int64) string {
	tenants, bins := u.Tenants*tenantBytes, u.OpenBins*binBytes+u.OpenItems*itemBytes+u.Piles*pileBytes+u.Boxes*boxBytes
	others := "Buffers and the packers of further groups"
	if u.restoring > 0 {
		others = fmt.Sprintf("Partitions that are being restored (%d), buffers and the packers of further groups", u.restoring)
	}
	cure := "Raise the limit, or add replicas"
	switch {
	case bins > max(tenants, u.WindowBytes):
		cure += ", or close bins sooner with max_age, min_room or max_open_bins"
	case u.WindowBytes > tenants:
		cure += ", or lower DEDUPE_WINDOW"
	}
	return fmt.Sprintf("Its partitions hold %d open bins with %d items (about %d MiB), %d ids in their duplicate windows (%d MiB) and %d tenants (%d MiB). %s take the other %d MiB. %s",
		u.OpenBins, u.OpenItems, bins>>20, u.IDs, u.WindowBytes>>20, u.Tenants, tenants>>20, others, max(liveBytes-tenants-bins-u.WindowBytes, 0)>>20, cure)
}
