package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// TopicIDs holds Kafka's id of each topic. An offset means something only together with that id,
// because a topic that is deleted and made again keeps its name. An id is "" if it is unknown.
type TopicIDs struct {
	Items       string `json:"items"`
	Placements  string `json:"placements"`
	BinsClosed  string `json:"bins_closed"`
	Rejected    string `json:"rejected"`
	Checkpoints string `json:"checkpoints"`
}

type namedID struct {
	topic string
	id    *string
}

func (t *TopicIDs) named(names config.Topics) []namedID {
	return []namedID{
		{names.Items, &t.Items},
		{names.Placements, &t.Placements},
		{names.BinsClosed, &t.BinsClosed},
		{names.Rejected, &t.Rejected},
		{names.Checkpoints, &t.Checkpoints},
	}
}

// ReadTopicIDs asks the cluster for the topics' present ids. The error wraps [kafka.ErrNoTopic] if one is missing.
func ReadTopicIDs(ctx context.Context, log Log, names config.Topics) (ids TopicIDs, err error) {
	for _, n := range ids.named(names) {
		if *n.id, err = log.TopicID(ctx, n.topic); err != nil {
			return TopicIDs{}, err
		}
	}
	return ids, nil
}

// Pin makes the log refuse to read or write a topic that has another id. The zero value removes
// the pins. No [Runner] may be using the log meanwhile.
func (t TopicIDs) Pin(log Log, names config.Topics) {
	for _, n := range t.named(names) {
		log.Pin(n.topic, *n.id)
	}
}

// ReplacedError says that a topic's id has changed.
type ReplacedError struct{ Topic, Was, Is string }

func (r ReplacedError) Error() string {
	return fmt.Sprintf("topic %s was deleted and made again: its id is %s, and was %s", r.Topic, r.Is, r.Was)
}

// Unwrap returns [kafka.ErrTopicReplaced].
func (ReplacedError) Unwrap() error { return kafka.ErrTopicReplaced }

// ReplacedIn returns the topics that have another id in now. An unknown id matches any.
func (t TopicIDs) ReplacedIn(now TopicIDs, names config.Topics) (replaced []ReplacedError) {
	present := now.named(names)
	for i, n := range t.named(names) {
		if was, is := *n.id, *present[i].id; differ(was, is) {
			replaced = append(replaced, ReplacedError{n.topic, was, is})
		}
	}
	return replaced
}

func differ(id, other string) bool { return id != "" && other != "" && id != other }

// A topics note says which topics the offsets in a partition's snapshots of one epoch refer to. It
// lies among the partition's checkpoints. Each reset writes
// one. Before the first reset the genesis has the ids, unless the first release wrote it or the
// partition was added later: then the first owner that finds no note writes one.
//
// An owner that was paused may write its note after a topic has been replaced, and after the next owner's note.
// So the key ends with a checksum of the ids, which keeps both notes from compaction, and the less outdated one counts.
const topicsKeyFormat = "topics/%s/%d/" // the pipeline and the partition; the epoch and the checksum follow

// TopicsNote is the content of a topics note.
type TopicsNote struct {
	IDs TopicIDs `json:"ids"`
	// OutputsFrom has each output's end at the last reset onto a new topic, if there was one.
	// NewInput says that the items topic has been replaced at some time. Only an audit needs them.
	OutputsFrom []int64 `json:"outputs_from,omitempty"`
	NewInput    bool    `json:"new_input,omitempty"`
}

// noteFor returns a partition's note for an epoch. Its ids are unknown if none are on record.
func (c storeContents) noteFor(g *Genesis, index int32, epoch int16) TopicsNote {
	note, noted := c.notes[epoch]
	if !noted && epoch == g.ProducerEpoch && index < g.Partitions {
		note.IDs = g.TopicIDs
	}
	return note
}

// outdated counts the note's topics that have been replaced since.
func (s Store) outdated(note TopicsNote) int {
	return len(note.IDs.ReplacedIn(s.env.TopicIDs, s.env.Topics))
}

// parseNote returns the epoch and the content of a record that is one of this partition's topics notes.
func (s Store) parseNote(record *kafka.Record) (epoch int16, note TopicsNote, ok bool) {
	number, ours := strings.CutPrefix(record.Key, s.notePrefix)
	if !ours {
		return 0, note, false
	}
	number, _, _ = strings.Cut(number, "/")
	parsed, err := strconv.ParseInt(number, 10, 16)
	return int16(parsed), note, err == nil && json.Unmarshal([]byte(record.Value), &note) == nil && len(note.OutputsFrom) <= OutputCount
}

// WriteNote records the partition's topics note for an epoch.
func (s Store) WriteNote(ctx context.Context, epoch int16, note TopicsNote) error {
	value, err := json.Marshal(note)
	if err == nil {
		key := fmt.Sprintf("%s%d/%08x", s.notePrefix, epoch, crc32.Checksum(fmt.Append(nil, note.IDs), castagnoli))
		_, err = s.env.SendOne(ctx, s.Partition, key, value)
	}
	return err
}

// CheckTopics returns a halt if the recovered snapshot's offsets refer to a topic that has been replaced.
// If no ids are on record for its epoch, it records the present ones.
func CheckTopics(ctx context.Context, env *Env, store Store, r *Recovery) error {
	replaced := r.Topics.IDs.ReplacedIn(env.TopicIDs, env.Topics)
	if replaced == nil && (r.Topics.IDs != TopicIDs{} || env.TopicIDs == TopicIDs{}) {
		return nil
	}
	// This replica's own ids may be the ones that are out of date.
	now, err := ReadTopicIDs(ctx, env.Log, env.Topics)
	if err != nil {
		return err
	}
	if stale := env.TopicIDs.ReplacedIn(now, env.Topics); stale != nil {
		return stale[0]
	}
	if replaced == nil {
		return store.WriteNote(ctx, r.Epoch, TopicsNote{IDs: now})
	}
	var causes []string
	for _, replacement := range replaced {
		causes = append(causes, replacement.Error())
	}
	halt := &HaltError{cause: errors.New(strings.Join(causes, "; ")), NewInput: differ(r.Topics.IDs.Items, now.Items)}
	if halt.NewInput {
		if halt.InputStart, _, err = env.Log.Offsets(ctx, kafka.Partition{Topic: env.Topics.Items, Index: store.index}); err != nil {
			return err
		}
	}
	return halt
}
