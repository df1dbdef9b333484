package space

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
	"github.com/stowage/stowage/packer/pile"
)

// Rotation says how items may be turned.
type Rotation uint8

const (
	// Upright turns items about the vertical only.
	Upright Rotation = iota
	// AnyRotation lays items on any face, unless the item itself is Upright.
	AnyRotation
	// NoRotation keeps an item's length along x and its width along y.
	NoRotation
)

const (
	maxMeasure  = geometry.MaxMeasure
	maxOpenBins = 64
)

// Config sets up a Packer.
type Config struct {
	// Length, Width and Height are the bin's inside along x, y and z, each from
	// 1 to 10¹⁸. Capacity is its weight limit, in the same range.
	Length, Width, Height, Capacity int64
	// MaxOpenBins is the most bins open at once, from 1 to 64.
	MaxOpenBins int
	Rotation    Rotation
	// MinSupport is the percentage of an item's base that must rest on the floor or on items.
	MinSupport int
	// Tolerance is how far a top may be under an item's base and still count towards MinSupport.
	Tolerance int64
	// Balance keeps every pile in static equilibrium, with each item's weight at its centre.
	// Only items that touch hold each other up.
	Balance bool
	// Tilt, from 0 to 100, is a push along x or y, as a percentage of the weight. With Balance, every pile stands
	// it too. An item that cannot stand it alone, however it may be turned, goes on the floor with nothing on it.
	Tilt int
	// AsLevel2 decides as the second release did, for a replay of its records: Tilt
	// is ignored, and Balance may rest on a top within the Tolerance, though a rigid box would tip.
	AsLevel2 bool
}

// Item is a box to place. Its sides and its weight are above 0.
type Item struct {
	Length, Width, Height, Weight int64
	// Upright keeps the height vertical under AnyRotation.
	Upright bool
	// MaxLoad is the most weight that may rest on the item, if HasMaxLoad is set. Each item
	// that rests on it, directly or through others, counts with its whole weight.
	MaxLoad    int64
	HasMaxLoad bool
}

// Validate reports the first setting that is wrong, and what would be right.
func (c Config) Validate() error {
	for i, side := range [...]int64{c.Length, c.Width, c.Height} {
		switch name := [...]string{"length", "width", "height"}[i]; {
		case side <= 0:
			return fmt.Errorf("%s must be above 0: algorithm 3d needs the length, width and height of the bin's inside", name)
		case side > maxMeasure:
			return fmt.Errorf("%s is too large: use a larger unit", name)
		}
	}
	switch {
	case c.Capacity <= 0:
		return errors.New("capacity must be above 0")
	case c.Capacity > maxMeasure:
		return errors.New("capacity is too large: use a larger unit")
	case c.MaxOpenBins < 1 || c.MaxOpenBins > maxOpenBins:
		return fmt.Errorf("max_open_bins is %d: with algorithm 3d, use 1 to %d", c.MaxOpenBins, maxOpenBins)
	case c.Rotation > NoRotation:
		return errors.New("rotation is unknown: use upright, any or none")
	case c.MinSupport < 0 || c.MinSupport > 100:
		return fmt.Errorf("min_support is %d: use a percentage from 0 to 100", c.MinSupport)
	case c.Tilt < 0 || c.Tilt > 100:
		return fmt.Errorf("tilt is %d: use a percentage from 0 to 100", c.Tilt)
	case c.Tolerance < 0 || c.Tolerance > c.Height:
		return errors.New("tolerance is out of range: use 0 to the bin's height, in the unit of the sides")
	}
	return nil
}

// Fits reports whether an empty bin holds the item's sides, turned as allowed.
// It does not look at the weight.
func (c Config) Fits(item Item) bool {
	var buffer [6]extent
	return len(c.orientations(item, buffer[:0])) > 0
}

// StandsAlone reports whether an empty bin holds the item, turned as allowed, in a way that stands the Tilt.
func (c Config) StandsAlone(item Item) bool {
	var buffer [6]extent
	rules := c.rules()
	return slices.ContainsFunc(c.orientations(item, buffer[:0]), func(e extent) bool { return rules.StandsAlone(e.length, e.width, e.height) })
}

// An extent is a box's sides along x, y and z.
type extent struct{ length, width, height int64 }

// orientations appends each distinct way in which the item may lie and fits an empty bin.
func (c Config) orientations(item Item, to []extent) []extent {
	l, w, h := item.Length, item.Width, item.Height
	if min(l, w, h) <= 0 {
		return to
	}
	allowed := []extent{{l, w, h}, {w, l, h}, {l, h, w}, {h, l, w}, {w, h, l}, {h, w, l}}
	switch {
	case c.Rotation == NoRotation:
		allowed = allowed[:1]
	case c.Rotation == Upright || item.Upright:
		allowed = allowed[:2]
	}
	for _, e := range allowed {
		if e.length <= c.Length && e.width <= c.Width && e.height <= c.Height && !slices.Contains(to, e) {
			to = append(to, e)
		}
	}
	return to
}

// rules returns the rules of a new bin's pile.
func (c *Config) rules() pile.Rules {
	if c.AsLevel2 {
		return c.rulesAtLevel2()
	}
	return c.rulesWith(c.tilt())
}

// tilt returns the Tilt that a new bin's pile must stand.
func (c *Config) tilt() int {
	if !c.Balance || c.AsLevel2 {
		return 0
	}
	return c.Tilt
}

func (c *Config) rulesWith(tilt int) pile.Rules {
	return pile.Rules{
		Length: c.Length, Width: c.Width, Height: c.Height, Capacity: c.Capacity,
		MaxBoxes: maxBoxes, MinSupport: c.MinSupport, Tolerance: c.Tolerance, Balance: c.Balance, Tilt: tilt,
	}
}

// needsSupport reports whether a rule asks more of a box than that it touches something below.
func (c *Config) needsSupport() bool { return c.Balance || c.MinSupport > 0 }
