package send

import (
	"sort"

	"github.com/stowage/stowage/event"
)

// SentRecords notes the records that a Sender has sent and where they lie, so that their answers can
// be told from those of others. It keeps 8 bytes for each item. The zero value is empty.
type SentRecords struct {
	partitions map[int32]*sentPartition
	tenants    map[string]int32 // each one's partition

	records, commands int64 // how many were sent; the commands are among the records
}

// sentPartition is what was sent to one partition of the items topic.
type sentPartition struct {
	records  []sentRecord
	commands []sentCommand // of the records
	batches  []sentBatch   // that Kafka has acknowledged
	deleted  int           // how many of the first records retention has deleted, once noteDeleted has looked
}

type sentRecord struct {
	line     int32
	kind     event.Kind
	answered bool
}

type sentCommand struct {
	index int // among the partition's records
	scope scope
}

// sentBatch says that a partition's records from first to before end lie at consecutive offsets.
type sentBatch struct {
	offset     int64
	first, end int
}

func (b sentBatch) endOffset() int64 { return b.offset + int64(b.end-b.first) }

func (s *SentRecords) add(partition int32, line int, tenant string, record *event.Record) {
	if s.partitions == nil {
		s.partitions, s.tenants = map[int32]*sentPartition{}, map[string]int32{}
	}
	p := s.partitions[partition]
	if p == nil {
		p = new(sentPartition)
		s.partitions[partition] = p
	}
	if record.Kind.IsCommand() {
		p.commands = append(p.commands, sentCommand{len(p.records), scopeOf(record)})
		s.commands++
	}
	p.records = append(p.records, sentRecord{line: int32(line), kind: record.Kind})
	s.records++
	s.tenants[tenant] = partition
}

// written notes the offset of a batch with all the records that were added since the last.
func (s *SentRecords) written(partition int32, offset int64) {
	p := s.partitions[partition]
	p.batches = append(p.batches, sentBatch{offset, p.lastBatch().end, len(p.records)})
}

func (p *sentPartition) lastBatch() sentBatch {
	if len(p.batches) == 0 {
		return sentBatch{}
	}
	return p.batches[len(p.batches)-1]
}

// at returns the record that was sent to a source, or nil if another sender wrote there.
func (s *SentRecords) at(source *event.Source) *sentRecord {
	if source == nil || s.partitions[source.Partition] == nil {
		return nil
	}
	p := s.partitions[source.Partition]
	i := sort.Search(len(p.batches), func(i int) bool { return p.batches[i].endOffset() > source.Offset })
	if i == len(p.batches) || source.Offset < p.batches[i].offset {
		return nil
	}
	return &p.records[p.batches[i].first+int(source.Offset-p.batches[i].offset)]
}

// isMixed reports whether commands were sent together with other records.
func (s *SentRecords) isMixed() bool { return 0 < s.commands && s.commands < s.records }
