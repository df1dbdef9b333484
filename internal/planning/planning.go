// Package planning turns an order and a tenant's settings into bins as events give them. The service, a
// quote and stowage plan all call it, so each gives the same plan. It does no I/O and reads no clock.
package planning

import (
	"errors"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/plan"
)

// A Planner plans orders one at a time, and keeps its scratch memory between them. Its zero value
// plans as the service does. To use several cores, give each goroutine its own.
type Planner struct {
	// Table lifts the limits on the units of an order and of a bin, max_items among them, so the
	// events may not fit Kafka's messages. TableBinUnits, if not 0, is then the most units in a bin.
	Table         bool
	TableBinUnits int
	// Effort multiplies the work that the search may do. 0 is taken as 1.
	Effort int
	// Progress, if set, is called now and then with how far an order has come, in thousandths.
	Progress func(thousandths int)
	// Pause is [plan.Planner.Pause].
	Pause func()
	// Cores is how many a very large order may use. It changes no plan.
	Cores int

	search plan.Planner
}

// A Plan is what an order gets. It shares no memory with the Planner.
type Plan struct {
	Bins       []Bin
	Cost       event.Quantity    // of all the bins, up to [event.MaxQuantity]
	LeftBehind []event.Remainder // in order of id
	LowerBound int64             // no plan for the units that were placed has fewer bins
	Work       int64             // the steps that the search counted, each about a nanosecond
}

// A Bin is one bin of a Plan.
type Bin struct {
	// Closing lacks only what the log gives it: the tenant, the seq, the bin's id, the times and the source.
	Closing event.BinClosed
	// Lines has, for each of Closing.Items, its index in the order's lines.
	Lines []int
}

// Settings returns those that an order is planned with: its tenant's, changed by its own. A change to null takes the pipeline's default.
func Settings(tenant, defaults *event.Settings, changes []event.Change, at int) (event.Settings, *event.Problem) {
	settings := *tenant
	if err := settings.Change(changes, defaults, at); err != nil {
		return settings, event.SettingProblem(err)
	}
	return settings, nil
}

// Plan plans an order, or says why it is rejected. The order must have come from [event.Decode] or have
// passed [event.Record.Check]. For no limit on weight, give the settings a capacity of [event.MaxQuantity].
func (p *Planner) Plan(order *event.Order, settings *event.Settings) (*Plan, *event.Problem) {
	j := job{order: order, settings: settings, catalogue: packing.NewCatalogue(settings)}
	if problem := j.check(p.mostUnits()); problem != nil {
		return nil, problem
	}
	input := j.input()
	input.Effort, input.MaxBinUnits = p.Effort, p.TableBinUnits
	if !p.Table {
		input.MaxBinUnits = min(settings.MaxItems, j.unitsInAMessage())
	}
	p.search.Progress, p.search.Pause, p.search.Cores = p.Progress, p.Pause, p.Cores
	found, err := p.search.Plan(input)
	if tooLarge, ok := errors.AsType[*plan.TooLargeError](err); ok {
		return nil, j.tooLarge(j.sorted[tooLarge.Line])
	}
	if err != nil {
		return nil, event.NewProblem(event.Invalid, "the order cannot be planned: %v", err)
	}
	result := j.result(&found)
	if !p.Table && !answerFitsAMessage(result) {
		return nil, event.NewProblem(event.Limit, "the list of what is left behind would outgrow a Kafka message: split the order, or shorten its ids")
	}
	return result, nil
}

func (p *Planner) mostUnits() int {
	if p.Table {
		return plan.MaxUnits
	}
	return event.MaxOrderUnits
}

// job is one order on its way through the planner.
type job struct {
	order     *event.Order
	settings  *event.Settings
	catalogue *packing.Catalogue

	// check sets these.
	hasSides     bool // the units get positions
	limitsVolume bool // the units' volumes count against a max_volume

	sorted []int // for each line that the search gets, its index in the order
}
