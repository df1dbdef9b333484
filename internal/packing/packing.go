// Package packing works out what a tenant's settings mean for its packers and its closed bins.
package packing

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/packer/space"
)

// Config returns what a tenant's packers are made from at a level. It does not check the settings.
func Config(at int, s *event.Settings) algorithm.Config {
	config := algorithm.Config{
		Algorithm: algorithm.Named(s.Algorithm), Level: at,
		Capacity: int64(s.Capacity), MaxVolume: int64(s.MaxVolume), Classes: s.Classes, MaxOpenBins: s.MaxOpenBins,
	}
	if at >= level.FourPiles {
		config.MaxOpenBins = s.InForce().MaxOpenBins
	}
	if s.BinSides() != nil {
		config.Space = SpaceConfig(s)
		config.Space.Capacity, config.Space.MaxOpenBins = 0, 0 // config has them itself
		if at < level.Tilt {
			config.Space.Tilt, config.Space.AsLevel2 = 0, true
		}
	}
	return config
}

// SpaceConfig returns the settings as package space takes them, whatever their algorithm.
func SpaceConfig(s *event.Settings) space.Config {
	return space.Config{
		Length: int64(s.Length), Width: int64(s.Width), Height: int64(s.Height), Capacity: int64(s.Capacity), MaxOpenBins: s.MaxOpenBins,
		Rotation: rotations[s.Rotation], MinSupport: s.MinSupport, Tolerance: int64(s.Tolerance), Balance: s.Balances(), Tilt: s.Tilt,
	}
}

var rotations = [...]space.Rotation{event.Upright: space.Upright, event.AnyRotation: space.AnyRotation, event.NoRotation: space.NoRotation}

// Box returns an item as package space takes it.
func Box(weight event.Quantity, box *event.Box) space.Item {
	item := space.Item{Length: int64(box.Length), Width: int64(box.Width), Height: int64(box.Height), Weight: int64(weight), Upright: box.Upright}
	if box.MaxLoad != nil {
		item.MaxLoad, item.HasMaxLoad = int64(*box.MaxLoad), true
	}
	return item
}

// Position returns a place that package space chose, as events give it.
func Position(p *space.Position) *event.Position {
	return &event.Position{
		X: event.Quantity(p.X), Y: event.Quantity(p.Y), Z: event.Quantity(p.Z),
		Length: event.Quantity(p.Length), Width: event.Quantity(p.Width), Height: event.Quantity(p.Height),
	}
}
