package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/state"
)

// CheckpointID identifies one attempt to write a checkpoint. Its random nonce keeps two
// writers' chunks apart, so that compaction never replaces one with the other.
type CheckpointID struct {
	Rank

	nonce  uint64
	chunks int
}

// keyFormat holds the partition, the rank, the nonce, the count of chunks and this
// one's number. It is the same in every release.
const keyFormat = "checkpoint/%d/%d-%d-%d/%x/%d/%d"

// Store reads and writes one partition's checkpoints. A partition that was added later has no
// checkpoints partition of its own, and shares the one of its number modulo the genesis's count.
type Store struct {
	env        *Env
	pipeline   string
	index      int32
	Partition  kafka.Partition
	notePrefix string // of the keys of its topics notes
}

// NewStore returns the store of one partition of the items topic.
func NewStore(env *Env, g *Genesis, index int32) Store {
	return Store{env, g.Pipeline, index, kafka.Partition{Topic: env.Topics.Checkpoints, Index: index % g.Partitions}, fmt.Sprintf(topicsKeyFormat, g.Pipeline, index)}
}

func (s Store) key(id CheckpointID, chunk int) string {
	return fmt.Sprintf(keyFormat, s.index, id.Epoch, id.Next, id.outputs, id.nonce, id.chunks, chunk)
}

func (s Store) parseKey(key string) (id CheckpointID, chunk int, ok bool) {
	const mostChunks = 1 << 16
	var index int32
	_, err := fmt.Sscanf(key, keyFormat, &index, &id.Epoch, &id.Next, &id.outputs, &id.nonce, &id.chunks, &chunk)
	return id, chunk, err == nil && index == s.index && chunk >= 0 && chunk < id.chunks && id.chunks <= mostChunks
}

// mostHeldChunks is the size up to which a read of the topic holds a checkpoint's bytes. The topic may have
// several, of hundreds of megabytes each, so a larger one is read a second time if it is needed.
const mostHeldChunks = 16

// checkpoint has the chunks that the topic has of one checkpoint. Some may be missing.
type checkpoint struct {
	id      CheckpointID
	chunks  map[int]storedChunk
	from    int64 // no chunk lies before this offset
	written time.Time
}

type storedChunk struct {
	length int
	value  string // empty in a checkpoint of over mostHeldChunks
}

func (c *checkpoint) add(number int, value string) {
	chunk := storedChunk{length: len(value)}
	if c.id.chunks <= mostHeldChunks {
		chunk.value = value
	}
	c.chunks[number] = chunk
}

func (c *checkpoint) whole() bool { return len(c.chunks) == c.id.chunks }

// join returns the snapshot in a whole checkpoint.
func (s Store) join(ctx context.Context, c *checkpoint) ([]byte, error) {
	length := 0
	for _, chunk := range c.chunks {
		length += chunk.length
	}
	data, unread := make([]byte, length), map[int][]byte{}
	rest := data
	for number := range c.id.chunks {
		chunk := c.chunks[number]
		copy(rest, chunk.value)
		if chunk.value == "" {
			unread[number] = rest[:chunk.length]
		}
		rest = rest[chunk.length:]
	}
	if len(unread) == 0 {
		return data, nil
	}
	_, err := kafka.Walk(ctx, s.env.Log, s.Partition, c.from, kafka.NoLimit, func(record *kafka.Record) bool {
		id, number, ok := s.parseKey(record.Key)
		if ok && id == c.id && record.Value != "" {
			copy(unread[number], record.Value)
			delete(unread, number)
		}
		return len(unread) > 0
	})
	if err == nil && len(unread) > 0 {
		err = errors.New("a newer checkpoint replaced the one that was being read")
	}
	return data, err
}

// storeContents is what the checkpoints topic holds for one partition.
type storeContents struct {
	checkpoints []*checkpoint        // those that are not deleted, newest first
	notes       map[int16]TopicsNote // by epoch
	end         int64                // the offset after them
}

// epoch returns that of the newest whole checkpoint, or else the genesis's.
func (c storeContents) epoch(g *Genesis) int16 {
	for _, stored := range c.checkpoints {
		if stored.whole() {
			return stored.id.Epoch
		}
	}
	return g.ProducerEpoch
}

