package audit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

// A read is tried for long enough to outlast a change of leader.
const (
	readAttempts = 20
	readPause    = 500 * time.Millisecond
)

// extent is the part of a partition that the audit covers.
type extent struct {
	kafka.Partition

	start, end int64
	trimmed    bool // retention has deleted some of what the pipeline read or wrote
	blocked    bool // an open transaction hides the records from end on
}

// measure returns what a partition now holds from the pipeline's first offset on.
func (a *auditor) measure(ctx context.Context, topic string, index int32, first int64) (*extent, error) {
	p := kafka.Partition{Topic: topic, Index: index}
	start, end, err := a.Log.Offsets(ctx, p)
	return &extent{Partition: p, start: max(start, first), end: end, trimmed: start > first}, err
}

// read visits the records of an extent with a reader that is at its start, and closes it.
func (a *auditor) read(ctx context.Context, e *extent, reader kafka.Reader, visit func(*kafka.Record)) error {
	next, err := kafka.WalkReader(ctx, patientReader{reader, a.Progress}, e.start, e.end, func(record *kafka.Record) bool {
		visit(record)
		return true
	})
	if err != nil {
		return fmt.Errorf("read %s: %w", e.Partition, err)
	}
	if next < e.end {
		e.end, e.blocked = next, true
	}
	return nil
}

// patientReader waits for records, tries a failed read again, and tells progress of the records, unless progress is nil.
type patientReader struct {
	kafka.Reader

	progress func(records int64)
}

func (r patientReader) Read(ctx context.Context, _ time.Duration) (kafka.Chunk, error) {
	for attempt := 1; ; attempt++ {
		chunk, err := r.Reader.Read(ctx, readPause)
		if r.progress != nil {
			r.progress(int64(len(chunk.Records)))
		}
		final := ctx.Err() != nil || errors.Is(err, kafka.ErrOutOfRange) || errors.Is(err, kafka.ErrDenied)
		if err == nil || final || attempt == readAttempts {
			return chunk, err
		}
		time.Sleep(readPause)
	}
}
