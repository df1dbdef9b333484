package algorithm

import (
	"errors"
	"iter"
	"slices"

	"github.com/stowage/stowage/packer/space"
)

func (c *Config) space() space.Config {
	config := c.Space
	config.Capacity, config.MaxOpenBins = c.Capacity, c.MaxOpenBins
	return config
}

// Fits reports whether an empty bin of a spatial algorithm holds an item's sides.
func (c *Config) Fits(item space.Item) bool { return c.space().Fits(item) }

// StandsAlone reports whether an empty bin of a spatial algorithm holds an item in a way that stands the tilt.
func (c *Config) StandsAlone(item space.Item) bool { return c.space().StandsAlone(item) }

func validateSpace(c *Config) error {
	if c.MaxVolume != 0 {
		return errors.New("max_volume does not go with algorithm 3d, where the bin's sides limit the volume: set it to off")
	}
	return c.space().Validate()
}

func openSpace(c *Config, stored []byte) (Packer, error) {
	p, err := space.New(c.space())
	if stored != nil {
		p, err = space.Restore(c.space(), stored)
	}
	return &spacePacker{p, c.Capacity}, err
}

var _ Piler = (*spacePacker)(nil)

// spacePacker gives each item a position.
type spacePacker struct {
	*space.Packer

	capacity int64
}

func (p *spacePacker) Place(item Item, nextBin int64) Placement {
	chosen := p.Packer.Place(*item.Box, nextBin)
	return Placement{
		Bin: chosen.Bin, New: chosen.New, Full: p.Full(chosen.Bin), Rule: newOrFit(chosen.New),
		Evicted: chosen.Evicted, Position: &chosen.Position,
	}
}

func (p *spacePacker) Remove(bin int64, index int, _ Item) bool { return p.Packer.Remove(bin, index) }

func (p *spacePacker) Room(_, load int64) int64 { return p.capacity - load }

func (p *spacePacker) Bins() iter.Seq[int64] { return keys(p.Packer.Bins()) }

func (p *spacePacker) Reconcile(contents func(int64) []Item) bool {
	for bin, positions := range p.Packer.Bins() {
		if !slices.EqualFunc(contents(bin), positions, func(item Item, at space.Position) bool { return *item.Position == at }) {
			return false
		}
	}
	return true
}
