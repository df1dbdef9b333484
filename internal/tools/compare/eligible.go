package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// spatialOpenBins is the open-bin limit of a comparison of 3d that gives none.
// That algorithm cannot do without one.
const spatialOpenBins = 4

// Check reports what is wrong with the comparison, whatever the workload.
func (c Comparison) Check() error {
	_, _, err := c.algorithmsToRun(nil)
	return err
}

// Spatial reports whether the comparison is of the algorithms that give each
// item a position: one of them is named, or none is and the settings are for 3d.
func (c Comparison) Spatial() bool {
	if len(c.Algorithms) == 0 {
		s := &c.Settings
		return s.Algorithm == spatialName || s.Length != 0 || s.Width != 0 || s.Height != 0
	}
	named, _ := Choose(c.Algorithms, Algorithms())
	return slices.ContainsFunc(named, func(name string) bool { return dimensions(name) == 3 })
}

func (c Comparison) limited() bool {
	return c.Settings.MaxOpenBins > 0 || c.Settings.MaxItems > 0 || c.Settings.MinRoom > 0 || c.Spatial()
}

// effective returns the settings with the open-bin limit that 3d needs.
func (c Comparison) effective() event.Settings {
	settings := c.Settings
	if c.Spatial() {
		settings.MaxOpenBins = cmp.Or(settings.MaxOpenBins, spatialOpenBins)
	}
	return settings
}

// settingsFor returns the settings with which an algorithm packs a stream. A baseline is
// held to the rules of the service's algorithm that it is compared with.
func (c Comparison) settingsFor(name string, limits *event.Container) event.Settings {
	settings := c.effective()
	settings.Capacity, settings.MaxVolume, settings.MaxAge = limits.Capacity, limits.MaxVolume, 0
	settings.MaxItems = cmp.Or(settings.MaxItems, event.DefaultSettings().MaxItems)
	settings.Algorithm = name
	if !inService(name) {
		settings.Algorithm = [...]string{1: "best-fit", 2: vectorName, 3: spatialName}[dimensions(name)]
	}
	return settings
}

// algorithmsToRun returns the algorithms to run on a workload, and notes on what is
// left out. With no workload it leaves out only what none would allow.
func (c Comparison) algorithmsToRun(w *Workload) (algorithms, notes []string, err error) {
	chosen, err := Choose(c.Algorithms, Algorithms())
	if err != nil {
		return nil, nil, err
	}
	if c.Settings.MaxAge != 0 {
		notes = append(notes, "max_age closes no bin here, since a file has no clock.")
	}
	if c.Spatial() && c.Settings.MaxOpenBins == 0 {
		notes = append(notes, fmt.Sprintf("3d needs a limit on open bins, so this is with %d: give your own with --max-open-bins.", spatialOpenBins))
	}
	named := len(c.Algorithms) > 0
	for _, name := range chosen {
		if err := c.suits(name, w); err != nil {
			if named {
				return nil, nil, err
			}
			continue
		}
		switch err := c.keepsLimits(name); {
		case err == nil:
			algorithms = append(algorithms, name)
		case named || c.Spatial():
			return nil, nil, err
		case inService(name) && dimensions(name) == 1:
			notes = append(notes, fmt.Sprintf("Left out %s: %v.", name, err))
		}
	}
	if len(algorithms) == 0 {
		return nil, nil, errors.New("no algorithm can keep these limits: lower min_room")
	}
	return algorithms, notes, nil
}

// suits returns why an algorithm is not for this kind of comparison, or nil. w may be nil.
func (c Comparison) suits(name string, w *Workload) error {
	switch {
	case c.Spatial() != (dimensions(name) == 3):
		return fmt.Errorf("%s gives items no position, so it cannot be compared with 3d: run it in a comparison of its own", name)
	case fromPaper(name) && c.limited():
		return fmt.Errorf("%s is not in the service, and has no closing limits: leave out either it or the limits", name)
	case w == nil:
		return nil
	case fromPaper(name) && w.cancels > 0:
		return fmt.Errorf("%s is not in the service, and cannot take an item back: leave out either it or the input's cancel records", name)
	case dimensions(name) == 2 && !w.allHaveVolumes():
		return fmt.Errorf("%s packs by weight and volume: say what volume a bin holds, with --max-volume", name)
	}
	return nil
}

// keepsLimits returns why the service would refuse an algorithm under these
// settings, whatever capacity and max_volume a file may set.
func (c Comparison) keepsLimits(name string) error {
	largest := event.Container{Capacity: event.MaxQuantity, MaxVolume: c.Settings.MaxVolume}
	if dimensions(name) == 2 {
		largest.MaxVolume = event.MaxQuantity
	}
	c.Settings.BinTypes = nil
	return state.Check(c.settingsFor(name, &largest))
}
