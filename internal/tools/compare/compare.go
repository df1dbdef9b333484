package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/parallel"
)

// A Comparison says which algorithms to run, and by which rules.
type Comparison struct {
	// Settings begin as [Unlimited]. Each instance of the workload has a capacity
	// and a max_volume of its own, which take the place of theirs.
	Settings   event.Settings
	Algorithms []string // none stands for all that suit the workload and can keep the settings
}

// Unlimited returns the settings with no closing limit. That makes max_items 0,
// which the service itself does not allow.
func Unlimited(settings event.Settings) event.Settings {
	settings.MaxOpenBins, settings.MaxItems, settings.MinRoom, settings.MaxAge = 0, 0, 0, 0
	return settings
}

// Steps returns how many times [Comparison.Run] will call step.
func (c Comparison) Steps(w *Workload) int {
	algorithms, _, _ := c.algorithmsToRun(w)
	return len(algorithms) * len(w.instances)
}

// Run packs each instance with each algorithm on all cores, and calls step from
// any of them as the work advances. The workload must have been read with
// [Input.Spatial] set as [Comparison.Spatial] says.
func (c Comparison) Run(ctx context.Context, w *Workload, step func()) (*Report, error) {
	if len(w.instances) == 0 {
		return nil, errors.New("there is no item to pack")
	}
	algorithms, notes, err := c.algorithmsToRun(w)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	settings, err := c.settingsOfRuns(algorithms, w)
	if err != nil {
		return nil, cli.Usagef("%w", err) // a setting that an instance's limits rule out
	}
	n, types := len(w.instances), binTypes(c.Settings.BinTypes)
	outcomes := make([]outcome, len(algorithms)*n)
	err = parallel.Each(ctx, len(outcomes), func(ctx context.Context, i int) (err error) {
		defer step()
		outcomes[i], err = w.instances[i%n].pack(ctx, *settings[i], types)
		return err
	})
	if err != nil {
		return nil, err
	}

	report := &Report{Notes: append(w.notes(), notes...), comparison: c, workload: w}
	for i, name := range algorithms {
		var total outcome
		for _, one := range outcomes[i*n:][:n] {
			total.add(one)
		}
		report.Rows = append(report.Rows, newRow(name, total, types))
	}
	slices.SortStableFunc(report.Rows, func(a, b Row) int { return cmp.Or(cmp.Compare(a.cost(), b.cost()), cmp.Compare(a.Bins, b.Bins)) })
	return report, nil
}

// settingsOfRuns returns the settings for each algorithm on each instance. They
// are checked once for each pair of limits, since there may be many instances.
func (c Comparison) settingsOfRuns(algorithms []string, w *Workload) (all []*event.Settings, err error) {
	for _, name := range algorithms {
		checked := map[[2]int64]*event.Settings{}
		for i := range w.instances {
			in := &w.instances[i]
			limits := [2]int64{in.capacity, in.maxVolume}
			if checked[limits] == nil {
				settings, err := c.settingsFor(name, in)
				if err != nil {
					return nil, err
				}
				checked[limits] = &settings
			}
			all = append(all, checked[limits])
		}
	}
	return all, nil
}
