package recent

import (
	"maps"
	"math"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// A partition's hash has its index, and for each tenant a field of closings, one of orders and one of rejections.
// A name is never part of a key. A value that cannot be read counts as empty.
const (
	indexField      = "index"
	closingsField   = "closed:"
	ordersField     = "orders:"
	rejectionsField = "rejected:"

	// maxPartitions bounds the work that a damaged value can cause. No Kafka topic comes near it.
	maxPartitions = 1 << 17
)

// pipeline is the value at the pipeline's key.
type pipeline struct {
	id         string
	partitions int32
}

func (p pipeline) encode() []byte {
	return codec.AppendNumbers(codec.AppendText(nil, p.id), int64(p.partitions))
}

func decodePipeline(data string) pipeline {
	return decode(data, func(r *codec.Reader) pipeline { return pipeline{r.Text(), int32(r.Number(maxPartitions))} })
}

// index says whose events a partition's hash holds.
type index struct {
	pipeline string
	epoch    int16
	sources  sourceOffsets
	// The tenants that have a field of each kind. The one that was written last is last. Orders count as closings.
	withClosings, withRejections []string
}

func (x *index) encode() []byte {
	b := codec.AppendNumbers(codec.AppendText(nil, x.pipeline), int64(x.epoch))
	b = appendList(b, slices.Sorted(maps.Keys(x.sources)), func(b []byte, source int32) []byte {
		return codec.AppendNumbers(b, int64(source), x.sources[source])
	})
	return appendList(appendList(b, x.withClosings, codec.AppendText), x.withRejections, codec.AppendText)
}

func decodeIndex(data string) index {
	return decode(data, func(r *codec.Reader) index {
		x := index{pipeline: r.Text(), epoch: int16(r.Number(math.MaxInt16))}
		for range r.Count() {
			x.sources.raise(r.Index(), r.Counter())
		}
		x.withClosings, x.withRejections = readList(r, (*codec.Reader).Text), readList(r, (*codec.Reader).Text)
		return x
	})
}

func appendClosing(b []byte, c Closing) []byte {
	b = codec.AppendNumbers(b, c.Seq, c.BinID, c.Items, int64(c.Load), int64(c.Capacity), int64(c.Volume), int64(c.MaxVolume),
		int64(c.Fill), int64(c.Cost), int64(c.ClosedAt))
	return codec.AppendText(codec.AppendText(codec.AppendText(b, c.Group), string(c.Reason)), c.BinType)
}

func readClosing(r *codec.Reader) Closing {
	return Closing{
		Seq: r.Counter(), BinID: r.Counter(), Items: r.Counter(), Load: r.Quantity(), Capacity: r.Quantity(), Volume: r.Quantity(), MaxVolume: r.Quantity(),
		Fill: r.Quantity(), Cost: r.Quantity(), ClosedAt: r.Time(), Group: r.Text(), Reason: event.Reason(r.Text()), BinType: r.Text(),
	}
}

func appendOrder(b []byte, o Order) []byte {
	return codec.AppendText(codec.AppendNumbers(b, o.Seq, o.Bins, int64(o.Cost), o.LeftBehind, int64(o.Time)), o.ID)
}

func readOrder(r *codec.Reader) Order {
	return Order{Seq: r.Counter(), Bins: r.Counter(), Cost: r.Quantity(), LeftBehind: r.Counter(), Time: r.Time(), ID: r.Text()}
}

func appendRejection(b []byte, j Rejection) []byte {
	b = codec.AppendNumbers(b, int64(j.Source.Partition), j.Source.Offset, int64(j.SeenAt))
	return codec.AppendText(codec.AppendText(codec.AppendText(b, j.ItemID), string(j.Reason)), j.Message)
}

func readRejection(r *codec.Reader) Rejection {
	return Rejection{
		Source: event.Source{Partition: r.Index(), Offset: r.Counter()}, SeenAt: r.Time(),
		ItemID: r.Text(), Reason: event.Reason(r.Text()), Message: r.Text(),
	}
}

func appendList[E any](b []byte, list []E, appendOne func([]byte, E) []byte) []byte {
	b = codec.AppendNumbers(b, int64(len(list)))
	for _, e := range list {
		b = appendOne(b, e)
	}
	return b
}

func readList[E any](r *codec.Reader, readOne func(*codec.Reader) E) []E {
	list := make([]E, r.Number(max(MaxTenants, MaxEvents)))
	for i := range list {
		list[i] = readOne(r)
	}
	return list
}

// decodeEvents reads a tenant's field, which has the oldest event first.
func decodeEvents[E any](data string, readOne func(*codec.Reader) E) []E {
	return decode(data, func(r *codec.Reader) []E { return readList(r, readOne) })
}

// decode returns the zero value for data that is missing or damaged.
func decode[V any](data string, read func(*codec.Reader) V) (zero V) {
	r := codec.NewReader(data)
	if value := read(&r); r.Finish() == nil {
		return value
	}
	return zero
}
