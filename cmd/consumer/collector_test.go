package main

import "testing"

func TestALargerHeapIsCollectedSooner(t *testing.T) {
	for liveMiB, want := range map[uint64]int{0: 100, 32: 100, 64: 50, 128: 25, 320: 10, 100_000: 6} {
		if got := collectorPercent(liveMiB << 20); got != want {
			t.Errorf("with %d MiB live, GOGC is %d, want %d", liveMiB, got, want)
		}
	}
}
