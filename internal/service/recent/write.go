package recent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/state/cache"
)

// write merges a batch into its partition's hash, in one transaction. That fails if another owner writes meanwhile.
func (s *Store) write(ctx context.Context, partition int32, mark cache.Mark, b *batch) error {
	key, fields := s.partitionKey(partition), []string{indexField}
	for tenant := range b.closings.all {
		fields = append(fields, closingsField+tenant)
	}
	for tenant := range b.orders.all {
		fields = append(fields, ordersField+tenant)
	}
	for tenant := range b.rejections.all {
		fields = append(fields, rejectionsField+tenant)
	}
	err := s.client.Watch(ctx, func(tx *redis.Tx) error {
		stored, err := fieldValues(tx.HMGet(ctx, key, fields...), fields)
		if err != nil {
			return err
		}
		u := update{index: decodeIndex(stored[indexField]), stored: stored, set: map[string]any{}}
		replace := u.pipeline != mark.Pipeline
		switch {
		case replace:
			u.index, u.stored = index{pipeline: mark.Pipeline}, nil
		case u.epoch > mark.Epoch:
			return nil // a reset has fenced this owner
		case u.epoch < mark.Epoch:
			u.sources = nil // a reset may move to a new items topic, whose offsets start again
		}
		u.epoch = mark.Epoch
		u.merge(b)
		_, err = tx.TxPipelined(ctx, func(p redis.Pipeliner) error {
			if replace {
				p.Del(ctx, key)
			}
			p.HSet(ctx, key, u.set)
			if len(u.deleted) > 0 {
				p.HDel(ctx, key, u.deleted...)
			}
			return p.PExpire(ctx, key, lifetime).Err()
		})
		return err
	}, key)
	if err == nil {
		err = s.client.Set(ctx, s.pipelineKey(), pipeline{mark.Pipeline, mark.Partitions}.encode(), lifetime).Err()
	}
	if err != nil {
		return fmt.Errorf("store partition %d's recent events in Redis: %w", partition, err)
	}
	return nil
}

// update is a change to a partition's hash.
type update struct {
	index

	stored  map[string]string // the fields of the batch's tenants, as they were
	set     map[string]any
	deleted []string
}

// merge adds the events that the hash has not had before.
func (u *update) merge(b *batch) {
	var changed []string
	for tenant, heard := range b.closings.all {
		closings := mergeBySeq(decodeEvents(u.stored[closingsField+tenant], readClosing), heard, func(c Closing) int64 { return c.Seq })
		u.set[closingsField+tenant], changed = appendList(nil, closings, appendClosing), append(changed, tenant)
	}
	for tenant, heard := range b.orders.all {
		orders := mergeBySeq(decodeEvents(u.stored[ordersField+tenant], readOrder), heard, func(o Order) int64 { return o.Seq })
		u.set[ordersField+tenant] = appendList(nil, orders, appendOrder)
		if u.set[closingsField+tenant] == nil {
			changed = append(changed, tenant)
		}
	}
	u.withClosings, changed = u.keepLatest(u.withClosings, changed, closingsField, ordersField), nil

	replayed := func(r Rejection) bool { return r.Source.Offset < u.sources[r.Source.Partition] }
	for tenant, heard := range b.rejections.all {
		if fresh := slices.DeleteFunc(slices.Collect(heard.all), replayed); len(fresh) > 0 {
			rejections := append(decodeEvents(u.stored[rejectionsField+tenant], readRejection), fresh...)
			u.set[rejectionsField+tenant], changed = appendList(nil, last(rejections, MaxEvents), appendRejection), append(changed, tenant)
		}
	}
	u.withRejections = u.keepLatest(u.withRejections, changed, rejectionsField)
	u.sources.raiseAll(b.sources)
	u.set[indexField] = u.encode()
}

// mergeBySeq returns the last MaxEvents of the stored events and those heard, each once.
func mergeBySeq[E any](stored []E, heard *ring[E], seq func(E) int64) []E {
	events := slices.AppendSeq(stored, heard.all)
	slices.SortFunc(events, func(a, b E) int { return cmp.Compare(seq(a), seq(b)) })
	return last(slices.CompactFunc(events, func(a, b E) bool { return seq(a) == seq(b) }), MaxEvents)
}

// keepLatest moves the changed tenants to the end of a list, and deletes the fields of those before the last MaxTenants.
func (u *update) keepLatest(tenants, changed []string, fields ...string) []string {
	tenants = append(slices.DeleteFunc(tenants, func(tenant string) bool { return slices.Contains(changed, tenant) }), changed...)
	for _, tenant := range tenants[:max(len(tenants)-MaxTenants, 0)] {
		for _, field := range fields {
			u.deleted = append(u.deleted, field+tenant)
		}
	}
	return last(tenants, MaxTenants)
}

func last[E any](list []E, most int) []E { return list[max(len(list)-most, 0):] }

// fieldValues returns the reply to an HMGET by field. A key of another type counts as empty.
func fieldValues(reply *redis.SliceCmd, fields []string) (map[string]string, error) {
	if err := reply.Err(); !answered(err) {
		return nil, err
	}
	values := make(map[string]string, len(fields))
	for i, value := range reply.Val() {
		values[fields[i]], _ = value.(string)
	}
	return values, nil
}

// answered reports whether err is nil, or says only that a key is missing or of another type.
func answered(err error) bool {
	return err == nil || errors.Is(err, redis.Nil) || redis.HasErrorPrefix(err, "WRONGTYPE")
}
