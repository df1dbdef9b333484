package sim

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// The stored form of a checkpoint, which no release may change.
const (
	checkpointKey = "checkpoint/%d/%d-%d-%d/%x/%d/%d"
	headerBytes   = 48
	outputsAt     = 12 // in the header
	checksumBytes = 4
)

// checkpoint is one attempt to write one.
type checkpoint struct {
	epoch   int
	next    int64
	chunks  []string
	missing int
	deleted bool
}

// checkpoints returns all that were ever begun for a partition, in that order.
func (w *world) checkpoints(s *assignment) (all []*checkpoint) {
	byName := map[string]*checkpoint{}
	for _, e := range w.topics[names.Checkpoints][s.index%w.genesis.Partitions].entries {
		if !strings.HasPrefix(e.Key, fmt.Sprintf("checkpoint/%d/", s.index)) {
			continue
		}
		cut := strings.LastIndexByte(e.Key, '/')
		c := byName[e.Key[:cut]]
		if c == nil {
			c = new(checkpoint)
			if _, err := fmt.Sscanf(e.Key, checkpointKey, new(int), &c.epoch, &c.next, new(int64), new(uint64), &c.missing, new(int)); err != nil {
				w.failf("a checkpoint has the key %q: %v", e.Key, err)
				return nil
			}
			c.chunks, byName[e.Key[:cut]], all = make([]string, c.missing), c, append(all, c)
		}
		chunk, _ := strconv.Atoi(e.Key[cut+1:])
		if e.Value == "" {
			c.deleted = true
		} else if c.chunks[chunk] == "" {
			c.chunks[chunk] = e.Value
			c.missing--
		}
	}
	return all
}

func (c *checkpoint) restore() (*state.State, error) {
	data := strings.Join(c.chunks, "")
	return state.Restore([]byte(data[headerBytes : len(data)-checksumBytes]))
}

// resetPoints returns the checkpoint that each reset wrote.
func (w *world) resetPoints(s *assignment) (points []*checkpoint) {
	for _, c := range w.checkpoints(s) {
		if c.missing == 0 && c.epoch == len(points)+1 {
			points = append(points, c)
		}
	}
	return points
}

// checkCheckpoints expects a whole checkpoint of each partition's last position, as after a clean stop,
// and none that an owner wrote below the newest level.
func (w *world) checkCheckpoints() {
	if slices.ContainsFunc(w.topics[names.Checkpoints][0].entries, func(e entry) bool {
		return strings.HasPrefix(e.Key, "genesis/") && !strings.HasSuffix(e.Key, w.genesis.Pipeline)
	}) {
		w.stats.add("several first starts")
	}
	for _, s := range w.assignments {
		end := w.topics[names.Items][s.index].end()
		saved := end == 0 || !w.upgrades.risen()
		for _, c := range w.checkpoints(s) {
			if c.missing > 0 {
				w.stats.add("torn checkpoint")
			}
			w.checkLevel(s, c)
			saved = saved || c.missing == 0 && !c.deleted && c.next == end && c.epoch == s.resets
		}
		if !saved && w.CrashAt == 0 {
			w.failf("partition %d has no checkpoint at offset %d after a clean stop", s.index, end)
		}
	}
}

func (w *world) checkLevel(s *assignment, c *checkpoint) {
	if c.missing > 0 || w.upgrades.firstLevel == level.Newest {
		return
	}
	restored, err := c.restore()
	if err != nil {
		w.failf("partition %d has a checkpoint at offset %d that cannot be restored: %v", s.index, c.next, err)
		return
	}
	samePlace := func(reset *checkpoint) bool { return reset.epoch == c.epoch && reset.next == c.next }
	version := int(c.chunks[0][1])
	if version == level.Newest && restored.Level() < level.Newest && !slices.ContainsFunc(w.resetPoints(s), samePlace) {
		w.failf("partition %d has a checkpoint at offset %d, below the newest level", s.index, c.next)
	}
	if version < level.Newest && c.deleted {
		w.stats.add("older checkpoint pruned")
	}
}
