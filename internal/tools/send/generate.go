package send

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/research/distribution"
)

// Stream is a run of items drawn from one of the paper's distributions.
type Stream struct {
	Set      distribution.Set
	Count    int
	Seed     uint64
	Capacity event.Quantity // the sizes are scaled from the set's capacity to this one
	Tenant   string         // with more than one, they are this name and a number
	Tenants  int            // they take the items in turn
	Rate     float64        // items a second; 0 is no limit
}

// Generate sends a stream. Its ids are new on each run, so a second run is placed too.
func (s *Sender) Generate(ctx context.Context, stream Stream) error {
	run, start, sent := newRunID(), time.Now(), 0
	for size := range stream.Set.Sizes(stream.Count, stream.Seed) {
		if stream.Rate > 0 {
			due := time.Duration(min(float64(sent)/stream.Rate*float64(time.Second), 1<<62))
			if err := s.WaitUntil(ctx, start.Add(due)); err != nil {
				return err
			}
		}
		item := event.Item{Tenant: stream.Tenant, ItemID: run + "-" + strconv.Itoa(sent+1), Size: stream.scale(size)}
		if stream.Tenants > 1 {
			item.Tenant += "-" + strconv.Itoa(sent%stream.Tenants+1)
		}
		value, err := json.Marshal(item)
		if err == nil {
			err = s.sendLine(ctx, sent+1, item.Tenant, value)
		}
		if err != nil {
			return err
		}
		sent++
	}
	return s.Sync(ctx)
}

// GenerateOrder sends a stream's items as one order, with a new id on each run.
func (s *Sender) GenerateOrder(ctx context.Context, stream Stream) error {
	order := event.Order{ID: newRunID()}
	for size := range stream.Set.Sizes(stream.Count, stream.Seed) {
		order.Lines = append(order.Lines, event.Line{ItemID: strconv.Itoa(len(order.Lines) + 1), Quantity: 1, Size: stream.scale(size)})
	}
	record := event.Record{Kind: event.KindOrder, Tenant: stream.Tenant, Order: &order}
	if err := s.Send(ctx, stream.Tenant, record.AppendJSON(nil)); err != nil {
		return err
	}
	return s.Sync(ctx)
}

func newRunID() string { return strings.ToLower(rand.Text()[:10]) }

// scale rounds down, so that sizes which filled a bin still fit one.
func (stream *Stream) scale(size int64) event.Quantity {
	scaled := wide.MulDiv(size, int64(stream.Capacity), stream.Set.Capacity)
	return max(event.Quantity(scaled), 1)
}

// WaitUntil paces a stream: if the moment is yet to come, it writes what is held
// and waits.
func (s *Sender) WaitUntil(ctx context.Context, moment time.Time) error {
	if time.Until(moment) <= 0 {
		return nil
	}
	if err := s.Sync(ctx); err != nil {
		return err
	}
	return wait.Sleep(ctx, time.Until(moment))
}
