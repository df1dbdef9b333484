package ledger

import (
	"slices"

	"github.com/stowage/stowage/event"
)

// maxDeletions is how many superseded notes are deleted along with one new note. With the largest schema, they still fit one batch.
const maxDeletions = 100

// refusal says why an id could not be used for some records. It applies to no others, since the id may be issued later.
type refusal struct {
	ItemsID   string       `json:"items_id"` // Kafka's id of the topic that the offsets refer to
	Partition int32        `json:"partition"`
	From      int64        `json:"from"`
	Before    int64        `json:"before"`
	Reason    event.Reason `json:"reason"`
	Why       string       `json:"why"` // it goes on from the schema's name

	key string // of the note, once that has been read
}

// repeats reports whether r says all that another refusal of its id and partition does.
func (r *refusal) repeats(other *refusal) bool {
	return r.Reason == other.Reason && r.Why == other.Why && r.From <= other.From && other.Before <= r.Before
}

// refusals are those of one id in one partition that come before its first schema, in the order of their notes.
//
// A note is superseded when the next one repeats it. A record that met the first then meets the same words in the
// next, and no other note lies between them. So a reader decides alike whether or not compaction has removed the first.
type refusals []*refusal

// with returns the refusals after one more, and adds the keys of those that it supersedes to the set.
func (rs refusals) with(r *refusal, superseded map[string]int32) refusals {
	for len(rs) > 0 && r.repeats(rs[len(rs)-1]) {
		superseded[rs[len(rs)-1].key] = r.Partition
		rs = rs[:len(rs)-1]
	}
	return append(rs, r)
}

// first returns the first refusal that covers an offset, or nil.
func (rs refusals) first(offset int64) *refusal {
	i := slices.IndexFunc(rs, func(r *refusal) bool { return r.From <= offset && offset < r.Before })
	if i < 0 {
		return nil
	}
	return rs[i]
}

// deletable returns the keys of a partition's superseded notes whose tombstones have not been read.
func (s *Schemas) deletable(partition int32) (keys []string) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for key, of := range s.superseded {
		if of == partition {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys[:min(len(keys), maxDeletions)]
}
