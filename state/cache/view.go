package cache

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/state"
)

// A view is a hash, with two fields for its mark and two for each tenant, and a sorted set of the
// tenants' names for paging. A name is never part of a key.
const (
	viewKey      = "view"
	namesKey     = "names"
	summaryField = "summary:"
	binsField    = "bins:"
	commonField  = "common"

	// tenantsPerCommand keeps a command's arguments far below the number that Redis accepts.
	tenantsPerCommand = 1000
)

// ErrNoView means that Redis holds no view to read or to add to. The partition's owner
// then stores a whole one.
var ErrNoView = errors.New("no view of the tenants is in Redis")

// pipelineKey holds a recent Mark of any partition, from which readers learn the pipeline and its size.
func (c *Cache) pipelineKey() string { return keyPrefix + c.namespace + ":pipeline" }

// complete reports whether a view's two keys agree. They do not after Redis evicts one.
func complete(fields, names *redis.IntCmd) bool { return fields.Val() == 2+2*names.Val() }

// StoreView writes tenants to the partition's view, unless the stored one is newer. If whole,
// they replace it. Otherwise they are those that changed since the last StoreView that
// succeeded, and the error is ErrNoView if Redis has lost anything written up to then.
func (c *Cache) StoreView(ctx context.Context, partition int32, mark Mark, tenants []state.Tenant, whole bool) error {
	view, names := c.key(partition, viewKey), c.key(partition, namesKey)
	err := c.swap(ctx, view, mark, func(tx *redis.Tx, stored Mark) error {
		if !whole {
			fieldCount, nameCount := tx.HLen(ctx, view), tx.ZCard(ctx, names)
			if err := failure(fieldCount, nameCount); err != nil {
				return err
			}
			if !c.current(view, stored, mark.Pipeline) || stored.Epoch != mark.Epoch || !complete(fieldCount, nameCount) {
				return ErrNoView
			}
		}
		buffer := buffers.Get().(*[]byte)
		defer keepIfSmall(buffer)
		*buffer = (*buffer)[:0]
		return transact(ctx, tx, func(p redis.Pipeliner) {
			if whole {
				p.Unlink(ctx, view, names)
			}
			p.HSet(ctx, view, markField, mark.text(), commonField, appendCommon(nil, &mark))
			for batch := range slices.Chunk(tenants, tenantsPerCommand) {
				fields, members := encodeBatch(buffer, batch)
				p.HSet(ctx, view, fields...)
				p.ZAdd(ctx, names, members...)
			}
			p.PExpire(ctx, view, lifetime)
			p.PExpire(ctx, names, lifetime)
		})
	})
	if err == nil {
		err = c.client.Set(ctx, c.pipelineKey(), mark.text(), lifetime).Err()
	}
	if err != nil {
		return fmt.Errorf("store partition %d's view in Redis: %w", partition, err)
	}
	return nil
}

// buffers hold encoded tenants while they are sent, so that a view a second makes no garbage.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// keepIfSmall puts a buffer back among the buffers, where a large one would outlast a collection.
func keepIfSmall(buffer *[]byte) {
	const largestKept = 8 << 20
	if cap(*buffer) <= largestKept {
		buffers.Put(buffer)
	}
}

// encodeBatch appends the tenants to the buffer, and returns arguments that point into it.
func encodeBatch(buffer *[]byte, tenants []state.Tenant) (fields []any, members []redis.Z) {
	for i := range tenants {
		tenant := &tenants[i]
		if needed := encodedBytes(tenant); cap(*buffer)-len(*buffer) < needed {
			// Growing it would copy what the earlier arguments point at.
			*buffer = make([]byte, 0, max(needed, min(2*cap(*buffer), chunkBytes)))
		}
		start := len(*buffer)
		summary := appendSummary(*buffer, tenant)
		*buffer = appendBins(summary, tenant.Bins)
		fields = append(fields, summaryField+tenant.Name, summary[start:], binsField+tenant.Name, (*buffer)[len(summary):])
		members = append(members, redis.Z{Member: tenant.Name})
	}
	return fields, members
}

// Touch says that the partition stands at mark. That keeps its snapshot alive, and makes a view
// stored with that very mark fresh again. It reports whether Redis still has the two.
func (c *Cache) Touch(ctx context.Context, partition int32, mark Mark) (snapshot, view bool, err error) {
	snapshotName, viewName, names := c.key(partition, snapshotKey), c.key(partition, viewKey), c.key(partition, namesKey)
	var snapshotMark, viewMark *redis.StringCmd
	var fieldCount, nameCount *redis.IntCmd
	err = transact(ctx, c.client, func(p redis.Pipeliner) {
		snapshotMark, viewMark = p.HGet(ctx, snapshotName, markField), p.HGet(ctx, viewName, markField)
		fieldCount, nameCount = p.HLen(ctx, viewName), p.ZCard(ctx, names)
	})
	if err != nil {
		return false, false, fmt.Errorf("look at partition %d in Redis: %w", partition, err)
	}
	storedSnapshot, storedView := parseMark(snapshotMark.Val()), parseMark(viewMark.Val())
	snapshot = c.current(snapshotName, storedSnapshot, mark.Pipeline)
	view = c.current(viewName, storedView, mark.Pipeline) && storedView.Epoch >= mark.Epoch && complete(fieldCount, nameCount)

	err = send(ctx, c.client.Pipeline(), func(p redis.Pipeliner) {
		if snapshot {
			p.PExpire(ctx, snapshotName, lifetime)
		}
		if view && storedView.text() == mark.text() {
			p.PExpire(ctx, viewName, lifetime)
			p.PExpire(ctx, names, lifetime)
			p.Set(ctx, c.pipelineKey(), mark.text(), lifetime)
		}
	})
	if err != nil {
		return snapshot, view, fmt.Errorf("keep partition %d fresh in Redis: %w", partition, err)
	}
	return snapshot, view, nil
}
