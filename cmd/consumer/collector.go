package main

import (
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// paceCollector lets garbage take 16 MiB, or a tenth of the live heap if that is more. Most of the heap holds no
// pointers, so collecting more often than Go's default costs little, and keeps the peak close to what is live.
func paceCollector() {
	const garbageBytes, leastPercent, defaultPercent = 16 << 20, 10, 100
	live, percent := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, defaultPercent
	for range time.Tick(250 * time.Millisecond) {
		metrics.Read(live)
		if wanted := min(max(int(100*garbageBytes/(live[0].Value.Uint64()+1)), leastPercent), defaultPercent); wanted != percent {
			percent = wanted
			debug.SetGCPercent(percent)
		}
	}
}
