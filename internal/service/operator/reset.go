// Package operator changes a pipeline from outside its packing loop: it resets a halted partition, and raises the level.
package operator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Reset is a plan to bring a halted partition back. It fences the outputs against the old epoch,
// and writes a checkpoint of the next epoch, which every recovery then prefers to the older ones.
type Reset struct {
	env     ledger.Env
	genesis ledger.Genesis
	upgrade Upgrade
	index   int32
	halt    kafka.Commit // what the owner committed when it halted
	ledger.Snapshot

	reached  int64             // the offset after the last input record that is known to have been read
	topics   ledger.TopicsNote // of the snapshot
	losses   []string
	unfenced error
}

// PlanReset works out a reset, and changes nothing. It refuses a partition that has
// not halted, or that a newer release has stored. Below the newest level it refuses beside an older replica.
func PlanReset(ctx context.Context, env ledger.Env, index int32) (r *Reset, err error) {
	r = &Reset{env: env.WithDefaults(), index: index}
	if r.genesis, err = ledger.RequireGenesis(ctx, env.Log, env.Topics); err != nil {
		return nil, err
	}
	if err := r.env.PinTopics(ctx); err != nil {
		return nil, err
	}
	if err := ledger.CheckOriginal(ctx, &r.env, &r.genesis); err != nil {
		return nil, err
	}
	if err := r.readHalt(ctx); err != nil {
		return nil, err
	}
	if err := r.readLevels(ctx); err != nil {
		return nil, err
	}
	if _, err := r.checkMembers(ctx); err != nil {
		return nil, err
	}
	return r, r.plan(ctx)
}

func (r *Reset) readLevels(ctx context.Context) error {
	levels, err := ledger.ReadLevels(ctx, r.env.Log, r.env.Topics, r.genesis)
	r.upgrade = Upgrade{Levels: levels, env: r.env, genesis: r.genesis}
	return err
}

// RaisesLevel reports whether Apply first raises the pipeline to the newest level, as it must
// before it can write a checkpoint.
func (r *Reset) RaisesLevel() bool { return r.upgrade.Reached < level.Newest }

// checkMembers returns the group's members if the level must rise, and an error if one of them forbids that.
func (r *Reset) checkMembers(ctx context.Context) ([]kafka.Member, error) {
	if !r.RaisesLevel() {
		return nil, nil
	}
	members, err := readMembers(ctx, &r.env)
	if err != nil {
		return nil, err
	}
	if older := describeOlder(members); older != nil {
		return nil, fmt.Errorf("a reset by this release raises the pipeline to level %d, which these replicas in group %s cannot run:\n  %s\n"+
			"Run `stowage reset` of their release instead, or replace them with this one and run this again",
			level.Newest, r.env.Group, strings.Join(older, "\n  "))
	}
	return members, nil
}

func (r *Reset) raiseLevel(ctx context.Context) error {
	members, err := r.checkMembers(ctx)
	if err != nil || !r.RaisesLevel() {
		return err
	}
	if err := r.upgrade.Apply(ctx, members); err != nil {
		return err
	}
	return r.upgrade.Update(ctx, r.env.Log, r.env.Topics, r.genesis)
}

// readHalt returns an error unless the partition's owner has committed that it needs a reset.
func (r *Reset) readHalt(ctx context.Context) error {
	commits, err := r.env.Log.Committed(ctx, r.env.Group, r.env.Topics.Items)
	if err != nil {
		return err
	}
	r.halt = commits[r.index]
	switch _, halted, needsReset := ledger.HaltedEpoch(r.halt); {
	case !halted:
		return fmt.Errorf("partition %d has not halted, as far as group %s shows: check the number against the consumer's log, and KAFKA_GROUP. "+
			"If it has just moved to another replica, try again a few seconds after that one logs the halt", r.index, r.env.Group)
	case !needsReset:
		return r.errNewer()
	}
	return nil
}

func (r *Reset) errNewer() error {
	return fmt.Errorf("partition %d has state from a newer release: upgrade the consumer and this command instead", r.index)
}

