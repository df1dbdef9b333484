package quote

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

const (
	// A partition's changes take at most maxBytes, and one tenant's maxTenantBytes. Beyond either bound
	// they are forgotten, and the quotes that need them wait until the view has passed them.
	maxBytes, maxTenantBytes       = 1 << 20, 128 << 10
	changeOverhead, headerOverhead = 256, 32
)

// changes remembers the changes of terms in a stretch of one partition, so that no record is read twice, however many quotes are asked for.
type changes struct {
	pipeline *outputs.Pipeline
	home     int32
	begun    atomic.Int64 // how many reads to the end

	lock       *semaphore.Weighted
	finished   int64 // the number of the last read that reached the end
	epoch      int16
	from, next int64 // the stretch; a view from before it is of no use
	byTenant   map[string]*tenantChanges
	bytes      int
}

type tenantChanges struct {
	from     int64 // as the partition's, after some were dropped
	messages []event.Message
	bytes    int
}

// since returns the tenant's configure records from a view's mark to the present end of the partition.
func (c *changes) since(ctx context.Context, view cache.Mark, tenant string) ([]event.Message, error) {
	begunBefore := c.begun.Load()
	if err := c.lock.Acquire(ctx, 1); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoKafka, err)
	}
	defer c.lock.Release(1)
	if c.byTenant == nil || view.Epoch > c.epoch || view.Offset > c.next {
		c.epoch, c.next, c.finished = view.Epoch, view.Offset, 0
		c.forgetBefore(view.Offset)
	}
	if c.finished <= begunBefore { // otherwise a read that began after this call serves it too
		if err := c.readToEnd(ctx); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrNoKafka, err)
		}
	}
	own := c.byTenant[tenant]
	if view.Epoch < c.epoch || view.Offset < c.from || own != nil && view.Offset < own.from {
		return nil, ErrViewBehind
	}
	if own == nil {
		return nil, nil
	}
	return slices.DeleteFunc(slices.Clone(own.messages), func(m event.Message) bool { return m.Offset < view.Offset }), nil
}

func (c *changes) forgetBefore(offset int64) {
	c.from, c.byTenant, c.bytes = offset, map[string]*tenantChanges{}, 0
}

// readToEnd keeps what it has read even if it fails, so a backlog that is too long for one quote is shorter for the next.
func (c *changes) readToEnd(ctx context.Context) error {
	number := c.begun.Add(1)
	end, err := c.pipeline.End(ctx, c.pipeline.Topics.Items, c.home)
	if err == nil && end < c.next {
		err = outputs.ErrOvertaken
	}
	if err == nil {
		err = c.readTo(ctx, end)
	}
	if err == nil {
		c.finished = number
	}
	return err
}

// readTo stops early at a record whose schema has no note. No owner has got past that, so nothing after it has been answered.
func (c *changes) readTo(ctx context.Context, end int64) (err error) {
	var notesErr error
	c.next, err = c.pipeline.WalkItems(ctx, c.home, c.next, end, func(r *kafka.Record) (goOn bool) {
		m, lack, err := c.pipeline.Schemas.TranslatedFresh(ctx, &r.Message, c.home)
		if lack != nil {
			notesErr = err
			return false
		}
		c.note(m)
		return true
	})
	return cmp.Or(err, notesErr)
}

func (c *changes) note(r *event.Message) {
	tenant, changes := state.ChangesTerms(r, c.pipeline.Genesis.Pipeline)
	if !changes {
		return
	}
	if tenant == "" { // what new defaults do to a tenant takes more than its terms to tell
		c.forgetBefore(r.Offset + 1)
		return
	}
	own := c.byTenant[tenant]
	if own == nil {
		own = new(tenantChanges)
		c.byTenant[strings.Clone(tenant)] = own
		c.bytes += changeOverhead
	}
	m, bytes := clone(r)
	own.messages = append(own.messages, m)
	own.bytes += bytes
	c.bytes += bytes
	if own.bytes > maxTenantBytes {
		c.bytes -= own.bytes
		*own = tenantChanges{from: r.Offset + 1}
	}
	if c.bytes > maxBytes {
		c.forgetBefore(r.Offset + 1)
	}
}

// clone returns a message that keeps none of its batch alive, and about how much memory it takes.
func clone(m *event.Message) (copied event.Message, bytes int) {
	copied = *m
	copied.Key, copied.Value, copied.Headers = strings.Clone(m.Key), strings.Clone(m.Value), nil
	bytes = changeOverhead + len(m.Key) + len(m.Value)
	if t := m.Translation; t != nil {
		copied.Translation = &event.Translation{Key: strings.Clone(t.Key), Value: strings.Clone(t.Value)} // a configure has no problem
		bytes += len(t.Key) + len(t.Value)
	}
	for _, h := range m.Headers {
		copied.Headers = append(copied.Headers, event.Header{Key: strings.Clone(h.Key), Value: strings.Clone(h.Value)})
		bytes += headerOverhead + len(h.Key) + len(h.Value)
	}
	return copied, bytes
}
