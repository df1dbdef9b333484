package main

import (
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// paceCollector keeps GOGC at what collectorPercent gives, for as long as the process runs.
func paceCollector() {
	live, percent := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, collectorPercent(0)
	for range time.Tick(250 * time.Millisecond) {
		metrics.Read(live)
		if wanted := collectorPercent(live[0].Value.Uint64()); wanted != percent {
			percent = wanted
			debug.SetGCPercent(percent)
		}
	}
}

// collectorPercent is Go's default up to a live heap of 32 MiB. From there it lets garbage take 32 MiB, or 6% of the live heap
// if that is more. Most of a large heap holds no pointers, so collecting often costs little, and keeps the peak close to what is live.
func collectorPercent(liveBytes uint64) int {
	const garbageBytes, leastPercent = 32 << 20, 6
	return max(int(100*garbageBytes/max(liveBytes, garbageBytes)), leastPercent)
}
