package state

import (
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
)

// rules are a tenant's settings, with what follows from them at a level. They never change once
// made, so the tenants that follow the defaults share one copy.
type rules struct {
	event.Settings

	packers   algorithm.Config
	container *event.Container
	catalogue *packing.Catalogue
	maxItems  int    // MaxItems, or the algorithm's lower limit
	stored    []byte // the settings, as a snapshot has them

	watchesTypes bool // a packer's choice may have to be mended for the sake of the bin types
}

// Check returns why items cannot be packed with these settings, or nil.
func Check(settings event.Settings) error {
	_, err := newRules(level.Newest, settings)
	return err
}

// newRules returns an error if the settings are wrong, singly or together.
func newRules(at int, settings event.Settings) (*rules, error) {
	if err := checkEach(at, settings); err != nil {
		return nil, err
	}
	settings = settings.Clone()
	r := &rules{
		Settings: settings, packers: packing.Config(at, &settings), container: settings.Container(),
		catalogue: packing.NewCatalogue(&settings), maxItems: settings.InForce().MaxItems, stored: codec.AppendSettings(nil, &settings),
	}
	mayTurnOver := r.container.Sides != nil && r.Rotation == event.AnyRotation && len(r.BinTypes) > 1
	r.watchesTypes = at >= level.OwnTypes && (mayTurnOver || !r.catalogue.HoldsFullBin)
	if err := r.checkTogether(); err != nil {
		return nil, err
	}
	return r, nil
}

// checkEach checks each setting by itself. One that the level does not have must be at its default.
func checkEach(at int, settings event.Settings) error {
	defaults := event.DefaultSettings()
	return settings.Change(settings.ChangesFrom(&defaults), &defaults, at)
}

func (r *rules) checkTogether() error {
	if r.MinRoom >= r.Capacity {
		return fmt.Errorf("min_room %s would close every bin at once: keep it under the capacity, %s", r.MinRoom, r.Capacity)
	}
	if r.maxItems != r.MaxItems && r.MaxItems != event.DefaultSettings().MaxItems {
		return fmt.Errorf("max_items is %d, but algorithm %s takes at most %d: lower it", r.MaxItems, r.Algorithm, r.maxItems)
	}
	if err := r.packers.Validate(); err != nil {
		return err
	}
	if r.packers.Level < level.OwnTypes {
		return packing.CheckBinTypesAtLevel2(&r.Settings)
	}
	return nil
}

// packsAs reports whether open bins and packers can be kept when the rules change to other.
func (r *rules) packsAs(other *rules) bool {
	config := other.packers
	config.MaxOpenBins, config.Space.Tilt = r.packers.MaxOpenBins, r.packers.Space.Tilt
	return config == r.packers
}

// must takes the result of a call whose only error is for settings that newRules refuses.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
