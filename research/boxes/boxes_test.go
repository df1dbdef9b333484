package boxes_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
)

const million = 1_000_000

func TestStreamsHaveTheStatedSides(t *testing.T) {
	for _, c := range []struct {
		stream                        boxes.Stream
		least, most, lengths, heights int
	}{
		{boxes.A(), 1, 5, 5, 5}, {boxes.B(), 1, 5, 5, 5}, {boxes.C(), 100, 500, 401, 401}, {boxes.D(), 100, 500, 401, 5},
	} {
		lengths, heights := map[int]bool{}, map[int]bool{}
		next, again := c.stream.Items(1), c.stream.Items(1)
		for range 10_000 {
			item := next()
			if item != again() || item.Weight != item.Length/million*item.Width/million*item.Height/million {
				t.Fatalf("%s: %+v does not repeat, or does not weigh its volume", c.stream.Name, item)
			}
			lengths[int(item.Length/million)], heights[int(item.Height/million)] = true, true
		}
		for count, sides := range map[*int]map[int]bool{&c.lengths: lengths, &c.heights: heights} {
			if sorted := slices.Sorted(maps.Keys(sides)); len(sorted) != *count || sorted[0] != c.least || sorted[len(sorted)-1] != c.most {
				t.Errorf("%s has the sides %v", c.stream.Name, sorted)
			}
		}
	}
}

func TestFillCountsOnlyClosedBins(t *testing.T) {
	for _, c := range []struct {
		afresh  bool
		percent float64
		items   int
	}{{false, 75, 4}, {true, 85, 5}} {
		config, heights := boxes.A().Config, []int64{6, 2, 7, 9, 5}
		next := func() space.Item {
			item := space.Item{Length: 10 * million, Width: 10 * million, Height: heights[0] * million, Weight: 1, Upright: true}
			heights = heights[1:]
			return item
		}
		p, _ := space.New(config)
		fill := boxes.Fill{Afresh: c.afresh}
		fill.Measure(p, config, next, 2)
		if got := fill.Percent(); math.Abs(got-c.percent) > 0.001 || fill.Bins != 2 || fill.Items != c.items {
			t.Errorf("%+v is %v%%, want %v%% of 2 bins", fill, got, c.percent)
		}
	}
}

func TestParseBedBPP(t *testing.T) {
	items, err := boxes.ParseBedBPP([]byte(`{"7": {"item_sequence": {
		"10": {"length/mm": 300, "width/mm": 200, "height/mm": 100, "weight/kg": 0.1, "sequence": 10},
		"9": {"length/mm": 600, "width/mm": 400, "height/mm": 250, "weight/kg": 6.5, "sequence": 9}}}}`))
	want := []space.Item{
		{Length: 600 * million, Width: 400 * million, Height: 250 * million, Weight: 6_500_000},
		{Length: 300 * million, Width: 200 * million, Height: 100 * million, Weight: 100_000},
	}
	if err != nil || !slices.Equal(items, want) {
		t.Errorf("got %+v, %v", items, err)
	}
	if _, err := boxes.ParseBedBPP([]byte("[]")); err == nil {
		t.Error("a list was taken for a BED-BPP file")
	}
}

func TestParseBoxPacker(t *testing.T) {
	items, err := boxes.ParseBoxPacker([]byte("a,2,book,210,297,8,300\na,1,voucher,0,0,0,0\n"))
	book := space.Item{Length: 210 * million, Width: 297 * million, Height: 8 * million, Weight: 300 * million}
	if err != nil || !slices.Equal(items, []space.Item{book, book}) {
		t.Errorf("got %+v, %v", items, err)
	}
	for _, wrong := range []string{"a,2,book\n", "a,two,book,210,297,8,300\n"} {
		if _, err := boxes.ParseBoxPacker([]byte(wrong)); err == nil {
			t.Errorf("%q was accepted", wrong)
		}
	}
}
