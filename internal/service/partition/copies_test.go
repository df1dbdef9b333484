package partition

import (
	"sync"
	"testing"
)

func TestAHugeStateHasOneCopyAtATime(t *testing.T) {
	for bytes, together := range map[int64]bool{hugeStateBytes - 1: true, hugeStateBytes: false} {
		s := session{cacher: cacher{env: &Env{LargeCopy: new(sync.Mutex)}}}
		s.noteStateBytes(bytes)
		if !s.mayCheckpoint() || !s.mayCache() {
			t.Errorf("%d bytes: a first copy may not be made", bytes)
		}
		s.cacher.job.running, s.checkpointer.job.running = true, true
		if s.mayCheckpoint() != together || s.mayCache() != together {
			t.Errorf("%d bytes: a second copy may be made: %v and %v", bytes, s.mayCheckpoint(), s.mayCache())
		}
		if snapshot, view, _ := s.cacher.takeTurn(1, true, true); (snapshot && view) != together || !snapshot && !view {
			t.Errorf("%d bytes: snapshot %v, view %v", bytes, snapshot, view)
		}
	}
}
