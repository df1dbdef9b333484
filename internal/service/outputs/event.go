package outputs

import (
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Output is one of the three output topics.
type Output int

// The outputs, in the order of config.Topics.Outputs.
const (
	Placements Output = iota
	Closings
	Rejections
)

// All lists the outputs.
var All = [ledger.OutputCount]Output{Placements, Closings, Rejections}

// Offsets is a place in each output of one partition.
type Offsets [ledger.OutputCount]int64

// Event is a published event, with the few fields that say where it belongs.
type Event struct {
	Output Output
	Offset int64
	Time   event.Time // of the Kafka record, which is when its batch was sent

	Type   string
	Seq    int64        // 0 if it has none
	Source event.Source // the record that caused it, or NoSource
	JSON   string
}

// NoSource is the Source of an event that no client's record caused.
var NoSource = event.Source{Partition: -1, Offset: -1}

// EventOf reads one of the pipeline's records. The event keeps none of the record's buffer.
//
// EventOf searches the text, which is far cheaper than parsing it. That is sound because the pipeline wrote
// the text: a quote inside a string is escaped, and the client's own JSON, in meta, comes after these fields.
func EventOf(output Output, r *kafka.Record) Event {
	e := Event{Output: output, Offset: r.Offset, Time: r.Time, Source: SourceOf(r), JSON: strings.Clone(r.Value)}
	e.Type, _, _ = strings.Cut(strings.TrimPrefix(e.JSON, `{"type":"`), `"`)
	e.Seq = SeqOf(r)
	return e
}

// SourceOf returns the source of one of the pipeline's records, or NoSource.
func SourceOf(r *kafka.Record) event.Source {
	_, source, found := strings.Cut(r.Value, `,"source":{"partition":`)
	if !found {
		return NoSource
	}
	_, offset, _ := strings.Cut(source, `,"offset":`)
	return event.Source{Partition: int32(leadingNumber(source)), Offset: leadingNumber(offset)}
}

// SeqOf returns the seq of one of the pipeline's records, or 0 if it has none.
func SeqOf(r *kafka.Record) int64 {
	_, seq, _ := strings.Cut(r.Value, `,"seq":`)
	return leadingNumber(seq)
}

func leadingNumber(text string) (n int64) {
	for i := 0; i < len(text) && '0' <= text[i] && text[i] <= '9'; i++ {
		n = n*10 + int64(text[i]-'0')
	}
	return n
}
