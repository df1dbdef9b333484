package cache

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

func someBins(count int) []state.Bin {
	bins := make([]state.Bin, count)
	for i := range bins {
		bins[i] = state.Bin{ID: int64(i + 1), Load: 28 * event.Unit, Room: 2 * event.Unit, OpenedAt: 1_797_845_400_000}
		for j := range 4 {
			bins[i].Items = append(bins[i].Items, event.BinItem{ItemID: fmt.Sprintf("p-%07d", 4*i+j), Size: 7 * event.Unit})
		}
	}
	return bins
}

func decodeBins(data string, container *event.Container) (bins []state.Bin, ok bool) {
	ok = visitBins(data, container, func(b *state.Bin) { bins = append(bins, b.Clone()) })
	return bins, ok
}

func TestBinsCutShortAreDamaged(t *testing.T) {
	data := string(appendBins(nil, someBins(3)))
	for length := range len(data) {
		if _, ok := decodeBins(data[:length], &event.Container{}); ok {
			t.Errorf("the first %d bytes of %d were accepted", length, len(data))
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(string(appendBins(nil, someBins(2))))
	f.Add(string(appendSummary(nil, &state.Tenant{Settings: event.DefaultSettings()})))
	f.Add("\xff\xff\xff\xff\xff\xff\xff\xff\x7f")
	f.Fuzz(func(t *testing.T, data string) {
		if bins, ok := decodeBins(data, &event.Container{Sides: &event.Sides{}}); ok {
			if again, _ := decodeBins(string(appendBins(nil, bins)), &event.Container{Sides: &event.Sides{}}); !reflect.DeepEqual(again, bins) {
				t.Errorf("%+v came back as %+v", bins, again)
			}
		}
		if tenant, ok := decodeSummary("", data); ok {
			if again, _ := decodeSummary("", string(appendSummary(nil, &tenant))); !reflect.DeepEqual(again, tenant) {
				t.Errorf("%+v came back as %+v", tenant, again)
			}
		}
	})
}

// BenchmarkEncodeView is a second's work for a partition with 100 busy tenants of 1,000 open bins.
func BenchmarkEncodeView(b *testing.B) {
	tenants := make([]state.Tenant, 100)
	for i := range tenants {
		tenants[i] = state.Tenant{Name: fmt.Sprint(i), Settings: event.DefaultSettings(), Bins: someBins(1000)}
	}
	b.Run("binary", func(b *testing.B) {
		b.ReportAllocs()
		var buffer []byte
		for b.Loop() {
			buffer = buffer[:0]
			encodeBatch(&buffer, tenants)
		}
	})
	b.Run("json", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			_, _ = json.Marshal(tenants)
		}
	})
}
