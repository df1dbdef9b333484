package kafka

import (
	"testing"
	"testing/synctest"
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
	}{{256 << 10, answerTime}, {1 << 20, longestLinger / 2}, {20 << 20, longestLinger}, {1000 << 20, answerTime}, {1000, answerTime}} {
		for range 500 {
			fetched := block{data: records[:min(int(step.bytesPerSecond*interval.Seconds()), pollBytes)]}
			interval = l.pause(now, []partitionFetch{{block: fetched}}, len(fetched.data) == pollBytes) + answerTime
			now = now.Add(interval)
		}
		if (interval - step.want).Abs() > 10*time.Microsecond {
			t.Errorf("at %.0f bytes a second, fetches are %v apart, want %v", step.bytesPerSecond, interval, step.want)
		}
	}
}

// Some brokers send only whole batches, and so never fill an answer to its limit.
func TestAnAnswerThatStopsShortOfTheEndCountsAsABacklog(t *testing.T) {
	var batch Batch
	batch.Add("key", []byte("value"))
	batch.Seal(NoProducer, time.Now())
	for end, want := range map[int64]bool{1: false, 2: true} {
		answer := partitionFetch{maxBytes: pollBytes, block: block{data: batch.data, ends: ends{end: end}}}
		if _, behind := new(poller).deliver(t.Context(), []*subscription{{}}, []partitionFetch{answer}); behind != want {
			t.Errorf("after one record of %d, behind is %v", end, behind)
		}
	}
}

// A subscription that holds enough is left out of a poll, whose answer then shows no backlog.
func TestALingerEndsWhenABackloggedReaderHasRoomAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &poller{replan: make(chan struct{}, 1)}
		full := &subscription{poller: p, blocks: []block{{data: make([]byte, pollBytes)}}, bytes: pollBytes}
		time.AfterFunc(time.Millisecond, func() { _, _ = full.take() })
		for _, want := range []time.Duration{time.Millisecond, longestLinger} {
			began := time.Now()
			if p.await(t.Context(), longestLinger); time.Since(began) != want {
				t.Errorf("it lingered for %v, want %v", time.Since(began), want)
			}
		}
	})
}

func TestLingersThatEndEarlyDoNotAddUp(t *testing.T) {
	var l linger
	fetches := []partitionFetch{{block: block{data: make([]byte, prefetchBytes)}}}
	for millis := range int64(1000) {
		if pause := l.pause(time.UnixMilli(millis), fetches, false); pause > longestLinger || millis > 200 && pause == 0 {
			t.Fatalf("after %d fetches a millisecond apart, it pauses for %v", millis, pause)
		}
	}
}
