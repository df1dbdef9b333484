package packer_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/stowage/stowage/packer"
)

func TestRestoreAtAnyPointChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t, algorithms...)
		steady, restarted := newStream(t, config), newStream(t, config)
		random := splitMix(rapid.Uint64().Draw(t, "steps"))
		for i, size := range drawSizes(t, config.Capacity) {
			if got, want := restarted.place(size), steady.place(size); got != want {
				t.Fatalf("item %d of size %d: got %+v, want %+v", i, size, got, want)
			}
			if random.below(10) == 0 {
				restarted = restarted.restored(t)
			}
			if id := random.below(4*steady.opened + 1); restarted.Close(id) != steady.Close(id) {
				t.Fatalf("after item %d: they disagree on whether bin %d is open", i, id)
			}
			if random.below(150) == 0 {
				limit := drawLimit(t, config)
				if got, want := restarted.setLimit(t, limit), steady.setLimit(t, limit); !slices.Equal(got, want) {
					t.Fatalf("limit %d closed %v, want %v", limit, got, want)
				}
			}
		}
		if got, want := restarted.save(), steady.save(); !bytes.Equal(got, want) {
			t.Fatalf("state %x, want %x", got, want)
		}
	})
}

// busyStream has placed enough to use every part of the stored form.
func busyStream(t fataler, algorithm packer.Algorithm) *stream {
	s := newStream(t, packer.Config{Algorithm: algorithm, Capacity: 960, Classes: 3, MaxOpenBins: 40})
	random := splitMix(7)
	for range 60 {
		s.pack(10 * (5 + random.below(60)))
	}
	return s
}

func TestRestoreRefusesWhatItCannotRead(t *testing.T) {
	for _, algorithm := range algorithms {
		s := busyStream(t, algorithm)
		data := s.save()
		for length := range data {
			if _, err := packer.Restore(s.config, data[:length]); err == nil {
				t.Errorf("%s: took the first %d of %d bytes", algorithm, length, len(data))
			}
		}
		if _, err := packer.Restore(s.config, append(s.save(), 0)); err == nil {
			t.Errorf("%s: took a byte too many", algorithm)
		}
		smaller := s.config
		smaller.Capacity = 20
		if _, err := packer.Restore(smaller, data); err == nil {
			t.Errorf("%s: took rooms over the capacity", algorithm)
		}
		data[0] = 4
		if _, err := packer.Restore(s.config, data); !errors.Is(err, packer.ErrNewer) || !strings.Contains(err.Error(), "upgrade") {
			t.Errorf("%s: a newer format gave %v", algorithm, err)
		}
	}
}

// Each case is a stored form as format.go lays it out, for a capacity of 10 and two classes.
func TestRestoreRefusesAStateThatNoPackerCanHave(t *testing.T) {
	// learner is Adaptive's form with no bin, a grain of 2 and so 5 levels, and that past histogram.
	learner := func(past ...uint64) []uint64 {
		return slices.Concat([]uint64{1, 0, 2, 0, 0, 0, 0}, past, []uint64{0, 0})
	}
	adaptiveBin := func(pool, room uint64) []uint64 { return []uint64{1, 1, 1, pool, room, 2, 0, 0, 0, 0, 0, 0, 0} }
	for _, c := range []struct {
		fault          string
		algorithm      packer.Algorithm
		sound, damaged []uint64
	}{
		{"version 2 with whole units", packer.BestFit, []uint64{2, 2, 0}, []uint64{2, 1, 0}},
		{"a unit with no parts", packer.BestFit, []uint64{3, 1, 0}, []uint64{3, 0, 0}},
		{"an empty bin", packer.BestFit, []uint64{1, 1, 1, 0, 9}, []uint64{1, 1, 1, 0, 10}},
		{"one id twice", packer.BestFit, []uint64{1, 2, 1, 0, 5, 1, 0, 5}, []uint64{1, 2, 1, 0, 5, 0, 0, 5}},
		{"a pool of another algorithm", packer.BestFit, []uint64{1, 1, 1, 0, 5}, []uint64{1, 1, 1, 6, 5}},
		{"a pool of rhm", packer.HM, []uint64{1, 1, 1, 6, 4}, []uint64{1, 1, 1, 4, 4}},
		{"a class too many", packer.HM, []uint64{1, 1, 1, 9, 5}, []uint64{1, 1, 1, 10, 5}},
		{"two Next Fit bins of a class", packer.HM, []uint64{1, 2, 1, 7, 5, 1, 9, 5}, []uint64{1, 2, 1, 7, 5, 1, 7, 5}},
		{"a class too many", packer.RHM, []uint64{1, 1, 1, 43, 5, 0, 0}, []uint64{1, 1, 1, 44, 5, 0, 0}},
		{"a class too many", packer.Adaptive, adaptiveBin(9, 4), adaptiveBin(11, 4)},
		{"a bin that waits for a companion", packer.Adaptive, adaptiveBin(7, 4), adaptiveBin(8, 4)},
		{"a load that the grain does not divide", packer.Adaptive, adaptiveBin(0, 4), adaptiveBin(0, 5)},
		{"a bin and no size", packer.Adaptive, []uint64{1, 0, 0}, []uint64{1, 1, 1, 0, 5, 0}},
		{"a size over the capacity", packer.Adaptive, learner(2, 3, 1, 2, 1), learner(2, 3, 1, 3, 1)},
		{"one size twice", packer.Adaptive, learner(2, 3, 1, 1, 1), learner(2, 3, 1, 0, 1)},
		{"a size with no count", packer.Adaptive, learner(1, 3, 1), learner(1, 3, 0)},
		{"more sizes than are remembered", packer.Adaptive, learner(2, 1, 1, 1, 1<<15-1), learner(2, 1, 1, 1, 1<<15)},
	} {
		restore := func(numbers []uint64) error {
			var data []byte
			for _, n := range numbers {
				data = binary.AppendUvarint(data, n)
			}
			_, err := packer.Restore(packer.Config{Algorithm: c.algorithm, Capacity: 10, Classes: 2}, data)
			return err
		}
		if sound, damaged := restore(c.sound), restore(c.damaged); sound != nil || damaged == nil {
			t.Errorf("%s, %s: the sound form gives %v, and the damaged one %v", c.algorithm, c.fault, sound, damaged)
		}
	}
}

// Whatever Restore accepts must be a Packer that works, and can be saved again.
func FuzzRestore(f *testing.F) {
	for i, algorithm := range algorithms {
		s := busyStream(f, algorithm)
		f.Add(uint8(i), s.config.Capacity, uint8(40), s.save())
		f.Add(uint8(i), int64(1e18), uint8(0), s.save())
	}
	f.Fuzz(func(t *testing.T, algorithm uint8, capacity int64, limit uint8, data []byte) {
		config := packer.Config{Algorithm: algorithms[algorithm%4], Capacity: capacity, Classes: 3, MaxOpenBins: int(limit)}
		p, err := packer.Restore(config, data)
		if err != nil {
			return
		}
		s := &stream{Packer: p, config: config}
		if ids := s.openBins(); len(ids) > 0 {
			s.opened = slices.Max(ids)
			s.Close(ids[0])
		}
		random := splitMix(len(data))
		for i := 0; i < 80 && s.opened < 1<<62; i++ {
			if got := s.place(1 + random.below(capacity)); got.Room < 0 || limit > 0 && s.Len() > int(limit) {
				t.Fatalf("%+v with %d bins open", got, s.Len())
			}
		}
		s.restored(t).flush()
	})
}
