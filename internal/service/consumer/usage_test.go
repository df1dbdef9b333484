package consumer

import (
	"strings"
	"testing"

	"github.com/stowage/stowage/state"
)

func TestTheCureForMemoryFitsWhatHoldsMostOfIt(t *testing.T) {
	const closeBins = "or close bins sooner with max_age, min_room or max_open_bins"
	other := state.Usage{Tenants: 1, OpenBins: 5, OpenItems: 6, IDs: 7, WindowBytes: 200, LargestTenant: "small", LargestOpenBins: 5}
	for usage, want := range map[state.Usage]string{
		{Tenants: 9, OpenBins: 1e6, OpenItems: 2e6, WindowBytes: 24e6}:                         closeBins,
		{Tenants: 9, OpenBins: 2e4, OpenItems: 1e6, Piles: 2e4, Boxes: 1e6, WindowBytes: 72e6}: closeBins,
		{Tenants: 9, OpenBins: 2e4, OpenItems: 1e6, WindowBytes: 72e6}:                         "or lower DEDUPE_WINDOW",
		{Tenants: 1e5, WindowBytes: 24e5}:                                                      "Raise the limit, or add replicas",
	} {
		var all replicaUsage
		for _, p := range []state.Usage{other, usage, other} {
			all.add(p, true)
		}
		if got := all.describe(1 << 30); !strings.HasSuffix(got, want) {
			t.Errorf("got %s\nwant it to end with %s", got, want)
		}
	}
}

func TestTheWholeLiveHeapIsAccountedFor(t *testing.T) {
	var all replicaUsage
	all.add(state.Usage{IDs: 7, WindowBytes: 30 << 20, LargestTenant: "large", LargestOpenBins: 9}, true)
	all.add(state.Usage{LargestTenant: "small", LargestOpenBins: 8}, false) // restored, but not yet ready
	all.add(state.Usage{}, false)
	const want = "7 ids in their duplicate windows (30 MiB) and 0 tenants (0 MiB). Partitions that are being restored (1), buffers and the packers of further groups take the other 70 MiB."
	if got := all.describe(100 << 20); !strings.Contains(got, want) || all.LargestTenant != "large" {
		t.Errorf("%q has the most bins. %s", all.LargestTenant, got)
	}
}
