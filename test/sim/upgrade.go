package sim

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/state"
)

// onlyByCommand is an UPGRADE_AFTER that no run outlasts.
const onlyByCommand = 1000 * 24 * time.Hour

// upgradeRecordEnd is how the record ends that raises a partition to the newest level.
var upgradeRecordEnd = fmt.Sprintf(`","rules":%d}`, level.Newest)

// reasonsToRise maps what an owner logs when it raises the level to what is counted.
var reasonsToRise = map[string]string{
	"has had no older replica for": "risen after the wait",
	"the last checkpoint in":       "risen ahead of retention",
	"left unfinished":              "upgrade finished by an owner",
}

// upgrades is a run's way from its first level to the newest.
type upgrades struct {
	firstLevel  int
	after       time.Duration     // UPGRADE_AFTER
	olderUntil  moment            // the group has an older replica before this
	retention   map[string]string // the settings of every topic
	begun, done bool              // the checkpoints topic has that note
}

func chooseUpgrades(s *scheduler) upgrades {
	return upgrades{
		firstLevel: level.First + s.random.IntN(level.Newest),
		after:      pick(s, 2*time.Second, 10*time.Second, time.Minute, onlyByCommand, onlyByCommand),
	}
}

func (u *upgrades) risen() bool { return u.done || u.firstLevel == level.Newest }

// reached returns the level that every partition must come to.
func (w *world) reached() int {
	if w.upgrades.risen() {
		return level.Newest
	}
	return w.upgrades.firstLevel
}

// beginAt writes the genesis that the release of an earlier level would have.
func (w *world) beginAt(first int) {
	partitions := len(w.assignments)
	w.lastProducer++
	id, zeros := w.topicID(names.Items), make([]int64, partitions)
	g := ledger.Genesis{
		Version: first, Pipeline: fmt.Sprintf("%032x", w.random.Uint64()), ProducerID: w.lastProducer, Partitions: int32(partitions), Defaults: w.defaults,
		Items: zeros, Placements: zeros, BinsClosed: zeros, Rejected: zeros,
		TopicIDs: ledger.TopicIDs{Items: id, Placements: id, BinsClosed: id, Rejected: id, Checkpoints: id},
	}
	value, err := json.Marshal(g)
	if err != nil {
		w.failf("the genesis cannot be written: %v", err)
	}
	w.upgrades.firstLevel = first
	w.addCheckpointRecord(0, "genesis/"+g.Pipeline, value)
}

func (w *world) addCheckpointRecord(partition int32, key string, value []byte) {
	m := event.Message{Key: key, Value: string(value), Time: event.Time(w.began.Add(w.now).UnixMilli())}
	w.topics[names.Checkpoints][partition].add(kafka.Record{Message: m, Producer: kafka.NoProducer})
}

func (c *client) Members(ctx context.Context, _ string) (members []kafka.Member, err error) {
	err = c.ask(ctx, func() error {
		members = []kafka.Member{{ID: "current", Level: level.Newest}}
		c.mayRaise = c.now >= c.upgrades.olderUntil
		if !c.mayRaise {
			members = append(members, kafka.Member{ID: "old", Host: "there", Level: level.Newest - 1})
		}
		return nil
	})
	return members, err
}

func (c *client) Describe(ctx context.Context, topic string) (info kafka.TopicInfo, err error) {
	err = c.askAbout(ctx, kafka.Partition{Topic: topic}, func(*partitionLog) error {
		info.Configs = c.upgrades.retention
		return nil
	})
	return info, err
}

// checkRaise fails the run if a process begins an upgrade without having seen that the group has no older replica.
func (c *client) checkRaise(record *kafka.Record) {
	if strings.HasPrefix(record.Key, "upgrade/") && !c.mayRaise {
		c.failf("%s raises the level beside an older replica", c.process.name)
	}
}