func (s Store) read(ctx context.Context) (storeContents, error) {
	found, notes := map[CheckpointID]*checkpoint{}, map[int16]TopicsNote{}
	end, err := kafka.Walk(ctx, s.env.Log, s.Partition, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		if epoch, note, ok := s.parseNote(record); ok {
			if earlier, noted := notes[epoch]; !noted || s.outdated(note) <= s.outdated(earlier) {
				notes[epoch] = note
			}
		}
		id, chunk, ok := s.parseKey(record.Key)
		switch c := found[id]; {
		case !ok:
		case record.Value == "" && c != nil:
			delete(c.chunks, chunk)
			if len(c.chunks) == 0 {
				delete(found, id)
			}
		case record.Value == "":
		case c != nil:
			c.add(chunk, record.Value)
		default:
			found[id] = &checkpoint{id, map[int]storedChunk{}, record.Offset, time.UnixMilli(int64(record.Time))}
			found[id].add(chunk, record.Value)
		}
		return true
	})
	checkpoints := slices.SortedFunc(maps.Values(found), func(a, b *checkpoint) int {
		return cmp.Or(b.id.Compare(a.id.Rank), cmp.Compare(a.id.nonce, b.id.nonce))
	})
	return storeContents{checkpoints, notes, end}, err
}

// HasBeyond reports whether the last chunk of a checkpoint of higher rank lies at or after an offset.
// It also returns the offset from which to look next time.
func (s Store) HasBeyond(ctx context.Context, from int64, than Rank) (found bool, next int64, err error) {
	next, err = kafka.Walk(ctx, s.env.Log, s.Partition, from, kafka.NoLimit, func(record *kafka.Record) bool {
		id, chunk, ok := s.parseKey(record.Key)
		found = ok && id.Compare(than) > 0 && chunk == id.chunks-1 && record.Value != ""
		return !found
	})
	return found, next, err
}

// CheckRestores returns an error unless a recovery of this partition could restore the encoded snapshot.
func (s Store) CheckRestores(data []byte) error {
	opened, err := openSnapshot(data)
	if err == nil {
		_, err = opened.restore(s.pipeline, s.index)
	}
	return err
}

// NewID returns the id under which to write a snapshot.
func (s Store) NewID(at Position, data []byte) CheckpointID {
	return CheckpointID{at.Rank(), s.env.Runtime.Random(), (len(data) + s.env.ChunkBytes - 1) / s.env.ChunkBytes}
}

func (s Store) Write(ctx context.Context, id CheckpointID, data []byte) error {
	var batch kafka.Batch
	for i := range id.chunks {
		batch.Reset()
		batch.Add(s.key(id, i), data[i*s.env.ChunkBytes:min((i+1)*s.env.ChunkBytes, len(data))])
		if _, err := s.env.Send(ctx, s.Partition, &batch); err != nil {
			return fmt.Errorf("write a checkpoint: %w", err)
		}
	}
	return nil
}

// Prune deletes the known checkpoints that rank below whole, which the caller must have
// written completely. It returns those that are left, including any that it failed to delete.
func (s Store) Prune(ctx context.Context, known []CheckpointID, whole Rank) []CheckpointID {
	var kept []CheckpointID
	for _, id := range known {
		if id.Compare(whole) >= 0 || s.delete(ctx, id) != nil {
			kept = append(kept, id)
		}
	}
	return kept
}

func (s Store) delete(ctx context.Context, id CheckpointID) error {
	const keysInBatch = 1024
	var batch kafka.Batch
	for i := range id.chunks {
		batch.Add(s.key(id, i), nil)
		if batch.Len() < keysInBatch && i < id.chunks-1 {
			continue
		}
		if _, err := s.env.Send(ctx, s.Partition, &batch); err != nil {
			return err
		}
		batch.Reset()
	}
	return nil
}

// Epoch returns the epoch of a partition's newest whole checkpoint. It is above the
// genesis's after a reset.
func Epoch(ctx context.Context, log Log, topics config.Topics, g Genesis, index int32) (int16, error) {
	stored, err := NewStore(&Env{Log: log, Topics: topics}, &g, index).read(ctx)
	return stored.epoch(&g), err
}

// LastCheckpoint returns the position of a partition's newest checkpoint whose checksum is right, or else its origin.
func LastCheckpoint(ctx context.Context, env *Env, g *Genesis, index int32) (Position, error) {
	last, err := lastStored(ctx, env, g, index)
	return last.Position, err
}

// LastOrders is [LastCheckpoint] that also visits the orders in that checkpoint, as [state.VisitOrders] does.
func LastOrders(ctx context.Context, env *Env, g *Genesis, index int32, visit func(tenant, id string, offset int64)) (Position, error) {
	last, err := lastStored(ctx, env, g, index)
	if err == nil && last.body != nil {
		err = state.VisitOrders(last.body, visit)
	}
	return last.Position, err
}

func lastStored(ctx context.Context, env *Env, g *Genesis, index int32) (stored, error) {
	store := NewStore(env, g, index)
	contents, err := store.read(ctx)
	if err != nil {
		return stored{}, err
	}
	for _, c := range contents.checkpoints {
		if !c.whole() {
			continue
		}
		data, err := store.join(ctx, c)
		if err != nil {
			return stored{}, err
		}
		if s, err := openSnapshot(data); err == nil {
			return s, nil
		}
	}
	return stored{Position: g.Origin(index, env.FirstSequence)}, nil
}