// loadHalted returns the partition's newest snapshot, if that is of the epoch which halted.
func (r *Reset) loadHalted(ctx context.Context) (*ledger.Recovery, error) {
	recovered, err := ledger.Load(ctx, &r.env, &r.genesis, r.index)
	_, newer := errors.AsType[*ledger.HaltError](err)
	switch epoch, _, _ := ledger.HaltedEpoch(r.halt); {
	case newer:
		return nil, r.errNewer()
	case err != nil:
		return nil, err
	case recovered.Epoch > epoch:
		return nil, fmt.Errorf("partition %d has been reset already: it goes on once a consumer owns it", r.index)
	}
	return recovered, nil
}

// plan works out the checkpoint to write, from the newest snapshot and what the topics hold now.
func (r *Reset) plan(ctx context.Context) error {
	recovered, err := r.loadHalted(ctx)
	if err != nil {
		return err
	}
	r.Snapshot, r.topics, r.reached, r.losses = recovered.Snapshot, recovered.Topics, r.halt.Offset, nil
	if r.RaisesLevel() {
		r.losses = append(r.losses, fmt.Sprintf("The whole pipeline first rises from level %d to level %d, so no earlier release can take it back.", r.upgrade.Reached, level.Newest))
	}
	if err := r.keepPublished(ctx); err != nil {
		return err
	}
	if err := r.findInput(ctx); err != nil {
		return err
	}
	if r.Epoch == math.MaxInt16 {
		return fmt.Errorf("partition %d has used all its epochs: start a new pipeline under another TOPIC_PREFIX", r.index)
	}
	r.Epoch++
	return nil
}

func (r *Reset) items() kafka.Partition {
	return kafka.Partition{Topic: r.env.Topics.Items, Index: r.index}
}

// replaced reports whether a topic is another one than the snapshot's offsets refer to.
func (r *Reset) replaced(topic string) bool {
	return slices.ContainsFunc(r.topics.IDs.ReplacedIn(r.env.TopicIDs, r.env.Topics), func(t ledger.ReplacedError) bool { return t.Topic == topic })
}

// findInput chooses the offset at which packing goes on: the snapshot's, or the nearest that the input allows.
func (r *Reset) findInput(ctx context.Context) error {
	const mostPadding = 10_000_000
	start, end, err := r.env.Log.Offsets(ctx, r.items())
	r.reached = max(r.reached, r.Next)
	switch {
	case err != nil:
		return err
	case r.replaced(r.env.Topics.Items):
		r.losses = append(r.losses, fmt.Sprintf("%s is a new topic, and is packed from offset %d. Records in the old one that have no answer get none: send them again. "+
			"From now on an event's source names a record of the new topic, and may equal the source of an earlier event.", r.items(), start))
		r.Next = start
		r.State.ForgetInput()
	case r.reached > end+mostPadding:
		return fmt.Errorf("%s has lost its last %d records, too many to fill in: start a new pipeline under another TOPIC_PREFIX", r.items(), r.reached-end)
	case r.reached > end:
		r.losses = append(r.losses, fmt.Sprintf("%s has lost records that were read. It is filled with empty ticks up to offset %d, so that no offset names two records. "+
			"Records from offset %d up to there that have no answer get none: send them again.", r.items(), r.reached, min(r.Next, end)))
		r.Next = r.reached
	case r.Next < start:
		r.losses = append(r.losses, fmt.Sprintf("Offsets %d to %d of %s were deleted. Items there that have no answer get none, "+
			"and settings changed there are lost: send them again.", r.Next, start-1, r.items()))
		r.Next = start
	default:
		r.losses = append(r.losses, fmt.Sprintf("%s is read again from offset %d, and records with an answer are passed over. "+
			"If the last owner died while publishing, a tenant's seq may have a gap: `stowage audit` finds it.", r.items(), r.Next))
	}
	return nil
}

// Losses returns what the reset gives up, as sentences for the operator.
func (r *Reset) Losses() []string { return r.losses }

// Unfenced returns, after Apply, why the outputs could not be fenced beforehand, or nil. Each is then
// fenced by its first new event. Until that, an old owner that was paused can still write to it.
func (r *Reset) Unfenced() error { return r.unfenced }

