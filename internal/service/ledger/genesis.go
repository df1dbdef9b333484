package ledger

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// genesisPrefix and the pipeline's id make the record's key. Replicas that start together each
// write a candidate, and the different keys keep compaction from removing the first.
const genesisPrefix = "genesis/"

// ErrDamaged is wrapped by the error for a genesis record that cannot be read.
var ErrDamaged = errors.New("damaged")

// Genesis is the record with which a pipeline starts. It is the first of its kind
// in partition 0 of the checkpoints topic.
type Genesis struct {
	Version       int            `json:"version"`
	Pipeline      string         `json:"pipeline"`
	ProducerID    int64          `json:"producer_id"`
	ProducerEpoch int16          `json:"producer_epoch"`
	Partitions    int32          `json:"partitions"`
	Defaults      state.Defaults `json:"defaults"`

	// By partition: where the input began and the outputs ended.
	Items      []int64 `json:"items"`
	Placements []int64 `json:"placements"`
	BinsClosed []int64 `json:"bins_closed"`
	Rejected   []int64 `json:"rejected"`

	// TopicIDs names the topics that those offsets are in. The first release wrote none.
	TopicIDs TopicIDs `json:"topic_ids,omitzero"`

	writtenBy int64 // the producer id of the record, which is -1 unless it was copied
}

// Begin returns the pipeline's genesis, and writes it if there is none. The topics must exist, and no
// runner may be using the log. Begin pins the log to the topics' present ids, and sets env.TopicIDs.
func Begin(ctx context.Context, env *Env) (g Genesis, err error) {
	if err := env.PinTopics(ctx); err != nil {
		return g, err
	}
	complete := env.WithDefaults()
	g, found, err := ReadGenesis(ctx, env.Log, env.Topics)
	if !found && err == nil {
		// Another replica may have begun meanwhile, and its events would make propose refuse.
		refusal := propose(ctx, &complete)
		g, found, err = ReadGenesis(ctx, env.Log, env.Topics)
		if !found && err == nil {
			err = cmp.Or(refusal, errors.New("the genesis record cannot be read back yet"))
		}
	}
	if err != nil {
		return g, err
	}
	return g, CheckOriginal(ctx, &complete, &g)
}

// PinTopics sets TopicIDs to the topics' present ids, and pins the log to them.
func (e *Env) PinTopics(ctx context.Context) (err error) {
	e.TopicIDs, err = ReadTopicIDs(ctx, e.Log, e.Topics)
	if err == nil {
		e.TopicIDs.Pin(e.Log, e.Topics)
	}
	return err
}

// propose appends a candidate for the genesis. Another replica's may come first.
func propose(ctx context.Context, env *Env) error {
	producer, err := env.Log.NewProducer(ctx)
	if err != nil {
		return err
	}
	g := Genesis{
		Version: level.Newest, Pipeline: fmt.Sprintf("%016x%016x", env.Runtime.Random(), env.Runtime.Random()),
		ProducerID: producer.ID, ProducerEpoch: producer.Epoch, Defaults: env.Defaults, TopicIDs: env.TopicIDs,
	}
	if err := g.readOffsets(ctx, env); err != nil {
		return err
	}
	if err := checkUnused(ctx, env, &g); err != nil {
		return err
	}
	return env.writeJSON(ctx, genesisPrefix+g.Pipeline, g)
}

// readOffsets fills in the partition count, and where the input begins and the outputs end now.
func (g *Genesis) readOffsets(ctx context.Context, env *Env) (err error) {
	if g.Partitions, err = env.Log.Partitions(ctx, env.Topics.Items); err != nil {
		return err
	}
	for index := range g.Partitions {
		start, _, err := env.Log.Offsets(ctx, kafka.Partition{Topic: env.Topics.Items, Index: index})
		if err != nil {
			return err
		}
		g.Items = append(g.Items, start)
		for i, ends := range g.outputs() {
			_, end, err := env.Log.Offsets(ctx, kafka.Partition{Topic: env.Topics.Outputs()[i], Index: index})
			if err != nil {
				return err
			}
			*ends = append(*ends, end)
		}
	}
	return nil
}

// ReadGenesis returns the pipeline's genesis, if it has one.
func ReadGenesis(ctx context.Context, log Log, topics config.Topics) (g Genesis, found bool, err error) {
	var value string
	_, err = kafka.Walk(ctx, log, kafka.Partition{Topic: topics.Checkpoints}, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		value, g.writtenBy, found = record.Value, record.Producer.ID, strings.HasPrefix(record.Key, genesisPrefix)
		return !found
	})
	if err != nil || !found {
		return g, false, err
	}
	err = json.Unmarshal([]byte(value), &g)
	switch {
	case g.Version > level.Newest:
		return g, false, fmt.Errorf("the genesis record in %s was %w: upgrade", topics.Checkpoints, state.ErrNewer)
	case err != nil || !g.whole():
		return g, false, fmt.Errorf("the genesis record in %s is %w: restore that topic, or start a new pipeline under another TOPIC_PREFIX", topics.Checkpoints, ErrDamaged)
	}
	return g, true, nil
}

// RequireGenesis is ReadGenesis for a command that needs a pipeline to have started.
func RequireGenesis(ctx context.Context, log Log, topics config.Topics) (Genesis, error) {
	g, found, err := ReadGenesis(ctx, log, topics)
	if !found && (err == nil || errors.Is(err, kafka.ErrNoTopic)) {
		err = fmt.Errorf("no pipeline has started on topic %s: check TOPIC_PREFIX", topics.Checkpoints)
	}
	return g, err
}

// Level returns the level at which the pipeline started.
func (g Genesis) Level() int {
	return max(g.Version, level.First)
}

func (g *Genesis) outputs() [OutputCount]*[]int64 {
	return [...]*[]int64{placements: &g.Placements, closings: &g.BinsClosed, Rejections: &g.Rejected}
}

func (g *Genesis) whole() bool {
	n := int(g.Partitions)
	return g.Pipeline != "" && n > 0 && len(g.Items) == n && len(g.Placements) == n && len(g.BinsClosed) == n && len(g.Rejected) == n
}

// NewState returns a partition's state before its first record.
func (g Genesis) NewState(index int32) (*state.State, error) {
	return state.New(state.Config{Level: g.Level(), Pipeline: g.Pipeline, Partition: index, Partitions: g.Partitions, Defaults: g.Defaults})
}

// Origin returns where a partition starts. One that was added later starts at 0 and has no outputs.
func (g Genesis) Origin(index, sequence int32) Position {
	p := Position{Epoch: g.ProducerEpoch}
	if index < g.Partitions {
		p.Next = g.Items[index]
		for i, ends := range g.outputs() {
			p.Outputs[i] = Cursor{Offset: (*ends)[index], Sequence: sequence}
		}
	}
	return p
}
