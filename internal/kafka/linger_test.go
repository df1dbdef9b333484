package kafka

import (
	"testing"
	"time"
)

func TestFetchesAreSpacedByTheLoad(t *testing.T) {
	const answerTime = time.Millisecond
	var l linger
	records := make([]byte, pollBytes)
	now, interval := time.Unix(1, 0), answerTime
	for _, step := range []struct {
		bytesPerSecond float64
		want           time.Duration
	}{{1 << 20, answerTime}, {4 << 20, longestLinger / 2}, {20 << 20, longestLinger}, {1000 << 20, answerTime}, {1000, answerTime}} {
		for range 500 {
			fetched := block{data: records[:min(int(step.bytesPerSecond*interval.Seconds()), pollBytes)]}
			interval = l.pause(now, []partitionFetch{{maxBytes: pollBytes, block: fetched}}) + answerTime
			now = now.Add(interval)
		}
		if (interval - step.want).Abs() > 10*time.Microsecond {
			t.Errorf("at %.0f bytes a second, fetches are %v apart, want %v", step.bytesPerSecond, interval, step.want)
		}
	}
}