// noteUpgradeStep takes a record that the broker has appended.
func (w *world) noteUpgradeStep(key, value string) {
	if !strings.HasPrefix(key, "upgrade/") || w.upgrades.done {
		return
	}
	w.upgrades.begun, w.upgrades.done = true, strings.HasSuffix(key, "/done")
	if !w.upgrades.done {
		return
	}
	w.note("risen from level " + strconv.Itoa(w.upgrades.firstLevel))
	var done ledger.UpgradeNote
	if err := json.Unmarshal([]byte(value), &done); err != nil {
		w.failf("an upgrade's note is damaged: %v", err)
	}
	for _, s := range w.assignments {
		l := w.topics[names.Items][s.index]
		switch {
		case s.index >= done.Partitions:
			w.note("partition added during the upgrade")
			s.newestFrom = 0
		case slices.ContainsFunc(l.entries, func(e entry) bool { return strings.HasSuffix(e.Value, upgradeRecordEnd) }):
			s.newestFrom = l.end()
		default:
			w.note("partition missed by the upgrade")
			s.newestFrom = math.MaxInt64
		}
	}
}

// addOlderReplica lets a replica of the last release into the group for a while, if that would still start. It packs nothing,
// but leaves what it would have: a commit without a note, and a checkpoint in its own format.
func (c *client) addOlderReplica(context.Context) {
	if c.genesis == nil || c.upgrades.begun || c.upgrades.risen() {
		return
	}
	c.note("older replica in the group")
	c.upgrades.olderUntil = c.now + c.upTo(30*time.Second)
	s := pick(c.scheduler, c.assignments...)
	c.commits[s.index] = kafka.Commit{Offset: c.commits[s.index].Offset}
	c.writeOlderCheckpoint(s)
}

// writeOlderCheckpoint makes a checkpoint of the partition's snapshot in Redis, with the version of the state's level.
func (w *world) writeOlderCheckpoint(s *assignment) {
	cached := w.redis.keys[redisKey{s.index, false}]
	if cached.snapshot == nil {
		return
	}
	data := slices.Clone(cached.snapshot[:len(cached.snapshot)-checksumBytes])
	restored, err := state.Restore(data[headerBytes:])
	if err != nil {
		w.failf("the snapshot in Redis cannot be restored: %v", err)
		return
	}
	var outputs uint64
	for i := range ledger.OutputCount {
		outputs += binary.BigEndian.Uint64(data[outputsAt+8*i:])
	}
	binary.BigEndian.PutUint16(data, uint16(restored.Level()))
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
	key := fmt.Sprintf(checkpointKey, s.index, cached.mark.Epoch, cached.mark.Offset, outputs, w.random.Uint64(), 1, 0)
	w.note("older checkpoint")
	w.addCheckpointRecord(s.index%w.genesis.Partitions, key, data)
}

// upgrade runs stowage upgrade beside the traffic, under the network's faults, and may kill it at any step.
// Other scenarios may then meet a pipeline that is half upgraded, until an owner finishes the work.
func (c *client) upgrade(ctx context.Context) {
	command := &client{world: c.world, process: &process{name: "operator"}}
	command.Go(func() {
		needed := !c.upgrades.risen()
		if command.runUpgrade(ctx) == nil && needed {
			c.note("upgraded by command")
		}
		command.process.dead = true
	})
	interrupt := c.chance(0.4)
	c.after(0, func() { c.send(5) })
	_ = c.wait(ctx, patience, func() bool { return command.process.dead || interrupt && c.chance(0.05) })
	if !command.process.dead {
		c.note("upgrade interrupted")
	}
	command.process.dead = true
	_ = c.Sleep(ctx, c.upTo(sessionTimeout))
}

func (c *client) runUpgrade(ctx context.Context) error {
	plan, err := operator.PlanUpgrade(ctx, c.environment().Env)
	if err != nil {
		return err
	}
	members, err := c.Members(ctx, "")
	if err != nil {
		return err
	}
	return plan.Apply(ctx, members)
}

// awaitRise stops the faults, and waits until every partition is at the newest level.
func (c *client) awaitRise(ctx context.Context) {
	c.settle(ctx)
	c.await(ctx, "the rise", func() bool {
		return !slices.ContainsFunc(c.assignments, func(s *assignment) bool {
			return c.behind(s) || s.holder.runner.Status().Level < level.Newest
		}) && c.upgrades.risen()
	})
}
