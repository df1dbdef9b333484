package e2e

import (
	"testing"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

func TestAReplicaNearItsMemoryLimitNamesWhatHoldsTheMemory(t *testing.T) {
	t.Parallel()
	p := pipeline.New(t, teststack.New(t), "PARTITIONS=1", "PACK_MAX_OPEN_BINS=0")
	first := p.Start()
	p.Send(pipeline.Items("small", "a", 10, 0.6)...)
	p.Send(pipeline.Items("large", "a", 60_000, 0.6)...)
	p.AwaitCount(60_010, p.Topics.Placements, "small", "large")
	first.Stop()

	limited := p.Start("GOMEMLIMIT=16MiB")
	limited.Await("memory is nearly full")
	limited.Await("GOMEMLIMIT is 16 MiB. Its partitions hold 60010 open bins")
	limited.Await(`"largest_tenant":"large","its_open_bins":60000`)
}
