// Package find looks names up in a pipeline's topics: what became of an item, and how
// other clients spell a tenant, group or item.
package find

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
)

// verbatim matches the ids that have one spelling, and that JSON writes as they are.
var verbatim = regexp.MustCompile(`^[\w#.:/-]+$`)

// Item says what became of an item, or of an order with that id, by what retention has left of the output topics. It
// tells progress of each record that it reads.
//
// It reads only the tenant's home partition if it can tell which that is: that needs the
// checkpoints topic, and a tenant whose name has one spelling.
func Item(ctx context.Context, client *kafka.Client, topics config.Topics, tenant, itemID string, progress func(records int64)) (*Result, error) {
	s := &search{client: client, typed: Names{Tenant: tenant, ItemID: itemID}, traces: map[Names]*trace{}, progress: progress}
	s.composed, s.translate = s.typed.Composed(), newTranslator(client, topics)
	if verbatim.MatchString(itemID) {
		s.quotedID = `"` + itemID + `"`
	}
	genesis, err := ledger.RequireGenesis(ctx, client, topics)
	first, end := int32(0), genesis.Partitions
	switch {
	case errors.Is(err, kafka.ErrDenied):
		end, err = client.Partitions(ctx, topics.Placements)
	case err == nil:
		s.genesis = &genesis
		if !(Names{Tenant: tenant}).HasOtherSpellings() {
			first = event.Home(tenant, genesis.Partitions)
			end = first + 1
		}
	}
	for index := first; index < end && err == nil; index++ {
		err = s.readHome(ctx, topics, index)
	}
	if err != nil {
		return nil, err
	}
	known := slices.DeleteFunc(slices.Collect(maps.Keys(s.traces)), func(n Names) bool { return s.traces[n].result(n).Status == Unknown })
	if len(known) == 0 {
		return &Result{Tenant: tenant, ItemID: itemID, Status: Unknown}, nil
	}
	chosen := s.typed.choose(known)
	return s.traces[chosen].result(chosen), nil
}

type search struct {
	client          *kafka.Client
	genesis         *ledger.Genesis // nil if it may not be read
	typed, composed Names
	quotedID        string // a text that every event about the item has, or ""
	traces          map[Names]*trace
	progress        func(records int64)
	translate       translator
}

// readHome reads one partition of each output topic. Closings come after placements, so
// a bin that is reported as open was open during the search.
func (s *search) readHome(ctx context.Context, topics config.Topics, index int32) error {
	var closingsFrom event.Time // retention has deleted closings that were published before this
	for _, topic := range []string{topics.Rejected, topics.Placements, topics.BinsClosed} {
		p := kafka.Partition{Topic: topic, Index: index}
		start, end, err := s.client.Offsets(ctx, p)
		if err != nil {
			return fmt.Errorf("read %s: %w", p, err)
		}
		if topic == topics.BinsClosed && start > 0 && (s.genesis == nil || start > s.genesis.BinsClosed[index]) {
			closingsFrom = math.MaxInt64
		}
		_, err = s.client.Visit(ctx, p, start, end, func(record *kafka.Record) {
			closingsFrom = min(closingsFrom, record.Time)
			s.visit(ctx, index, record)
		})
		if err != nil {
			return err
		}
	}
	for _, t := range s.traces {
		if t.home == index {
			t.closingsFrom = closingsFrom
		}
	}
	return nil
}

func (s *search) visit(ctx context.Context, home int32, record *kafka.Record) {
	s.progress(1)
	foreign := s.genesis != nil && record.Producer.ID != s.genesis.ProducerID
	if foreign || !strings.Contains(record.Value, s.quotedID) || grid.Tidy(record.Key) != s.composed.Tenant {
		return
	}
	e, err := event.Parse([]byte(record.Value))
	if err != nil {
		return
	}
	for _, id := range itemIDs(e) {
		if names := (Names{Tenant: e.Key(), ItemID: id}); grid.Tidy(id) == s.composed.ItemID {
			if s.traces[names] == nil {
				s.traces[names] = &trace{home: home}
			}
			s.traces[names].add(e, record.Time, func(r *event.Rejected) event.Kind { return s.translate.kindOf(ctx, r) })
		}
	}
}

// itemIDs returns the ids of the items that an event is about, or that of the order which it answers.
func itemIDs(e event.Event) (ids []string) {
	switch e := e.(type) {
	case *event.Placement:
		ids = append(ids, e.ItemID)
	case *event.Cancelled:
		ids = append(ids, e.ItemID)
	case *event.Rejected:
		ids = append(ids, cmp.Or(e.ItemID, e.OrderID))
	case *event.OrderPacked:
		ids = append(ids, e.OrderID)
	case *event.Acknowledged:
	case *event.BinClosed:
		for _, item := range e.Items {
			ids = append(ids, item.ItemID)
		}
	}
	return ids
}
