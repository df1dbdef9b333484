package consumer

import (
	"math"
	"strings"
	"testing"
)

func TestASmallContainerIsNearlyFullSooner(t *testing.T) {
	for _, c := range []struct{ runtimeMiB, containerMiB, fullMiB uint64 }{
		{1001, 0, 700}, {1001, 2000, 700}, {math.MaxInt64 >> 20, 1001, 600}, {1001, 128, 48}, {1001, 64, 16},
	} {
		if full := lowerMemoryLimit(c.runtimeMiB<<20, c.containerMiB<<20).nearLive; full>>20 != c.fullMiB {
			t.Errorf("%+v: it is nearly full from %d MiB", c, full>>20)
		}
	}
}

func TestGarbageCountsTowardsAContainersLimitButNotTowardsGos(t *testing.T) {
	const limit, live = 1000 << 20, 450 << 20
	container, runtime := lowerMemoryLimit(math.MaxInt64, limit), lowerMemoryLimit(limit, 0)
	if container.nearness(live, live*11/10) != "" || !strings.Contains(container.nearness(live, 2*live), "GOGC") || runtime.nearness(live, 2*live) != "" {
		t.Errorf("with 45%% live, only a container's limit is near, and only at GOGC=100: %+v and %+v", container, runtime)
	}
}
