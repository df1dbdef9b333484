package cache

import (
	"math"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/state"
)

// A tenant is stored as two values, its summary and its bins.

// encodedBytes estimates the size of both values.
func encodedBytes(t *state.Tenant) int {
	const summaryBytes, binBytes, itemBytes = 256, 24, 8
	bytes := summaryBytes
	for i := range t.Bins {
		bytes += binBytes + len(t.Bins[i].Group)
		for j := range t.Bins[i].Items {
			bytes += itemBytes + len(t.Bins[i].Items[j].ItemID)
		}
	}
	return bytes
}

func appendSummary(data []byte, t *state.Tenant) []byte {
	data = codec.AppendSettings(data, &t.Settings)
	data = codec.AppendBool(data, t.Configured)
	data = codec.AppendNumbers(data, t.Seq, t.Items, t.BinsOpened, t.BinsClosed, t.LowerBound)
	data = codec.AppendNumbers(data, t.Cancelled, int64(t.Cost), int64(len(t.BinsByType)))
	for _, count := range t.BinsByType {
		data = codec.AppendNumbers(codec.AppendText(data, count.Name), count.Bins)
	}
	return data
}

func decodeSummary(name, data string) (state.Tenant, bool) {
	r := codec.NewReader(data)
	t := state.Tenant{
		Name: name, Settings: r.Settings(), Configured: r.Bool(),
		Seq: r.Counter(), Items: r.Counter(), BinsOpened: r.Counter(), BinsClosed: r.Counter(), LowerBound: r.Counter(),
		Cancelled: r.Counter(), Cost: r.Quantity(),
	}
	for range r.Count() {
		t.BinsByType = append(t.BinsByType, state.BinTypeCount{Name: r.Text(), Bins: r.Counter()})
	}
	return t, r.Finish() == nil
}

func appendBins(data []byte, bins []state.Bin) []byte {
	data = codec.AppendNumbers(data, int64(len(bins)))
	for i := range bins {
		bin := &bins[i]
		data = codec.AppendText(codec.AppendNumbers(data, bin.ID), bin.Group)
		data = codec.AppendNumbers(data, int64(bin.Load), int64(bin.Volume), int64(bin.Room), int64(bin.OpenedAt), int64(len(bin.Items)))
		for j := range bin.Items {
			data = codec.AppendItem(data, &bin.Items[j])
		}
	}
	return data
}

// visitBins reads the bins of a tenant one by one into the same memory, and reports whether data is
// sound. Their texts point into data. Open bins all have the container that the tenant's settings give.
func visitBins(data string, container *event.Container, visit func(*state.Bin)) bool {
	r := codec.NewReader(data)
	var bin state.Bin
	for range r.Count() {
		bin = state.Bin{
			ID: r.Number(math.MaxInt64), Group: r.Text(), Load: r.Quantity(), Volume: r.Quantity(), Room: r.Quantity(), OpenedAt: r.Time(),
			Items: bin.Items[:0], Container: container,
		}
		for range r.Count() {
			bin.Items = append(bin.Items, r.Item(container.Sides != nil))
		}
		if r.Err != nil {
			return false
		}
		visit(&bin)
	}
	return r.Finish() == nil
}
