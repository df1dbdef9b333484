package cache

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// maxPartitions bounds the work that a damaged Mark can cause. No Kafka topic comes near it.
const maxPartitions = 1 << 17

const (
	// maxReadBytes bounds the stored bins that all queries together hold. A tenant with more is read alone.
	maxReadBytes = 32 << 20
	// maxPageBytes of stored summaries end a Page early. They are read summariesPerTrip at a time.
	maxPageBytes, summariesPerTrip = 1 << 20, 100
	// namesPerTrip keeps one step of a search short, since Redis does nothing else meanwhile.
	namesPerTrip = 2000
)

// ErrBusy means that a query's time ran out while others were reading large tenants.
var ErrBusy = errors.New("earlier queries are still reading large tenants")

// ErrNoTenant means that the view of a tenant's home partition does not have it.
var ErrNoTenant = errors.New("no such tenant")

// Page is a stretch of the pipeline's tenants, in the byte order of their names.
type Page struct {
	Tenants []state.Tenant // without their Bins
	More    bool           // further names follow the last one
	Total   int64          // all tenants in Redis, with any prefix
	Age     time.Duration  // since the least fresh partition was stored or touched
	Missing []int32        // partitions with no view, whose tenants are left out
}

// Tenants returns up to limit tenants whose names start with prefix and sort after after, or fewer if they are large.
// The error is ErrNoView if no partition has a view.
func (c *Cache) Tenants(ctx context.Context, prefix, after string, limit int) (Page, error) {
	return c.FindTenants(ctx, prefix, after, limit, func(string) bool { return true })
}

// FindTenants is [Cache.Tenants] for only the names that are wanted. It may have to read every name.
func (c *Cache) FindTenants(ctx context.Context, prefix, after string, limit int, wanted func(name string) bool) (Page, error) {
	pipeline, err := c.pipeline(ctx)
	if err != nil {
		return Page{}, err
	}
	limit = max(limit, 0)
	stretch := &redis.ZRangeBy{Min: "[" + prefix, Max: "(" + prefix + "\xff", Count: int64(limit) + 1} // UTF-8 has no 0xff
	if after >= prefix {
		stretch.Min = "(" + after
	}
	views := make([]viewStatus, pipeline.Partitions)
	stretches := make([]*redis.StringSliceCmd, pipeline.Partitions)
	err = send(ctx, c.client.Pipeline(), func(p redis.Pipeliner) {
		for partition := range pipeline.Partitions {
			views[partition] = c.queueStatus(ctx, p, partition)
			stretches[partition] = p.ZRangeByLex(ctx, c.key(partition, namesKey), stretch)
		}
	})
	if err != nil {
		return Page{}, fmt.Errorf("list the tenants in Redis: %w", err)
	}

	var page Page
	var names []string
	for partition, view := range views {
		if !view.usableFor(pipeline) {
			page.Missing = append(page.Missing, int32(partition))
			continue
		}
		page.Total += view.nameCount.Val()
		page.Age = max(page.Age, view.age())
		found, err := c.wantedNames(ctx, int32(partition), *stretch, stretches[partition].Val(), wanted)
		if err != nil {
			return Page{}, err
		}
		names = append(names, found...)
	}
	if len(page.Missing) == len(views) {
		return Page{}, ErrNoView
	}
	slices.Sort(names)
	page.Tenants, err = c.summaries(ctx, pipeline.Partitions, names[:min(limit, len(names))])
	page.More = len(names) > len(page.Tenants)
	return page, err
}

// wantedNames takes the names that were read of a partition's stretch, and reads on until the stretch's Count of them are wanted.
func (c *Cache) wantedNames(ctx context.Context, partition int32, stretch redis.ZRangeBy, read []string, wanted func(string) bool) ([]string, error) {
	var found []string
	for enough := int(stretch.Count); ; {
		for _, name := range read {
			if wanted(name) {
				found = append(found, name)
			}
		}
		if len(found) >= enough || len(read) < int(stretch.Count) {
			return found, nil
		}
		stretch.Min, stretch.Count = "("+read[len(read)-1], namesPerTrip
		reply := c.client.ZRangeByLex(ctx, c.key(partition, namesKey), &stretch)
		if err := failure(reply); err != nil {
			return nil, fmt.Errorf("search the tenants in Redis: %w", err)
		}
		read = reply.Val()
	}
}

// summaries reads the named tenants from the first on, until it has read maxPageBytes.
func (c *Cache) summaries(ctx context.Context, partitions int32, names []string) ([]state.Tenant, error) {
	tenants, bytes := []state.Tenant{}, 0
	for some := range slices.Chunk(names, summariesPerTrip) {
		replies, err := c.storedSummaries(ctx, partitions, some)
		if err != nil {
			return nil, err
		}
		for i, name := range some {
			tenant, ok := decodeSummary(name, replies[i].Val())
			if !ok {
				return nil, c.discardView(ctx, event.Home(name, partitions))
			}
			tenants = append(tenants, tenant)
			bytes += len(replies[i].Val())
			if bytes >= maxPageBytes {
				return tenants, nil
			}
		}
	}
	return tenants, nil
}

