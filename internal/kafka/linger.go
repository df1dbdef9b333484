package kafka

import "time"

// linger spaces a poller's fetches out while records arrive quickly. The batches that follow are then fewer
// and larger, and a broker's work goes mostly by the number of batches. Under a light load it adds next to no delay.
type linger struct {
	interval  time.Duration // from the start of one fetch to the next
	lastFetch time.Time

	countedFrom time.Time
	bytes       int
}

const (
	longestLinger = 5 * time.Millisecond
	// fullLingerRate is the bytes a second from which the linger is at its longest. Below it, the linger shrinks in proportion.
	fullLingerRate = 2 << 20
	rateInterval   = 100 * time.Millisecond
)

// pause returns how long to wait before the next fetch, given what the last one brought. It does not
// wait after an answer that stopped short of a partition's end, since more records are there already.
func (l *linger) pause(now time.Time, fetches []partitionFetch, behind bool) time.Duration {
	for i := range fetches {
		l.bytes += len(fetches[i].block.data)
	}
	if behind {
		l.lastFetch = time.Time{}
	}
	if passed := now.Sub(l.countedFrom); passed >= rateInterval {
		load := min(float64(l.bytes)/passed.Seconds()/fullLingerRate, 1)
		l.interval, l.countedFrom, l.bytes = time.Duration(load*float64(longestLinger)), now, 0
	}
	pause := min(max(l.lastFetch.Add(l.interval).Sub(now), 0), l.interval) // the last pause may have ended early
	l.lastFetch = now.Add(pause)
	return pause
}