// Apply raises the level if need be, fences the outputs and writes the checkpoint. The partition's owner sees it within seconds.
// If it is interrupted the partition stays halted, and a new plan can be applied.
func (r *Reset) Apply(ctx context.Context) error {
	if err := r.readHalt(ctx); err != nil {
		return err
	}
	r.State = nil // the plan is made again below, and a state can take hundreds of megabytes
	if _, err := r.loadHalted(ctx); err != nil {
		return err
	}
	if err := r.raiseLevel(ctx); err != nil {
		return err
	}
	if err := r.fence(ctx); errors.Is(err, kafka.ErrDenied) {
		r.unfenced = err
	} else if err != nil {
		return err
	}
	// An old owner may have published more since the plan was made. From now on it cannot.
	fenced := r.Epoch
	if err := r.plan(ctx); err != nil {
		return err
	}
	if r.Epoch != fenced {
		return fmt.Errorf("partition %d has changed its epoch meanwhile, perhaps by another reset: run this again", r.index)
	}
	if err := r.pad(ctx); err != nil {
		return err
	}
	if err := r.raiseState(ctx); err != nil {
		return err
	}
	s := ledger.NewStore(&r.env, &r.genesis, r.index)
	if err := s.WriteNote(ctx, r.Epoch, r.nextNote()); err != nil {
		return err
	}
	data, release := r.Encode()
	defer release()
	return s.Write(ctx, s.NewID(r.Position, data), data)
}

// raiseState takes the state to the newest level, unless the upgrade record is still ahead of it. The records before that
// must be read again at their own level: another may send one to another home, which would answer it twice or take it for a repeat.
func (r *Reset) raiseState(ctx context.Context) error {
	if r.State.Level() == level.Newest {
		return nil
	}
	if r.replaced(r.env.Topics.Items) { // no record of the new topic has been read yet
		r.State.Upgrade(level.Newest)
		return nil
	}
	risenAt, err := ledger.ReadRise(ctx, &r.env, &r.genesis, r.index)
	if err != nil {
		return err
	}
	upgradeRecord, ahead, repeated := string(r.State.UpgradeRecord()), false, false
	_, err = kafka.Walk(ctx, r.env.Log, r.items(), r.Next, kafka.NoLimit, func(record *kafka.Record) bool {
		ahead = record.Value == upgradeRecord
		repeated = ahead && record.Offset > risenAt // the one that raised the level is among those deleted
		return !ahead
	})
	if err == nil && (!ahead || repeated) {
		r.State.Upgrade(level.Newest)
	}
	return err
}

// nextNote returns the topics note for the new epoch.
func (r *Reset) nextNote() ledger.TopicsNote {
	note := r.topics
	if note.IDs.ReplacedIn(r.env.TopicIDs, r.env.Topics) != nil {
		note.NewInput, note.OutputsFrom = note.NewInput || r.replaced(r.env.Topics.Items), nil
		for _, output := range r.Outputs {
			note.OutputsFrom = append(note.OutputsFrom, output.Offset)
		}
	}
	note.IDs = r.env.TopicIDs
	return note
}

func (r *Reset) fence(ctx context.Context) error {
	if r.index >= r.genesis.Partitions {
		return nil // it has no outputs
	}
	for _, topic := range r.env.Topics.Outputs() {
		if err := r.env.Log.Fence(ctx, kafka.Partition{Topic: topic, Index: r.index}, kafka.Producer{ID: r.genesis.ProducerID, Epoch: r.Epoch}); err != nil {
			return err
		}
	}
	return nil
}

// pad appends ticks that do nothing, until the input reaches the offset at which packing goes on.
func (r *Reset) pad(ctx context.Context) error {
	_, end, err := r.env.Log.Offsets(ctx, r.items())
	nothing := r.State.TickRecord(0)
	for err == nil && end < r.Next {
		var batch kafka.Batch
		for end+int64(batch.Len()) < r.Next && batch.Fits("", nothing) {
			batch.Add("", nothing)
		}
		end, err = r.env.Send(ctx, r.items(), &batch)
		end += int64(batch.Len())
	}
	return err
}
