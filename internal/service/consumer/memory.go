package consumer

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
)

const (
	memoryInterval = time.Second
	// The live heap counts as near a limit from this share of it. Garbage and the runtime take the rest. The collector
	// works harder near Go's own limit, but knows nothing of the container's.
	runtimePercent, containerPercent = 70, 60
	// otherBytes is what garbage, the runtime and the program take beside a small heap. A container's limit counts them all.
	otherBytes = 80 << 20
)

// watchMemory warns while the replica is near its memory limit, until ctx ends.
func (m *member) watchMemory(ctx context.Context) {
	container, _ := memlimit.FromCgroup() // 0 if there is none
	limit, full, source := memoryLimit(uint64(debug.SetMemoryLimit(-1)), container)
	if limit == math.MaxInt64 {
		return
	}
	warning := wait.ThrottledWarning{Logger: m.logger, Message: "memory is nearly full"}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for wait.Sleep(ctx, memoryInterval) == nil {
		metrics.Read(live)
		if used := live[0].Value.Uint64(); used >= full {
			warning.Log(fmt.Errorf("%d MiB are in use, and %s is %d MiB. %s", used>>20, source, limit>>20, describeUsage(m.usages())))
		}
	}
}

// memoryLimit returns the lower of Go's limit and the container's, the live heap that counts as near it, and
// its name. With neither the limit is [math.MaxInt64].
func memoryLimit(runtime, container uint64) (limit, full uint64, source string) {
	if container > 0 && container < runtime {
		return container, min(container/100*containerPercent, container-min(otherBytes, container*3/4)), "the container's limit"
	}
	return runtime, runtime / 100 * runtimePercent, "GOMEMLIMIT"
}

func (m *member) usages() (usages []state.Usage) {
	for status := range m.statuses {
		usages = append(usages, status.Usage)
	}
	return usages
}

// describeUsage says what the partitions hold, and how to reduce the part that takes the most memory.
func describeUsage(partitions []state.Usage) string {
	// The bytes that each takes, from the sizing table in docs/performance.md.
	const tenantBytes, binBytes, itemBytes, idBytes = 640, 130, 22, 24
	var all state.Usage
	for _, p := range partitions {
		all.Tenants, all.OpenBins, all.OpenItems, all.IDs = all.Tenants+p.Tenants, all.OpenBins+p.OpenBins, all.OpenItems+p.OpenItems, all.IDs+p.IDs
		if p.LargestOpenBins > all.LargestOpenBins {
			all.LargestTenant, all.LargestOpenBins = p.LargestTenant, p.LargestOpenBins
		}
	}
	tenants, bins, ids := all.Tenants*tenantBytes, all.OpenBins*binBytes+all.OpenItems*itemBytes, all.IDs*idBytes
	cure := "Raise the limit, or add replicas"
	switch {
	case bins > max(tenants, ids):
		cure += fmt.Sprintf(", or close bins sooner with max_age, min_room or max_open_bins: tenant %q has the most, %d", all.LargestTenant, all.LargestOpenBins)
	case ids > tenants:
		cure += ", or lower DEDUPE_WINDOW"
	}
	return fmt.Sprintf("Its partitions hold %d open bins with %d items (about %d MiB), %d ids in their duplicate windows (%d MiB) and %d tenants (%d MiB). %s",
		all.OpenBins, all.OpenItems, bins>>20, all.IDs, ids>>20, all.Tenants, tenants>>20, cure)
}
