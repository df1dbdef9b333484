package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/parallel"
	"github.com/stowage/stowage/state"
)

// A Comparison says which algorithms to run, and by which rules.
type Comparison struct {
	// Settings begin as [Unlimited]. Each stream of the workload has a capacity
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
	return len(algorithms) * len(w.streams)
}

// Run packs each stream with each algorithm on all cores, and calls step from
// any of them as the work advances. The workload must have been read with
// [Input.Spatial] set as [Comparison.Spatial] says.
func (c Comparison) Run(ctx context.Context, w *Workload, step func()) (*Report, error) {
	if len(w.streams) == 0 {
		return nil, errors.New("there is no item to pack")
	}
	algorithms, notes, err := c.algorithmsToRun(w)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	if err := c.checkLimits(algorithms, w); err != nil {
		return nil, cli.Usagef("%w", err)
	}
	n := len(w.streams)
	outcomes := make([]outcome, len(algorithms)*n)
	err = parallel.Each(ctx, len(outcomes), func(ctx context.Context, i int) (err error) {
		defer step()
		outcomes[i], err = c.pack(ctx, algorithms[i/n], w.streams[i%n])
		return err
	})
	if err != nil {
		return nil, err
	}

	report := &Report{Notes: append(w.notes(), notes...), comparison: c, workload: w}
	for i, name := range algorithms {
		var total outcome
		for j := range n {
			total.add(&outcomes[i*n+j])
		}
		report.Rows = append(report.Rows, newRow(name, &total, c.Settings.BinTypes))
	}
	slices.SortStableFunc(report.Rows, func(a, b Row) int { return cmp.Or(cmp.Compare(a.cost(), b.cost()), cmp.Compare(a.Bins, b.Bins)) })
	return report, nil
}

// checkLimits returns an error if a stream's own limits rule out a setting, so that it comes before any packing.
func (c Comparison) checkLimits(algorithms []string, w *Workload) error {
	checked := map[event.Container]bool{}
	for _, s := range w.streams {
		if checked[s.container] {
			continue
		}
		checked[s.container] = true
		for _, name := range algorithms {
			if err := state.Check(c.settingsFor(name, &s.container)); err != nil {
				return err
			}
		}
	}
	return nil
}

// pack runs one algorithm on one stream.
func (c Comparison) pack(ctx context.Context, name string, s *stream) (outcome, error) {
	settings := c.settingsFor(name, &s.container)
	if fromPaper(name) {
		return s.packByPaperBaseline(ctx, name, settings)
	}
	config := state.Config{Partitions: 1, Defaults: state.Defaults{Settings: settings}, AnyNumberOfItems: !c.limited()}
	if !inService(name) {
		config.NewPacker = func(algorithm.Config) (algorithm.Packer, error) {
			started, err := newBaseline(name, &settings)
			return &guest{chooser: started}, err
		}
	}
	return s.pack(ctx, config)
}
