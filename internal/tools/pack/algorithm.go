package pack

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
)

// AlgorithmForList returns the algorithm for a loading list whose user has named none. The
// service's default suits an endless stream, and leaves a short file with a bin for each size class.
func AlgorithmForList(s *event.Settings) string {
	if s.MaxVolume > 0 {
		return "vector"
	}
	return "best-fit"
}

// algorithmChooser keeps each tenant on [AlgorithmForList] while a file's records change its max_volume, until one of them names an algorithm.
type algorithmChooser struct {
	named map[string]bool // by tenant
}

// apply carries out a configure record, with the algorithm added that its settings call for.
func (c *algorithmChooser) apply(machine *state.State, record itemfile.Record, out *output) error {
	named := c.named[record.Tenant] && record.Changes != nil
	isAlgorithm := func(change event.Change) bool { return change.Name == "algorithm" }
	if i := slices.IndexFunc(record.Changes, isAlgorithm); i >= 0 {
		named = !record.Changes[i].ToDefault
	}
	settings, problem := machine.SettingsFor(&record.Record)
	if !named && problem == nil && record.Changes != nil {
		others := slices.DeleteFunc(slices.Clone(record.Changes), isAlgorithm)
		record.Changes = slices.Insert(others, 0, event.Change{Name: "algorithm", Text: AlgorithmForList(&settings)})
		record.Raw = ""
	}
	out.rejected = false
	err := record.Apply(machine, out)
	if !out.rejected {
		c.named[record.Tenant] = named
	}
	return err
}
