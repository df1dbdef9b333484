package partition

import (
	"sync"
	"testing"
	"time"
)

func TestWhichCopiesAreMadeInATurn(t *testing.T) {
	type copies struct{ snapshot, view bool }
	both, snapshot, view := copies{true, true}, copies{snapshot: true}, copies{view: true}
	for name, c := range map[string]struct {
		bins                           int64
		bytes                          int
		held, noTurns, snapshotIsOlder bool
		wanted, want                   copies
	}{
		"a small state needs no turn":        {bins: largeState - 1, bytes: largeSnapshot - 1, held: true, wanted: both, want: both},
		"a lone partition takes no turns":    {bins: largeState, noTurns: true, wanted: both, want: both},
		"a large snapshot waits":             {bytes: largeSnapshot, held: true, wanted: both, want: view},
		"its small view goes with it":        {bytes: largeSnapshot, wanted: both, want: both},
		"many bins make both wait":           {bins: largeState, held: true, wanted: both},
		"the older snapshot goes alone":      {bins: largeState, snapshotIsOlder: true, wanted: both, want: snapshot},
		"the older view goes alone":          {bins: largeState, wanted: both, want: view},
		"an unwanted view does not go first": {bins: largeState, wanted: snapshot, want: snapshot},
		"nor does an unwanted snapshot":      {bins: largeState, snapshotIsOlder: true, wanted: view, want: view},
	} {
		cacher := cacher{env: &Env{LargeCopy: new(sync.Mutex)}, snapshotBytes: c.bytes}
		if c.held {
			cacher.env.LargeCopy.Lock()
		}
		if c.noTurns {
			cacher.env.LargeCopy = nil
		}
		if c.snapshotIsOlder {
			cacher.view.due = time.Unix(1, 0)
		}
		var got copies
		if got.snapshot, got.view, _ = cacher.takeTurn(c.bins, c.wanted.snapshot, c.wanted.view); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
