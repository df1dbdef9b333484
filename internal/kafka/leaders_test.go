package kafka

import (
	"testing"
	"time"
)

func TestTheHighestEpochLeadsUntilNoBrokerNamesIt(t *testing.T) {
	var known knownLeaders
	now := time.Now()
	told := func(address string, epoch int32) (leader, bool) {
		m := &topicMetadata{leaders: []leader{{address: address, epoch: epoch}}}
		_, behind := known.merge(m, now)
		return m.leaders[0], behind
	}
	first, _ := told("a", 4)
	told("a", 5)
	if first.term.Err() != nil {
		t.Error("a new epoch of the same leader has ended its term")
	}
	second, _ := told("b", 6)
	if first.term.Err() == nil {
		t.Error("the former leader's term goes on")
	}
	for range 3 {
		now = now.Add(epochTrust / 2)
		if got, behind := told("a", 5); got != second || !behind {
			t.Errorf("a lower epoch gives the leader %s, behind: %t", got.address, behind)
		}
		told("b", 6)
	}
	now = now.Add(epochTrust)
	if got, _ := told("a", 0); got.address != "a" || got.term.Err() != nil || second.term.Err() == nil {
		t.Errorf("on a restored cluster the leader is %s", got.address)
	}
}
