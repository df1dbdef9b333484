package partition

import "runtime/debug"

// hugeStateBytes are the tenants' counted bytes from which a partition holds one copy of its state at a time. A checkpoint,
// a snapshot for Redis and a view can each be as large as the state, and all three would take a tenant at its limit past 1 GiB.
const hugeStateBytes = 48 << 20

// hugeViewCost is the viewCost from which a view can take as much as hugeStateBytes.
const hugeViewCost = 150_000

// dropCopy gives a finished copy's memory back to the system, if the copy was huge. The collector would
// free it only after the next was made, and would then keep its pages for minutes.
func dropCopy(huge bool) {
	if huge {
		debug.FreeOSMemory()
	}
}

// noteStateBytes tells the writers of copies how large the state is.
func (s *session) noteStateBytes(bytes int64) {
	huge := bytes >= hugeStateBytes
	s.checkpointer.huge, s.cacher.huge = huge, huge
}

// mayCheckpoint and mayCache report whether that writer may make a copy, beside what the other is writing.
func (s *session) mayCheckpoint() bool { return !s.cacher.huge || !s.cacher.job.running }

func (s *session) mayCache() bool { return !s.checkpointer.huge || !s.checkpointer.job.running }
