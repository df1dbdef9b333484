package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/research/boxes"
)

// A strain is one way in which a tenant or a client, within the stated limits, makes a replica take memory.
type strain struct {
	name     string
	settings string // the members of the tenant's configure record
	records  int
	record   func(r *rand.Rand, n int) string
	// last is sent after a restart. It closes all the bins, by default with a flush.
	last string
	// reset is set if the partition halts at the restart, and is reset.
	reset bool
	// readers ask for a page of bins and do not read it.
	readers int
	// batchBytes, if set, is the size of the batches before they are compressed with zstd.
	batchBytes int32
}

const (
	mostGroups = 10_000
	anyBins    = `"max_open_bins":0`
	pallet     = `"algorithm":"3d","capacity":1000,"length":1200,"width":1200,"height":1500`
)

// longName has 128 bytes. JSON doubles a quote, and a page makes six bytes of a <.
func longName(n int, filler string) string {
	return fmt.Sprintf("%08d%s", n, strings.Repeat(filler, 120))
}

func oneItemBin(_ *rand.Rand, n int) string {
	return fmt.Sprintf(`{"item_id":%q,"group":%q,"size":0.6}`, longName(n, `"`), longName(0, `"`))
}

// crumb leaves room in each bin, so that none closes.
func crumb(filler string) func(*rand.Rand, int) string {
	return func(_ *rand.Rand, n int) string {
		return fmt.Sprintf(`{"item_id":%q,"size":0.0007}`, longName(n, filler))
	}
}

// idleThenOpen gives 20,000 groups so many items each, and flushes the first 10,000.
func idleThenOpen(name, settings string, each int, fields func(*rand.Rand) string) strain {
	return strain{name: name, settings: settings, records: 2 * mostGroups * (each + 1), record: func(r *rand.Rand, n int) string {
		group := n / (each + 1)
		if n%(each+1) == each && group < mostGroups {
			return fmt.Sprintf(`{"type":"flush","group":%q}`, longName(group, "g"))
		}
		return fmt.Sprintf(`{"item_id":%d,"group":%q,%s}`, n, longName(group, "g"), fields(r))
	}}
}

func sized(most float64) func(*rand.Rand) string {
	return func(r *rand.Rand) string {
		return fmt.Sprintf(`"size":%.6f,"volume":%.6f`, 0.001+most*r.Float64(), 0.001+most*r.Float64())
	}
}

func cube(r *rand.Rand, least, most int) string {
	side := func() int { return least + r.IntN(most-least) }
	return fmt.Sprintf(`"size":0.1,"length":%d,"width":%d,"height":%d`, side(), side(), side())
}

func cartonsInTurn() func(*rand.Rand, int) string {
	next := boxes.Cartons().Items(1)
	return func(_ *rand.Rand, n int) string {
		c := next()
		return fmt.Sprintf(`{"item_id":%d,"group":"%d","size":%s,"length":%s,"width":%s,"height":%s}`, n, n%mostGroups,
			event.Quantity(c.Weight), event.Quantity(c.Length), event.Quantity(c.Width), event.Quantity(c.Height))
	}
}

// largestOrder has 10,000 units in 100 lines, whose meta brings it near 512 KiB. Each unit's placement repeats that meta.
func largestOrder(r *rand.Rand, n int) string {
	lines := make([]string, 100)
	for i := range lines {
		lines[i] = fmt.Sprintf(`{"item_id":%q,"quantity":100,"meta":{"note":%q},%s}`, longName(i, "i")[:120], strings.Repeat("m", 4080), cube(r, 100, 400))
	}
	return fmt.Sprintf(`{"type":"order","order_id":"%d","items":[%s]}`, n, strings.Join(lines, ","))
}

// tersestOrder has 10,000 units in a few bytes, and each takes a bin.
func tersestOrder(_ *rand.Rand, n int) string {
	return fmt.Sprintf(`{"type":"order","order_id":"%d","items":[{"item_id":%q,"quantity":10000,"size":0.6}]}`, n, longName(0, "i")[:120])
}

// fullCatalogue is the most bin types, with the longest names.
func fullCatalogue() string {
	types := make([]string, 32)
	for i := range types {
		types[i] = fmt.Sprintf(`{"name":%q,"cost":1}`, longName(i, `"`))
	}
	return `"bin_types":[` + strings.Join(types, ",") + `]`
}

func always(value string) func(*rand.Rand, int) string {
	return func(*rand.Rand, int) string { return value }
}

func strains() []strain {
	return []strain{
		{name: "cartons", settings: pallet, records: 30 * mostGroups, record: cartonsInTurn()},
		{name: "readers", settings: anyBins, records: 1_000_000, record: crumb("<"), readers: 100},
		{name: "pages", settings: anyBins, records: 400_000, readers: 100, record: func(_ *rand.Rand, n int) string {
			return fmt.Sprintf(`{"item_id":%q,"group":"%d","size":0.0007}`, longName(n, "<"), n%1000)
		}},
		{name: "bins", settings: anyBins, records: 1_000_000, record: oneItemBin},
		{name: "reset", settings: anyBins, records: 460_000, record: oneItemBin, reset: true},
		{name: "short-bins", settings: anyBins, records: 1_000_000, last: `{"type":"configure","settings":{"capacity":2}}`, record: func(_ *rand.Rand, n int) string {
			return fmt.Sprintf(`{"item_id":"%036d","size":0.6}`, n)
		}},
		idleThenOpen("adaptive", `"algorithm":"adaptive"`, 14, sized(0.9)),
		idleThenOpen("vector", `"algorithm":"vector","max_volume":1`, 66, sized(0.1)),
		{name: "piles", settings: pallet + `,"max_open_bins":64`, records: 300_000, record: func(r *rand.Rand, n int) string {
			return fmt.Sprintf(`{"item_id":%d,"group":%q,%s}`, n, longName(n/64, "g"), cube(r, 900, 1000))
		}},
		{name: "rods", settings: pallet + `,"rotation":"none","balance":false`, records: 110_000, record: func(_ *rand.Rand, n int) string {
			sides := [...]string{`"length":1200,"width":30`, `"length":30,"width":1200`}[n%400/40%2]
			return fmt.Sprintf(`{"item_id":%d,"group":"%d","size":0.1,"height":10,%s}`, n, n/400, sides)
		}},
		{name: "boxes", settings: pallet, records: 500_000, record: func(_ *rand.Rand, n int) string {
			return fmt.Sprintf(`{"item_id":%q,"group":"%d","size":0.1,"length":120,"width":120,"height":100}`, longName(n, "i"), n/999)
		}},
		{name: "rejections", records: 10_000, record: always(strings.Repeat("\x01", event.MaxValueBytes)), batchBytes: 64 << 20},
		{name: "tiny", records: 2_000_000, record: always("x"), batchBytes: 8 << 20},
		{name: "acknowledgements", settings: fullCatalogue(), records: 50_000, record: always(`{"type":"configure","settings":{"min_room":0}}`), batchBytes: 8 << 20},
		{name: "orders", settings: pallet, records: 10, record: largestOrder, batchBytes: 8 << 20},
		{name: "terse-orders", records: 150, record: tersestOrder, batchBytes: 1 << 20},
	}
}