func (c *Cache) storedSummaries(ctx context.Context, partitions int32, names []string) ([]*redis.StringCmd, error) {
	replies := make([]*redis.StringCmd, len(names))
	err := send(ctx, c.client.Pipeline(), func(p redis.Pipeliner) {
		for i, name := range names {
			replies[i] = p.HGet(ctx, c.key(event.Home(name, partitions), viewKey), summaryField+name)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("read the tenants from Redis: %w", err)
	}
	return replies, nil
}

// Tenant returns one tenant without its Bins, and the time since its partition was stored
// or touched. The error is ErrNoView if that partition has no view, ErrNoTenant or ErrBusy.
//
// Unless visit is nil, Tenant first calls it with each open bin, from the oldest. A tenant may have
// a million, so the next bin takes the same memory: visit must Clone one that it keeps.
func (c *Cache) Tenant(ctx context.Context, name string, visit func(*state.Bin)) (tenant state.Tenant, age time.Duration, err error) {
	pipeline, err := c.pipeline(ctx)
	if err != nil {
		return tenant, 0, err
	}
	home := event.Home(name, pipeline.Partitions)
	if visit != nil {
		release, err := c.reserve(ctx, home, name)
		if err != nil {
			return tenant, 0, err
		}
		defer release()
	}
	var view viewStatus
	var summary, bins *redis.StringCmd
	err = transact(ctx, c.client, func(p redis.Pipeliner) {
		view = c.queueStatus(ctx, p, home)
		summary = p.HGet(ctx, c.key(home, viewKey), summaryField+name)
		if visit != nil {
			bins = p.HGet(ctx, c.key(home, viewKey), binsField+name)
		}
	})
	switch {
	case err != nil:
		return tenant, 0, fmt.Errorf("read the tenant from Redis: %w", err)
	case !view.usableFor(pipeline):
		return tenant, 0, fmt.Errorf("partition %d: %w", home, ErrNoView)
	case summary.Err() != nil:
		return tenant, view.age(), ErrNoTenant
	}
	tenant, ok := decodeSummary(name, summary.Val())
	if ok && visit != nil {
		ok = visitBins(bins.Val(), tenant.Settings.Container(), visit)
	}
	if !ok {
		return state.Tenant{}, 0, c.discardView(ctx, home)
	}
	return tenant, view.age(), nil
}

// reserve waits until a tenant's stored bins fit within maxReadBytes, beside those that other queries hold.
func (c *Cache) reserve(ctx context.Context, home int32, name string) (release func(), err error) {
	length := c.client.HStrLen(ctx, c.key(home, viewKey), binsField+name)
	if err := failure(length); err != nil {
		return nil, fmt.Errorf("read the tenant from Redis: %w", err)
	}
	bytes := min(length.Val(), maxReadBytes)
	if err := c.reading.Acquire(ctx, bytes); err != nil {
		return nil, ErrBusy
	}
	return func() { c.reading.Release(bytes) }, nil
}

// discardView deletes a damaged view, so that its owner stores a whole one.
func (c *Cache) discardView(ctx context.Context, partition int32) error {
	c.client.Unlink(ctx, c.key(partition, viewKey), c.key(partition, namesKey)) // if this fails, the next reader tries again
	return fmt.Errorf("partition %d's view was damaged: %w", partition, ErrNoView)
}

// pipeline returns the Mark that was written last.
func (c *Cache) pipeline(ctx context.Context) (Mark, error) {
	reply := c.client.Get(ctx, c.pipelineKey())
	if err := failure(reply); err != nil {
		return Mark{}, fmt.Errorf("read from Redis: %w", err)
	}
	mark := parseMark(reply.Val())
	if mark.Partitions < 1 || mark.Partitions > maxPartitions {
		return Mark{}, ErrNoView
	}
	return mark, nil
}

// viewStatus holds the replies that say whose a partition's view is, whether it is complete, and how fresh.
type viewStatus struct {
	mark                  *redis.StringCmd
	fieldCount, nameCount *redis.IntCmd
	timeLeft              *redis.DurationCmd
}

func (c *Cache) queueStatus(ctx context.Context, p redis.Pipeliner, partition int32) viewStatus {
	key := c.key(partition, viewKey)
	return viewStatus{
		mark: p.HGet(ctx, key, markField), timeLeft: p.PTTL(ctx, key),
		fieldCount: p.HLen(ctx, key), nameCount: p.ZCard(ctx, c.key(partition, namesKey)),
	}
}

func (v viewStatus) usableFor(pipeline Mark) bool {
	return parseMark(v.mark.Val()).Pipeline == pipeline.Pipeline && complete(v.fieldCount, v.nameCount)
}

func (v viewStatus) age() time.Duration { return max(lifetime-v.timeLeft.Val(), 0) }
