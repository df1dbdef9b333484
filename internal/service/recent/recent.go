// Package recent keeps each tenant's latest closed bins, orders and rejections in Redis, for the API.
//
// It is a convenience, and the topics are the record: nothing is restored after Redis loses
// its data, and a replica that dies may take its last second of events with it.
package recent

import (
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/event"
)

const (
	// MaxEvents is how many closings, how many orders, and how many rejections are kept for a tenant.
	MaxEvents = 20
	// MaxTenants is how many tenants of a partition have their closings and orders kept, and how many
	// their rejections. The tenant whose last one is oldest makes way for a new one.
	MaxTenants = 200

	maxMessageBytes = 500
	// lifetime is how long a partition's events are kept after its last one.
	lifetime = 24 * time.Hour
)

// Closing sums up a bin_closed event.
type Closing struct {
	Seq       int64          `json:"seq"`
	BinID     int64          `json:"bin_id"`
	Group     string         `json:"group,omitempty"`
	Reason    event.Reason   `json:"reason"`
	Items     int64          `json:"item_count"`
	Load      event.Quantity `json:"load"`
	Capacity  event.Quantity `json:"capacity"`
	Volume    event.Quantity `json:"volume,omitempty"`
	MaxVolume event.Quantity `json:"max_volume,omitempty"`
	Fill      event.Quantity `json:"fill"` // from 0 to 1, as [event.BinClosed.Fill] gives it
	BinType   string         `json:"bin_type,omitempty"`
	Cost      event.Quantity `json:"cost,omitempty"`
	ClosedAt  event.Time     `json:"closed_at,omitempty"`
}

// closingOf gives the limits of the bin's own type. It shares the strings of a streamed bin, which belong to the state and never change.
func closingOf(e *event.BinClosed) Closing {
	group, binType, own := e.Group, e.BinType, e.Container()
	if e.OrderID != "" { // these may point into a fetched batch
		group, binType = strings.Clone(group), strings.Clone(binType)
	}
	return Closing{
		Seq: e.Seq, BinID: e.BinID, Group: group, Reason: e.Reason, Items: int64(len(e.Items)),
		Load: e.Load, Capacity: own.Capacity, Volume: e.Volume, MaxVolume: own.MaxVolume,
		Fill: event.Quantity(e.Fill()*float64(event.Unit) + 0.5), BinType: binType, Cost: e.Cost, ClosedAt: e.ClosedAt,
	}
}

// Order sums up an order_packed event.
type Order struct {
	Seq        int64          `json:"seq"`
	ID         string         `json:"order_id"`
	Bins       int64          `json:"bin_count"`
	Cost       event.Quantity `json:"cost"`
	LeftBehind int64          `json:"units_left_behind,omitempty"`
	Time       event.Time     `json:"time,omitempty"`
}

// orderOf copies the order's id, which may point into a fetched batch.
func orderOf(e *event.OrderPacked) Order {
	order := Order{Seq: e.Seq, ID: strings.Clone(e.OrderID), Bins: int64(len(e.BinIDs)), Cost: e.Cost, Time: e.Time}
	for _, left := range e.LeftBehind {
		order.LeftBehind += int64(left.Quantity)
	}
	return order
}

// Rejection sums up a rejected event.
type Rejection struct {
	ItemID  string       `json:"item_id,omitempty"`
	Reason  event.Reason `json:"reason"`
	Message string       `json:"message"`
	Source  event.Source `json:"source"`
	SeenAt  event.Time   `json:"seen_at"` // by the replica's clock, since the event has no time
}

// rejectionOf copies the event's strings, which may point into a fetched batch.
func rejectionOf(e *event.Rejected, now time.Time) Rejection {
	message := e.Message
	if e.OrderID != "" { // earlier releases read these values too, and their format has no field for it
		message = "order " + e.OrderID + ": " + message
	}
	message = strings.ToValidUTF8(message[:min(len(message), maxMessageBytes)], "")
	return Rejection{strings.Clone(e.ItemID), e.Reason, strings.Clone(message), *e.Source, event.Time(now.UnixMilli())}
}

// clone returns a copy that keeps alive none of the stored events that r was read from.
func (r Rejection) clone() Rejection {
	r.ItemID, r.Reason, r.Message = strings.Clone(r.ItemID), event.Reason(strings.Clone(string(r.Reason))), strings.Clone(r.Message)
	return r
}

// Store is one pipeline's recent events in Redis. It is safe for concurrent use.
type Store struct {
	client    redis.UniversalClient
	namespace string
}

// NewStore returns the store of the pipeline with that namespace, which is the one that its cache has.
func NewStore(client redis.UniversalClient, namespace string) *Store {
	return &Store{client, url.QueryEscape(namespace)}
}

// keyPrefix carries the format's version, which is the same at every level: the first release never reads these keys.
const keyPrefix = "stowage:recent:v1:"

// partitionKey names a partition's hash. The braces put it in the Cluster slot of the partition's snapshot.
func (s *Store) partitionKey(partition int32) string {
	return keyPrefix + "{" + s.namespace + ":" + strconv.Itoa(int(partition)) + "}"
}

// pipelineKey names the value from which readers learn the pipeline's id and how many partitions it has.
func (s *Store) pipelineKey() string { return keyPrefix + s.namespace + ":pipeline" }
