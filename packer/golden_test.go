package packer_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer"
)

// A log must replay into the same bins, and a snapshot must open, in every later
// release. So the files in testdata never change: a new behaviour needs a new
// algorithm or format version, and a new file.

var create = flag.Bool("create", false, "write the files in testdata that do not exist yet")

func pinned(t *testing.T, name, text string) string {
	path := "testdata/" + name
	want, err := os.ReadFile(path)
	if os.IsNotExist(err) && *create {
		want, err = []byte(text), os.WriteFile(path, []byte(text), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(want)
}

// A history is a stream of sizes with the closings and limits that go with it.
type history struct {
	name     string
	capacity int64
	items    int64
	size     func(random *splitMix, i int64) int64
	after    func(t *testing.T, s *stream, i int64)
}

var histories = []history{
	{name: "whole", capacity: 150e6, items: 40_000, size: func(r *splitMix, _ int64) int64 { return (20 + r.below(81)) * 1e6 }},
	{name: "fine", capacity: 1e18, items: 8000, size: func(r *splitMix, _ int64) int64 { return 1 + r.below(1e18) }},
	{name: "narrow", capacity: 1000, items: 8000, size: func(r *splitMix, _ int64) int64 { return 250 + r.below(90) + r.below(90) }},
	{name: "skewed", capacity: 30e6, items: 4000, size: func(r *splitMix, _ int64) int64 { return 1 + r.below(30e6>>r.below(12)) }},
	{name: "refining", capacity: 4000, items: 3000, size: func(r *splitMix, i int64) int64 {
		grain := int64(64) >> (i / 450)
		return grain * (1 + r.below(2500/grain))
	}},
	{name: "shifting", capacity: 200, items: 6000, size: func(r *splitMix, i int64) int64 { return 5 + i/1000%3*30 + r.below(50) }},
	{
		name: "closing", capacity: 100, items: 6000, size: func(r *splitMix, _ int64) int64 { return 5 + r.below(35) + r.below(30) },
		after: func(_ *testing.T, s *stream, i int64) {
			if s.Close(s.opened - 60); i%1500 == 0 || i > 4500 && i%3 == 0 {
				s.flush()
			}
		},
	},
	{
		name: "guard", capacity: 1000, items: 2000, size: func(r *splitMix, _ int64) int64 { return 1 + r.below(1000>>r.below(5)) },
		after: func(_ *testing.T, s *stream, i int64) {
			if i < 1500 && i%2 == 0 {
				s.Close(s.opened)
			}
		},
	},
	{
		name: "limits", capacity: 960, items: 6000, size: func(r *splitMix, _ int64) int64 { return 100 + r.below(560) },
		after: func(t *testing.T, s *stream, i int64) {
			limits := []int{40, 0, 1000, 4, 10, 64}
			limit := limits[i/1000]
			if s.config.Algorithm == packer.HM || s.config.Algorithm == packer.RHM {
				limit = max(limit, 40)
			}
			s.setLimit(t, limit)
		},
	},
}

func TestDecisionsArePinned(t *testing.T) {
	var got strings.Builder
	for _, h := range histories {
		for _, algorithm := range algorithms {
			s := newStream(t, packer.Config{Algorithm: algorithm, Capacity: h.capacity, Classes: 20})
			random, digest := splitMix(1), sha256.New()
			for i := range h.items {
				p := s.place(h.size(&random, i))
				fmt.Fprintln(digest, p.Bin, p.Rule, p.Room, p.Evicted)
				if h.after != nil {
					h.after(t, s, i)
				}
			}
			fmt.Fprintf(&got, "%s %s: %d bins, %.8x\n", h.name, algorithm, s.opened, digest.Sum(nil))
		}
	}
	if want := pinned(t, "decisions.txt", got.String()); got.String() != want {
		t.Errorf("decisions have changed. Got:\n%s\nWant:\n%s", &got, want)
	}
}

// These streams take Adaptive where the histories do not. What it has learned is pinned too, since that decides later items.
func TestAdaptiveIsPinnedAtItsEdges(t *testing.T) {
	var got strings.Builder
	for _, c := range []struct {
		name                     string
		capacity, streams, items int64
		limit                    int
		size                     func(random *splitMix) int64
	}{
		{"few sizes", 6, 20, 100, 0, func(r *splitMix) int64 { return 1 + r.below(5) }},
		{"few sizes under a limit", 12, 20, 100, 3, func(r *splitMix) int64 { return 3 + r.below(3)*r.below(4) }},
		{"much waste", 300, 1, 1000, 1, func(r *splitMix) int64 { return 1 + r.below(200) }},
		{"no usable room", 100, 1, 200, 0, func(r *splitMix) int64 { return []int64{60, 100}[r.below(2)] }},
		{"thousands of bins with one room", 100, 1, 12_000, 0, func(r *splitMix) int64 { return min(30+7*r.below(12), 60) }},
	} {
		random, digest := splitMix(1), sha256.New()
		for range c.streams {
			s := newStream(t, packer.Config{Algorithm: packer.Adaptive, Capacity: c.capacity, Classes: 20, MaxOpenBins: c.limit})
			for range c.items {
				s.pack(c.size(&random))
			}
			digest.Write(append([]byte{1}, s.save()[2:]...)) // the digests were taken with the header of format 1
		}
		fmt.Fprintf(&got, "%s: %.8x\n", c.name, digest.Sum(nil))
	}
	if want := pinned(t, "adaptive-edges.txt", got.String()); got.String() != want {
		t.Errorf("decisions have changed. Got:\n%s\nWant:\n%s", &got, want)
	}
}

func TestFormatOneStillOpens(t *testing.T) {
	for _, algorithm := range algorithms {
		requireSampleToOpen(t, 1, busyStream(t, algorithm))
	}
}

func TestFormatTwoStillOpens(t *testing.T) {
	s := busyStream(t, packer.Adaptive)
	if err := s.Subdivide(7); err != nil {
		t.Fatal(err)
	}
	s.pack(1234)
	requireSampleToOpen(t, 2, s)
}

func TestFormatThreeStillOpens(t *testing.T) {
	for _, algorithm := range algorithms {
		requireSampleToOpen(t, 3, busyStream(t, algorithm))
	}
}

// requireSampleToOpen restores the sample that was stored from a stream like s, and expects the state of s.
func requireSampleToOpen(t *testing.T, format byte, s *stream) {
	name := fmt.Sprintf("format-%d-%s.hex", format, s.config.Algorithm)
	data, err := hex.DecodeString(strings.TrimSpace(pinned(t, name, hex.EncodeToString(s.save())+"\n")))
	if err != nil {
		t.Fatal(err)
	}
	p, err := packer.Restore(s.config, data)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if got := (&stream{Packer: p}).save(); data[0] != format || !bytes.Equal(got, s.save()) {
		t.Errorf("%s: restored %x, want %x", name, got, s.save())
	}
}
