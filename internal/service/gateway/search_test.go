package gateway

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/outputs"
)

// computedOutput is partition 0 of an output, whose records are made when they are read.
type computedOutput struct {
	markAt      func(offset int64) (m mark, own bool)
	walks, read int
}

func (c *computedOutput) Walk(_ context.Context, _ int32, _ outputs.Output, from, limit int64, visit func(*kafka.Record) bool) (int64, error) {
	c.walks++
	for offset := from; offset < limit; offset++ {
		m, own := c.markAt(offset)
		if !own {
			continue
		}
		c.read++
		r := kafka.Record{Producer: kafka.Producer{Epoch: m.epoch}}
		r.Offset, r.Value = offset, fmt.Sprintf(`{"type":"placement","item_id":"%9000s","source":{"partition":0,"offset":%d}}`, "", m.applied)
		if m.applied < 0 || m.applied%3 == 0 {
			r.Value = `{"type":"placement","source":{"partition":5,"offset":77}}`
		}
		if m.applied%3 == 0 {
			r.Headers = []event.Header{{Key: ledger.AppliedHeader, Value: strconv.FormatInt(m.applied, 10)}}
		}
		if !visit(&r) {
			return offset, nil
		}
	}
	return limit, nil
}

// find returns the offsets of the first so many events of a record.
func (c *computedOutput) find(t *testing.T, start, end, applied int64, count int) (found []int64, err error) {
	err = extent{walker: c, start: start, end: end}.search(t.Context(), 0, applied, func(r *kafka.Record) bool {
		found = append(found, r.Offset)
		return len(found) == count
	})
	slices.Sort(found)
	return found, err
}

func TestASearchReadsLittleOfABillionEvents(t *testing.T) {
	const end = 1_000_000_000
	for applied, mostWalks := range map[int64]int{end/2 - 3: 10, end/2 - 50_000: 30, 123_456_789: 50, 7: 50} {
		c := &computedOutput{markAt: func(offset int64) (mark, bool) { return mark{applied: offset / 2}, true }}
		found, err := c.find(t, 0, end, applied, 2)
		if err != nil || !slices.Equal(found, []int64{2 * applied, 2*applied + 1}) {
			t.Errorf("record %d has the events %v (%v)", applied, found, err)
		}
		if c.walks > mostWalks || c.read > 50*mostWalks {
			t.Errorf("record %d took %d walks of %d events in all, want at most %d walks", applied, c.walks, c.read, mostWalks)
		}
	}
}

// The outputs have events from below level 3, other producers' records, and resets that go back in the input.
func TestASearchFindsWhatAScanFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		var marks []mark
		var own []bool
		at := mark{applied: -1}
		for range random.IntN(400) {
			switch n := random.IntN(100); {
			case n < 1:
				at = mark{at.epoch + 1, random.Int64N(at.applied + 2)}
			case n < 50:
				at.applied += random.Int64N(3)
			}
			marks, own = append(marks, at), append(own, random.IntN(5) > 0)
		}
		c := &computedOutput{markAt: func(offset int64) (mark, bool) { return marks[offset], own[offset] }}
		start := random.Int64N(int64(len(marks))/4 + 1)
		for range 10 {
			applied, last := random.Int64N(at.applied+4), int64(-1)
			var want []int64
			for offset := start; offset < int64(len(marks)); offset++ {
				if own[offset] {
					last = marks[offset].applied
				}
				if own[offset] && last == applied {
					want = append(want, offset)
				}
			}
			found, err := c.find(t, start, int64(len(marks)), applied, len(want)+1)
			if !slices.Equal(found, want) || errors.Is(err, ErrGone) != (last > applied) || errors.Is(err, errUnpublished) != (last <= applied) {
				t.Fatalf("record %d has the events %v (%v), want %v, in %v from %d", applied, found, err, want, marks, start)
			}
		}
	}
}

// Record 50 is an order that a reset finished. The bins that the reset closed follow, while record 40 is applied again.
func TestASearchFindsTheEventsThatAResetOwed(t *testing.T) {
	marks := slices.Concat([]mark{{0, 49}, {0, 50}, {1, 50}, {1, 50}}, slices.Repeat([]mark{{1, 40}}, 200))
	for _, marks := range [][]mark{marks, append(marks, mark{1, 51})} {
		c := &computedOutput{markAt: func(offset int64) (mark, bool) { return marks[offset], true }}
		found, err := c.find(t, 0, int64(len(marks)), 50, 3)
		if err != nil || !slices.Equal(found, []int64{1, 2, 3}) {
			t.Errorf("of %d events, it found %v (%v)", len(marks), found, err)
		}
	}
}
