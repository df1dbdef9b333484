package space_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/test/pile"
)

// pinned compares text with a file in testdata. A release made those files, so they never change.
func pinned(t *testing.T, name, text string) {
	t.Helper()
	if want := string(read(t, name)); text != want {
		t.Errorf("%s has\n%s\nand the packer now gives\n%s", name, want, text)
	}
}

func read(tb testing.TB, name string) []byte {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// A log must replay to the same places in every later release. These streams use integers
// only, so that they are the same on every processor.
func TestDecisionsArePinned(t *testing.T) {
	pinned(t, "decisions-3.txt", decisions(t, randomStream, func(c *space.Config) { c.Tilt = 10 }))
}

func TestLevel2DecidesAsItDid(t *testing.T) {
	got := decisions(t, streamOfLevel2, func(c *space.Config) { c.AsLevel2, c.Tilt = true, 10 })
	if want := string(read(t, "decisions.txt")); got != want {
		t.Errorf("the second release gave\n%s\nand the packer now gives\n%s", want, got)
	}
}

// decisions returns a digest of the places in each of some random streams, and in each hard stream with its settings changed.
func decisions(t *testing.T, stream func(*rand.Rand) (space.Config, func() space.Item), change func(*space.Config)) string {
	var lines strings.Builder
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 5))
		config, next := stream(r)
		h, sum := newHarness(t, config), sha256.New()
		for range 400 {
			bin := h.step(r, next)
			for _, b := range h.piles[bin] {
				fmt.Fprintln(sum, bin, b.X, b.Y, b.Z, b.Length, b.Width, b.Height)
			}
		}
		fmt.Fprintf(&lines, "random %d: %d bins, %x\n", seed, h.nextBin-1, sum.Sum(nil)[:8])
	}
	for _, s := range hardStreams() { // these reach the limits on work, tiles and spaces
		change(&s.config)
		h, r, sum := newHarness(t, s.config), rand.New(rand.NewPCG(1, 5)), sha256.New()
		for range 300 {
			fmt.Fprintln(sum, h.place(s.next(r)))
		}
		fmt.Fprintf(&lines, "%s: %d bins, %x\n", s.name, h.nextBin-1, sum.Sum(nil)[:8])
	}
	return lines.String()
}

var sampleConfig = space.Config{
	Length: 1200, Width: 800, Height: 1000, Capacity: 5000, MaxOpenBins: 3,
	Rotation: space.AnyRotation, MinSupport: 60, Tolerance: 10, Balance: true, Tilt: 10,
}

func sampleItem(r *rand.Rand) space.Item {
	side := func() int64 { return 10 * (15 + r.Int64N(45)) }
	x := space.Item{Length: side(), Width: side(), Height: side(), Weight: 1 + r.Int64N(200), Upright: r.IntN(3) == 0}
	if r.IntN(6) == 0 {
		x.MaxLoad, x.HasMaxLoad = 300*r.Int64N(3), true
	}
	return x
}

func formatSample(tb testing.TB, format int) []byte {
	data, err := hex.DecodeString(strings.TrimSpace(string(read(tb, fmt.Sprintf("format-%d.hex", format)))))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// samplePacker returns the packer that a format's sample was stored from, and the source of its items.
func samplePacker(t *testing.T, config space.Config) (*harness, *rand.Rand) {
	h, r := newHarness(t, config), rand.New(rand.NewPCG(1, 6))
	for range 70 {
		h.place(sampleItem(r))
	}
	return h, r
}

func wantSampleToGoOnAs(t *testing.T, format int, h *harness, r *rand.Rand) {
	restored, err := space.Restore(h.config, formatSample(t, format))
	if err != nil {
		t.Fatal(err)
	}
	for range 70 {
		x := sampleItem(r)
		if got, want := restored.Place(x, h.nextBin), h.place(x); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}

func TestFormat1(t *testing.T) {
	config := sampleConfig
	config.AsLevel2 = true
	h, r := samplePacker(t, config)
	wantSampleToGoOnAs(t, 1, h, r)
}

func TestFormat2(t *testing.T) {
	h, r := samplePacker(t, sampleConfig)
	pinned(t, "format-2.hex", hex.EncodeToString(stored(t, h.Packer))+"\n")
	wantSampleToGoOnAs(t, 2, h, r)
}

func TestRestoreRefuses(t *testing.T) {
	whole := formatSample(t, 2)
	if _, err := space.Restore(sampleConfig, append([]byte{3}, whole[1:]...)); !errors.Is(err, packer.ErrNewer) {
		t.Errorf("format 3: %v", err)
	}
	refused := func(name string, config space.Config, data []byte) {
		if _, err := space.Restore(config, data); err == nil || errors.Is(err, packer.ErrNewer) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for length := range whole {
		refused(fmt.Sprint("the first bytes: ", length), sampleConfig, whole[:length])
	}
	refused("a byte too many", sampleConfig, append(bytes.Clone(whole), 0))
	fewer := sampleConfig
	fewer.MaxOpenBins = 1
	refused("more bins than the limit", fewer, whole)
	for name, data := range map[string][]byte{
		"outside":        storedPile([7]uint64{95, 0, 0, 10, 10, 10, 1}),
		"an overlap":     storedPile(ground, ground),
		"a floating box": storedPile(plank),
		"a tipping pile": storedPile(ground, plank, farEnd),
		"over capacity":  storedPile(ground, [7]uint64{50, 0, 0, 10, 10, 10, largest}),
	} {
		refused(name, cube(100, 1), data)
	}
}

func TestTheBaselineCannotBeStored(t *testing.T) {
	p, _ := space.NewDeepestBottomLeft(sampleConfig)
	if _, err := p.AppendBinary(nil); err == nil {
		t.Error("no error")
	}
}

// Whatever Restore accepts must be a packer that works, and keeps the rules of geometry.
func FuzzRestore(f *testing.F) {
	f.Add(formatSample(f, 1))
	f.Add(formatSample(f, 2))
	f.Add(storedPile(ground, plank, counterweight, farEnd))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := space.Restore(sampleConfig, data)
		if err != nil {
			return
		}
		var newest int64
		for id := range p.Bins() {
			newest = id
		}
		r := rand.New(rand.NewPCG(1, 7))
		for i := range int64(3) {
			if id := newest + i + 1; id > 0 {
				p.Remove(p.Place(sampleItem(r), id).Bin, r.IntN(20))
			}
		}
		for _, positions := range p.Bins() {
			var boxes []pile.Box
			for _, at := range positions {
				boxes = append(boxes, boxAt(at, space.Item{Length: at.Length, Width: at.Width, Height: at.Height}))
			}
			rules := rulesOf(sampleConfig)
			rules.Balance = false
			if err := pile.Check(rules, boxes); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := space.Restore(sampleConfig, stored(t, p)); err != nil {
			t.Fatal(err)
		}
	})
}
