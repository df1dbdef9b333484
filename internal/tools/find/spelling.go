package find

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
)

const (
	// spellingTimeout bounds the search of the items topic, which goes from its newest records to its oldest.
	spellingTimeout = 5 * time.Second
	// firstWindow is how many records of each partition are searched first. Each further window is twice the last.
	firstWindow = 1 << 12
)

// Names are a tenant and at most one of a group and an item. The pipeline compares names byte for byte, so
// an é that is one character differs from an e with a combining accent. The file reader composes accents,
// and other clients may not.
type Names struct{ Tenant, Group, ItemID string }

// Composed returns the names as the file reader spells them.
func (n Names) Composed() Names {
	return Names{grid.Tidy(n.Tenant), grid.Tidy(n.Group), grid.Tidy(n.ItemID)}
}

// HasOtherSpellings reports whether a client may have written the same names with other bytes.
func (n Names) HasOtherSpellings() bool {
	return n != n.Composed() || !norm.NFD.IsNormalString(n.Tenant+" "+n.Group+" "+n.ItemID)
}

// choose returns the typed names if they are among the known ones, or else the composed ones, or else the first in
// order of bytes. The tenant counts for more than the rest.
func (n Names) choose(known []Names) Names {
	composed := n.Composed()
	rank := func(name, typed, composed string) string {
		switch name {
		case typed:
			return "0"
		case composed:
			return "1"
		}
		return "2" + name
	}
	ranks := func(k Names) []string {
		return []string{rank(k.Tenant, n.Tenant, composed.Tenant), rank(k.Group, n.Group, composed.Group), rank(k.ItemID, n.ItemID, composed.ItemID)}
	}
	return slices.MinFunc(known, func(a, b Names) int { return slices.Compare(ranks(a), ranks(b)) })
}

// Spelling returns the names as the items on the items topic spell them. It reports false if it finds no item of such
// a tenant in time, or may not read the topic. If it finds the tenant but not the group or item, it composes those.
func Spelling(ctx context.Context, client *kafka.Client, topics config.Topics, typed Names) (spelled Names, found bool) {
	ctx, cancel := context.WithTimeout(ctx, spellingTimeout)
	defer cancel()
	composed := typed.Composed()
	tenants, whole := map[Names]bool{}, map[Names]bool{}
	translate := newTranslator(client, topics)
	_ = scanNewestFirst(ctx, client, topics.Items, func() bool { return whole[typed] }, func(record *kafka.Record) { // what was seen before a failure still counts
		m := translate(ctx, &record.Message)
		r, _ := event.Decode(m, level.Newest)
		if !event.IsPlainKey(record.Key) && grid.Tidy(r.Tenant) != composed.Tenant { // in a forward, or below level 3, the key was the name
			r, _ = event.DecodeWith(m, level.Newest, event.ValueWrappings)
		}
		if r.Kind != event.KindItem || grid.Tidy(r.Tenant) != composed.Tenant {
			return
		}
		seen := Names{Tenant: strings.Clone(r.Tenant)}
		tenants[seen] = true
		if typed.Group != "" {
			seen.Group = r.Group
		}
		if typed.ItemID != "" {
			seen.ItemID = r.ItemID
		}
		if seen.Composed() == composed {
			whole[seen] = true
		}
	})
	if len(tenants) == 0 {
		return composed, false
	}
	composed.Tenant = typed.choose(slices.Collect(maps.Keys(tenants))).Tenant
	maps.DeleteFunc(whole, func(seen Names, _ bool) bool { return seen.Tenant != composed.Tenant })
	if len(whole) == 0 {
		return composed, true
	}
	return typed.choose(slices.Collect(maps.Keys(whole))), true
}

// scanNewestFirst visits a topic's records in windows that go back from each partition's end, until done says so.
func scanNewestFirst(ctx context.Context, client *kafka.Client, topic string, done func() bool, visit func(*kafka.Record)) error {
	unread, err := client.Extents(ctx, topic)
	if err != nil {
		return err
	}
	for window := int64(firstWindow); len(unread) > 0; window *= 2 {
		for i, e := range unread {
			from := max(e.End-window, e.Start)
			_, err := client.Visit(ctx, e.Partition, from, e.End, visit)
			if err != nil || done() {
				return err
			}
			unread[i].End = from
		}
		unread = slices.DeleteFunc(unread, func(e kafka.Extent) bool { return e.Start >= e.End })
	}
	return nil
}
