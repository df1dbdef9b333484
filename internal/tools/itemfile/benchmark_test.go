package itemfile_test

import (
	"bytes"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

// BenchmarkMemory reports the most live memory while reading ten times the rows,
// over that for the smaller file.
func BenchmarkMemory(b *testing.B) {
	text := func(start, format, end string) func(int) string {
		return func(count int) string {
			content := bytes.NewBufferString(start)
			for i := range count {
				fmt.Fprintf(content, format, i, i%500+1)
			}
			return content.String() + end
		}
	}
	for name, write := range map[string]func(int) string{
		"csv":   text("id,tenant,size\n", "p%d,t%[1]d,%d.5\n", ""),
		"lines": text("", `{"item_id":"p%d","size":%d.5}`+"\n", ""),
	} {
		b.Run(name, func(b *testing.B) {
			small, large := []byte(write(30_000)), []byte(write(300_000))
			for b.Loop() {
				base, tenfold := liveWhileReading(b, small), liveWhileReading(b, large)
				b.ReportMetric(tenfold/1024, "KiB")
				b.ReportMetric(tenfold/base, "tenfold/base")
			}
		})
	}
}

func liveWhileReading(b *testing.B, content []byte) (most float64) {
	before := live()
	file, err := itemfile.OpenBytes(b.Context(), "bench", content, itemfile.Flags{})
	must(b, err)
	defer file.Close()
	read := 0
	for _, err := range file.Records(b.Context()) {
		must(b, err)
		if read++; read%10_000 == 0 {
			most = max(most, live()-before)
		}
	}
	return most
}

func live() float64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.GC() // pools empty in two rounds
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc)
}

// BenchmarkColumns reports the time for 16,000 columns over that for 2,000. Linear time gives 8.
func BenchmarkColumns(b *testing.B) {
	var narrow, wide time.Duration
	elapsed := func(content string) time.Duration {
		start := time.Now()
		_, _, err := read(b.Context(), content, itemfile.Flags{})
		must(b, err)
		return time.Since(start)
	}
	few, many := wideTable(2000, 2), wideTable(16_000, 2)
	for b.Loop() {
		narrow, wide = narrow+elapsed(few), wide+elapsed(many)
	}
	b.ReportMetric(float64(wide)/float64(narrow), "wide/narrow")
}

// BenchmarkRows reports the time for four times the rows over that for the smaller file. Linear time gives 4.
func BenchmarkRows(b *testing.B) {
	elapsed := func(count int) float64 {
		content := []byte("id,Destination,Product,Weight (kg),Price\n")
		for i := range count {
			content = fmt.Appendf(content, "p%d,City %d,Product %d,%d.5,9.99\n", i, i%50, i%5000, i%300)
		}
		start := time.Now()
		file, err := itemfile.OpenBytes(b.Context(), "bench", content, itemfile.Flags{})
		must(b, err)
		defer file.Close()
		for _, err := range file.Records(b.Context()) {
			must(b, err)
		}
		return time.Since(start).Seconds()
	}
	for b.Loop() {
		b.ReportMetric(elapsed(200_000)/elapsed(50_000), "fourfold/base")
	}
}
