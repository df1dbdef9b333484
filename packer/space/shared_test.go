package space_test

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stowage/stowage/packer/space"
)

func newPacker(t *testing.T, config space.Config) *space.Packer {
	t.Helper()
	p, err := space.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPackersThatTakeTurnsDecideAsEachWouldAlone(t *testing.T) {
	const items = 60
	streams := hardStreams()
	sent, alone := make([][items]space.Item, len(streams)), make([][items]space.Placement, len(streams))
	var packers []*space.Packer
	for n, s := range streams {
		runtime.GC()
		runtime.GC() // the second empties the pool of searches
		p, r := newPacker(t, s.config), rand.New(rand.NewPCG(2, 4))
		for i := range items {
			sent[n][i] = s.next(r)
			alone[n][i] = p.Place(sent[n][i], int64(i+1))
		}
		packers = append(packers, newPacker(t, s.config))
	}
	for i := range items {
		if i%7 == 0 {
			runtime.GC() // which takes the forecasts
		}
		for n, p := range packers {
			if got := p.Place(sent[n][i], int64(i+1)); got != alone[n][i] {
				t.Fatalf("%s, item %d: got %+v, but alone %+v", streams[n].name, i, got, alone[n][i])
			}
		}
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestAPackerKeepsLittleButItsPiles(t *testing.T) {
	config := cube(1200, 4)
	config.MinSupport, config.Balance = 60, true
	r, packers := rand.New(rand.NewPCG(3, 4)), make([]*space.Packer, 100)
	before := liveBytes()
	for n := range packers {
		packers[n] = newPacker(t, config)
		for i := range int64(30) {
			packers[n].Place(space.Item{Length: 200 + r.Int64N(300), Width: 150 + r.Int64N(200), Height: 100 + r.Int64N(200), Weight: 1}, i+1)
		}
	}
	if each := (liveBytes() - before) / int64(len(packers)); each > 20<<10 {
		t.Errorf("a Packer with 30 cartons keeps %d bytes, want at most 20 KiB", each)
	} else {
		t.Logf("%d bytes each", each)
	}
	runtime.KeepAlive(packers)
}
