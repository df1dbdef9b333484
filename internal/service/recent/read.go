package recent

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/redis/go-redis/v9"
)

// Events are a tenant's latest, the newest first.
type Events struct {
	Closings   []Closing   `json:"closed_bins"`
	Rejections []Rejection `json:"rejections"`
	Orders     []Order     `json:"orders"`
}

// Events returns a tenant's latest events. The tenant "" has the rejections of records that named none.
// It asks every partition, because a record that cannot be read is rejected where it lies.
func (s *Store) Events(ctx context.Context, tenant string) (Events, error) {
	events := Events{Closings: []Closing{}, Rejections: []Rejection{}, Orders: []Order{}}
	err := s.read(ctx, []string{closingsField + tenant, ordersField + tenant, rejectionsField + tenant}, func(h hash) {
		events.Closings = append(events.Closings, decodeEvents(h.fields[closingsField+tenant], readClosing)...)
		events.Orders = append(events.Orders, decodeEvents(h.fields[ordersField+tenant], readOrder)...)
		events.Rejections = h.mergeRejections(events.Rejections, tenant)
	})
	slices.Reverse(events.Rejections)
	slices.Reverse(events.Closings)
	slices.Reverse(events.Orders)
	return events, err
}

// TenantsWithRejections returns the names of the tenants that have a rejection kept, in byte order.
func (s *Store) TenantsWithRejections(ctx context.Context) ([]string, error) {
	var tenants []string
	err := s.read(ctx, nil, func(h hash) { tenants = append(tenants, h.withRejections...) })
	slices.Sort(tenants)
	return slices.Compact(tenants), err
}

// LastRejections returns the newest rejection of each of the tenants that has one.
func (s *Store) LastRejections(ctx context.Context, tenants []string) (map[string]Rejection, error) {
	fields := make([]string, len(tenants))
	for i, tenant := range tenants {
		fields[i] = rejectionsField + tenant
	}
	newest := map[string]Rejection{}
	err := s.read(ctx, fields, func(h hash) {
		for _, tenant := range tenants {
			var known []Rejection
			if rejection, found := newest[tenant]; found {
				known = append(known, rejection)
			}
			known = h.mergeRejections(known, tenant)
			if len(known) > 0 {
				newest[tenant] = known[len(known)-1].clone()
			}
		}
	})
	return newest, err
}

// hash is what was read of one partition.
type hash struct {
	index

	fields map[string]string
}

// mergeRejections returns the latest of a tenant's rejections, among those known and those in h, from the oldest.
func (h hash) mergeRejections(known []Rejection, tenant string) []Rejection {
	known = append(known, decodeEvents(h.fields[rejectionsField+tenant], readRejection)...)
	slices.SortStableFunc(known, func(a, b Rejection) int { return cmp.Compare(a.SeenAt, b.SeenAt) })
	return last(known, MaxEvents)
}

// fieldsPerTrip keeps what a query holds of Redis's replies to a few megabytes, however many partitions there are.
const fieldsPerTrip = 500

// read calls visit with the index and the named fields of each partition that the present pipeline has written.
func (s *Store) read(ctx context.Context, fields []string, visit func(hash)) error {
	const failed = "read the recent events from Redis: %w"
	value, err := s.client.Get(ctx, s.pipelineKey()).Result()
	if !answered(err) {
		return fmt.Errorf(failed, err)
	}
	present := decodePipeline(value)
	fields = append(fields, indexField)
	partitionsPerTrip := int32(max(fieldsPerTrip/len(fields), 1))
	for first := int32(0); first < present.partitions; first += partitionsPerTrip {
		requests := s.client.Pipeline()
		var replies []*redis.SliceCmd
		for partition := first; partition < min(first+partitionsPerTrip, present.partitions); partition++ {
			replies = append(replies, requests.HMGet(ctx, s.partitionKey(partition), fields...))
		}
		if _, err := requests.Exec(ctx); !answered(err) {
			return fmt.Errorf(failed, err)
		}
		for _, reply := range replies {
			values, err := fieldValues(reply, fields)
			if err != nil {
				return fmt.Errorf(failed, err)
			}
			if h := (hash{decodeIndex(values[indexField]), values}); h.pipeline == present.id {
				visit(h)
			}
		}
	}
	return nil
}
