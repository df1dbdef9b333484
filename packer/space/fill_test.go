package space_test

import (
	"flag"
	"fmt"
	"os"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
	"github.com/stowage/stowage/test/teststack/shared"
)

var fillBins = flag.Int("bins", 0, "measure the fill of every stream over so many bins, beside deepest-bottom-left")

func streamE(tb testing.TB) boxes.Stream {
	data, err := os.ReadFile(shared.Data(tb, "real/bed-bpp-sample.json"))
	if err != nil {
		tb.Fatal(err)
	}
	items, err := boxes.ParseBedBPP(data)
	if err != nil || len(items) != 200 {
		tb.Fatalf("%d boxes: %v", len(items), err)
	}
	return boxes.E(items)
}

func streamOfProducts(tb testing.TB) boxes.Stream {
	data, err := os.ReadFile(shared.Data(tb, "real/boxpacker-lines.csv"))
	if err != nil {
		tb.Fatal(err)
	}
	items, err := boxes.ParseBoxPacker(data)
	if err != nil {
		tb.Fatal(err)
	}
	return boxes.Products(items)
}

// measure adds to fill one stream for each of the seeds from 1 on, each with a new packer.
func measure(t *testing.T, fill boxes.Fill, s boxes.Stream, newPacker func(space.Config) (*space.Packer, error), seeds, bins int) *boxes.Fill {
	for seed := range uint64(seeds) {
		p, err := newPacker(s.Config)
		if err != nil {
			t.Fatal(err)
		}
		fill.Measure(p, s.Config, s.Items(seed+1), bins/seeds)
	}
	return &fill
}

func TestFillIsAtLeast(t *testing.T) {
	check := func(t *testing.T, s boxes.Stream, bins int, least float64) {
		if got := measure(t, boxes.Fill{}, s, space.New, 1, bins).Percent(); got < least {
			t.Errorf("%s with %d open: %.1f%%, want at least %v%%", s.Name, s.Config.MaxOpenBins, got, least)
		}
	}
	check(t, boxes.A(), 150, 88)
	check(t, boxes.A().Open(2), 60, 96)
	check(t, boxes.B(), 150, 77.8)
	check(t, boxes.B().Open(2), 60, 90.5)
	check(t, boxes.C(), 100, 71)
	check(t, boxes.D(), 100, 67.5)
	check(t, boxes.OddCases().Open(4).Tilted(10), 30, 75)
	check(t, boxes.LongCases().Open(4).Tilted(10), 30, 72)
	check(t, boxes.LongCases().Tilted(10), 60, 46)
	check(t, boxes.Cartons().Open(4).Tilted(10), 20, 74)
	t.Run("E", func(t *testing.T) {
		check(t, streamE(t).Open(4), 30, 68)
		check(t, streamE(t).Open(4).Tilted(10), 30, 75)
	})
}

// TestFillTable prints the table in docs/dev/3d.md.
func TestFillTable(t *testing.T) {
	if *fillBins == 0 {
		t.Skip("needs -bins")
	}
	cases, cartons, products := streamE(t).Tilted(10), boxes.Cartons().Tilted(10), streamOfProducts(t).Tilted(10)
	for _, s := range []boxes.Stream{
		boxes.A(), boxes.A().Open(2), boxes.B(), boxes.B().Open(2), boxes.C(), boxes.D(),
		cases, cases.Tilted(0), cases.Open(4), cases.Open(4).Tilted(0), cartons, cartons.Open(4), cartons.Open(4).Tilted(0),
		products, products.Open(4), products.Open(4).Tilted(0),
	} {
		t.Run(fmt.Sprintf("%s,%d,tilt=%d", s.Name, s.Config.MaxOpenBins, s.Config.Tilt), func(t *testing.T) {
			report := func(name string, start boxes.Fill, newPacker func(space.Config) (*space.Packer, error)) {
				fill := measure(t, start, s, newPacker, 10, *fillBins)
				height, offset := fill.Centre()
				t.Logf("%s %.1f ± %.2f, with the centre of gravity at %.0f%% of the height and %.1f%% off the middle", name, fill.Percent(), fill.StandardError(), height, offset)
			}
			report("3d", boxes.Fill{}, space.New)
			report("deepest-bottom-left", boxes.Fill{}, space.NewDeepestBottomLeft)
			if published := s.Config.MaxOpenBins == 1 && s.Config.MinSupport == 0; published {
				report("3d, each bin afresh", boxes.Fill{Afresh: true}, space.New)
			}
		})
	}
}
