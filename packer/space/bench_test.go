//go:build unix

package space_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

func generated() []boxes.Stream {
	return []boxes.Stream{
		boxes.A(), boxes.A().Open(2), boxes.B(), boxes.B().Open(2), boxes.C(), boxes.D(),
		boxes.Groceries().Open(4).Tilted(10), boxes.Cartons().Tilted(10), boxes.Cartons().Open(4).Tilted(10),
	}
}

// processorTime returns the processor time that f takes, which other programs disturb less than the clock's.
func processorTime(b *testing.B, f func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	start := used()
	f()
	return used() - start
}

func benchmarkPlace(b *testing.B, s boxes.Stream) {
	p, next := newHarness(b, s.Config).Packer, s.Items(1)
	var id int64
	place := func(items int) float64 {
		return processorTime(b, func() {
			for range items {
				id++
				p.Place(next(), id)
			}
		}).Seconds()
	}
	place(300)
	b.ResetTimer()
	early, late := place(b.N/2), place(b.N-b.N/2)
	b.ReportMetric((early+late)*1e6/float64(b.N), "cpu-µs/item")
	b.ReportMetric(late/early, "late/early")
}

// BenchmarkPlace gives the time for an item, and that for the second half of the items over the first.
func BenchmarkPlace(b *testing.B) {
	for _, s := range generated() {
		b.Run(fmt.Sprintf("%s,%d", s.Name, s.Config.MaxOpenBins), func(b *testing.B) { benchmarkPlace(b, s) })
	}
	b.Run("E,4", func(b *testing.B) { benchmarkPlace(b, streamE(b).Open(4).Tilted(10)) })
}

// BenchmarkHardStreams gives the mean time for the first 1,200 items, the times to restore those,
// to cancel one in the first bin and to place the next, and the time of the hardest item with 64 such bins open.
// Run it with -benchtime 1x.
func BenchmarkHardStreams(b *testing.B) {
	const items = 1200
	for _, s := range hardStreams() {
		b.Run(s.name, func(b *testing.B) {
			report := func(unit string, times float64, f func()) {
				b.ReportMetric(processorTime(b, f).Seconds()*1000/times, unit)
			}
			s.config.Tilt = 10
			h, r := newHarness(b, s.config), rand.New(rand.NewPCG(1, 4))
			report("cpu-ms/item", items, func() { s.pack(h, r, items) })
			b.ReportMetric(float64(len(h.piles[1])), "boxes")
			data := stored(b, h.Packer)
			report("cpu-ms/restore", 1, func() { _, _ = space.Restore(s.config, data) })
			report("cpu-ms/cancel", 10, func() {
				for range 10 {
					h.remove(1, len(h.piles[1])-1)
				}
			})
			report("cpu-ms/item-after-cancel", 1, func() { h.place(s.next(r)) })
			hardest, work := s.hardest(h, r)
			b.ReportMetric(float64(work), "steps")
			report("cpu-ms/hardest", 10, func() {
				for range 10 {
					h.Try(hardest)
				}
			})
		})
	}
}

// BenchmarkMemory gives the bytes of a packer at several points of its life. Run it with -benchtime 1x.
func BenchmarkMemory(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pool of searches
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	s := boxes.Groceries().Open(4)
	packers := make([]*space.Packer, 30)
	start := heap()
	each := func(unit string, do func(i int, p *space.Packer)) {
		for i := range packers {
			do(i, packers[i])
		}
		b.ReportMetric((heap()-start)/float64(len(packers)), unit)
	}
	each("B/new", func(i int, _ *space.Packer) { packers[i], _ = space.New(s.Config) })
	each("B/one-item", func(i int, p *space.Packer) { p.Place(s.Items(uint64(i))(), 1) })
	var items, bytes int
	each("B/four-bins", func(i int, p *space.Packer) {
		next := s.Items(uint64(i))
		for id := range int64(600) {
			p.Place(next(), id+2)
		}
		for _, positions := range p.Bins() {
			items += len(positions)
		}
		bytes += len(stored(b, p))
	})
	each("B/idle", func(_ int, p *space.Packer) {
		for id := range maps.Collect(p.Bins()) {
			p.Close(id)
		}
	})
	b.ReportMetric(float64(items)/float64(len(packers)), "items/four-bins")
	b.ReportMetric(float64(bytes)/float64(len(packers)), "stored-B/four-bins")
	runtime.KeepAlive(packers)
}
