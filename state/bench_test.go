package state

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
)

type encoder struct{ buffer []byte }

func (e *encoder) Emit(out event.Event)        { e.buffer = out.AppendJSON(e.buffer[:0]) }
func (*encoder) Forward(int32, *event.Message) {}

// BenchmarkApply decodes, packs and encodes items with full duplicate windows. Partitions of eight tenants
// take turns, as in a replica with a backlog, so that each finds little of its state in the processor's cache.
func BenchmarkApply(b *testing.B) {
	const group, turn, window = 32, 3584, 250_000
	r := rand.New(rand.NewPCG(1, 2))
	messages := make([]*event.Message, 128*turn)
	for i := range messages {
		tenant := fmt.Sprint("tenant-", r.IntN(8))
		value := fmt.Sprintf(`{"tenant":%q,"item_id":"p-%d","size":0.%03d}`, tenant, 1_000_000_000+i, 1+r.IntN(999))
		messages[i] = &event.Message{Offset: int64(i), Time: 1797845400123 + event.Time(i), Key: tenant, Value: value}
	}
	for _, partitions := range []int{1, 12} {
		b.Run(fmt.Sprint("partitions=", partitions), func(b *testing.B) {
			machines, out, applied := make([]*machine, partitions), new(encoder), 0
			for i := range machines {
				machines[i] = newMachine(b, 0, 1)
				machines[i].config.Defaults.DedupeWindow = window
			}
			apply := func() {
				m, next := machines[applied/turn%partitions], (applied/(turn*partitions)*turn+applied%turn)%len(messages)
				if next%turn == 0 {
					m.PrefetchBins(turn)
				}
				if next%group == 0 {
					m.Prefetch(messages[next : next+group])
				}
				_ = m.Apply(messages[next], out)
				applied++
			}
			for range window * partitions {
				apply()
			}
			b.ReportAllocs()
			for b.Loop() {
				apply()
			}
		})
	}
}

// BenchmarkCancel times cancels among more and more open bins, each of which has one large item.
func BenchmarkCancel(b *testing.B) {
	for _, algorithm := range []string{"hm", "rhm", "best-fit", "adaptive", "vector", "3d"} {
		settings, counts := `"max_open_bins":0,"max_volume":1`, []int{100, 10_000, 100_000}
		if algorithm == "3d" {
			settings, counts = `"max_open_bins":64,"length":1,"width":1,"height":1`, []int{4, 64}
		}
		for _, bins := range counts {
			m, seen := newMachine(b, 0, 1), counter{}
			m.config.Defaults.DedupeWindow = MaxDedupeWindow
			m.send(seen, `{"type":"configure","settings":{"algorithm":%q,%s}}`, algorithm, settings)
			sendLarge := func(id int) {
				m.send(seen, `{"item_id":%d,"size":0.%d,"volume":0.55,"length":0.9,"width":0.9,"height":0.9}`, id, 600+id%300)
			}
			for id := range bins {
				sendLarge(id)
			}
			timeCancels := func(name string, prepare func(i int) (id int), restore func(id int)) {
				b.Run(fmt.Sprintf("%s/%s/open=%d", algorithm, name, bins), func(b *testing.B) {
					before, times := seen["cancelled"], []time.Duration(nil)
					for i := 0; b.Loop(); i++ {
						id := prepare(i)
						cancel := event.Message{Key: "acme", Value: fmt.Sprintf(`{"type":"cancel","item_id":%d}`, id)}
						began := time.Now()
						m.feed(seen, cancel)
						times = append(times, time.Since(began))
						restore(id)
					}
					if seen["cancelled"]-before != b.N {
						b.Fatalf("of %d cancels: %v", b.N, seen)
					}
					slices.Sort(times)
					b.ReportMetric(float64(times[len(times)/2]), "median-ns/cancel")
				})
			}
			timeCancels("latest", func(i int) int {
				m.send(seen, `{"item_id":%d,"size":0.0%d,"volume":0.01,"length":0.05,"width":0.05,"height":0.05}`, bins, 10+i%90)
				return bins
			}, func(int) {})
			r := rand.New(rand.NewPCG(1, 2))
			timeCancels("random", func(int) int { return r.IntN(bins) }, sendLarge)
		}
	}
}
