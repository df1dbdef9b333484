package baseline

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/vector"
)

// A scannedBin is of 16 by 64: powers of two, so that shares are exact.
type scannedBin struct {
	id   int64
	room vector.Size
	last vector.Size // the item to cancel
}

func (b scannedBin) sum() int64 { return 4*b.room.Weight + b.room.Volume }

// scanningFit is a VectorFit with no index.
type scanningFit struct {
	open    []scannedBin
	limit   int
	bestFit bool
}

func (s *scanningFit) find(item vector.Size, fullest bool) int {
	best := none
	for i, b := range s.open {
		if b.room.Weight >= item.Weight && b.room.Volume >= item.Volume && (best == none || fullest && b.sum() < s.open[best].sum()) {
			best = i
		}
	}
	return best
}

func (s *scanningFit) place(item vector.Size, nextBin int64) (placed vector.Placement) {
	at := s.find(item, s.bestFit)
	if at == none {
		if s.limit > 0 && len(s.open) == s.limit {
			fullest := s.find(vector.Size{}, true)
			placed.Evicted = s.open[fullest].id
			s.open = slices.Delete(s.open, fullest, fullest+1)
		}
		placed.New, at = true, len(s.open)
		s.open = append(s.open, scannedBin{id: nextBin, room: vector.Size{Weight: 16, Volume: 64}})
	}
	b := &s.open[at]
	b.room, b.last = vector.Size{Weight: b.room.Weight - item.Weight, Volume: b.room.Volume - item.Volume}, item
	placed.Bin, placed.Room = b.id, b.room
	return placed
}

func TestVectorFitsEqualAPlainScan(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 1))
		plain := scanningFit{limit: []int{0, 1, 5}[seed%3], bestFit: seed%2 == 1}
		config := vector.Config{Capacity: 16, MaxVolume: 64, MaxOpenBins: plain.limit}
		f := NewVectorFirstFit(config)
		if plain.bestFit {
			f = NewVectorBestFit(config)
		}
		for nextBin := int64(1); nextBin < 200; {
			item := vector.Size{Weight: 1 + random.Int64N(12), Volume: random.Int64N(50)}
			got, want := f.Place(item, nextBin), plain.place(item, nextBin)
			if got != want {
				t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
			}
			nextBin = max(nextBin, got.Bin+1)
			at := random.IntN(len(plain.open))
			switch b := &plain.open[at]; random.IntN(10) {
			case 0:
				f.Remove(b.id, b.last)
				b.room, b.last = vector.Size{Weight: b.room.Weight + b.last.Weight, Volume: b.room.Volume + b.last.Volume}, vector.Size{}
			case 1:
				if !f.Close(b.id) || f.Close(b.id) {
					t.Fatalf("seed %d: bin %d did not close once", seed, b.id)
				}
				plain.open = slices.Delete(plain.open, at, at+1)
			}
		}
	}
}
