package kafka

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// NoLimit is the limit of a walk that goes on until the leader answers that it has no more records.
const NoLimit = math.MaxInt64

// Scanner is the part of a Client that Walk uses.
type Scanner interface {
	Offsets(ctx context.Context, p Partition) (start, end int64, err error)
	Scan(p Partition, offset int64) Reader
}

// Walk is WalkReader on a Scan of a partition. It begins at the partition's start if retention has
// deleted from. If retention overtakes the walk after that, the error is ErrOutOfRange.
func Walk(ctx context.Context, log Scanner, p Partition, from, limit int64, visit func(*Record) bool) (next int64, err error) {
	start, _, err := log.Offsets(ctx, p)
	if err != nil {
		return from, err
	}
	from = max(from, start)
	return WalkReader(ctx, log.Scan(p, from), from, limit, visit)
}

// WalkReader visits the records of a reader that is at the offset from, and closes the reader. It stops
// before limit, at the end of the readable records, or at a record for which visit returns false.
// It returns the offset to go on from, also with an error. After a false, that is the record's own.
func WalkReader(ctx context.Context, reader Reader, from, limit int64, visit func(*Record) bool) (next int64, err error) {
	defer reader.Close()
	for next = from; next < limit; {
		chunk, err := reader.Read(ctx, 0)
		if err != nil {
			return next, err
		}
		for i := range chunk.Records {
			record := &chunk.Records[i]
			if record.Offset >= limit || !visit(record) {
				return min(record.Offset, limit), nil
			}
		}
		next = min(chunk.Next, limit)
		if chunk.AtEnd() {
			break
		}
	}
	return next, nil
}

// AtEnd reports whether a chunk is the leader's answer that there are no more records. From a
// Scan, that answer is fresh.
func (c Chunk) AtEnd() bool { return len(c.Records) == 0 && c.Next >= c.End }

// Extent is the offsets of a partition from Start to before End.
type Extent struct {
	Partition

	Start, End int64
}

// Extents returns what each partition of a topic now holds.
func (c *Client) Extents(ctx context.Context, topic string) ([]Extent, error) {
	count, err := c.Partitions(ctx, topic)
	if err != nil {
		return nil, err
	}
	extents := make([]Extent, count)
	for index := range count {
		e := &extents[index]
		e.Partition = Partition{Topic: topic, Index: index}
		e.Start, e.End, err = c.Offsets(ctx, e.Partition)
		if err != nil {
			return nil, err
		}
	}
	return extents, nil
}

// Visit is Walk for a reader of whatever is left: it visits every record before limit that
// retention does not delete first. Its error names the partition.
func (c *Client) Visit(ctx context.Context, p Partition, from, limit int64, visit func(*Record)) (next int64, err error) {
	for from < limit {
		next, err = Walk(ctx, c, p, from, limit, func(record *Record) bool {
			visit(record)
			return true
		})
		if err == nil {
			return next, nil
		}
		overtaken := errors.Is(err, ErrOutOfRange) && c.startsAfter(ctx, p, next)
		if !overtaken {
			return next, fmt.Errorf("read %s: %w", p, err)
		}
		from = next
	}
	return from, nil
}

func (c *Client) startsAfter(ctx context.Context, p Partition, offset int64) bool {
	start, _, err := c.Offsets(ctx, p)
	return err == nil && start > offset
}
