package plan

import (
	"context"
	"runtime"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/planning"
	"github.com/stowage/stowage/internal/tools/orderfile"
	"github.com/stowage/stowage/state"
)

// jobsAhead is how many jobs may wait for each core. One slow order then leaves the other cores busy for about a second.
const jobsAhead = 1024

// planAhead returns a job for each entry, in order, and has their plans made on all cores. The channel closes early if ctx ends.
func planAhead(ctx context.Context, entries []*orderfile.Entry, options Options) (<-chan *Job, error) {
	// This machine gets only the configure records, so that it knows an order's settings before the earlier orders are recorded.
	settings, err := state.New(state.Config{Partitions: 1, Defaults: options.Defaults})
	if err != nil {
		return nil, err
	}
	cores := runtime.GOMAXPROCS(0)
	inOrder, toPlan := make(chan *Job, jobsAhead*cores), make(chan *Job)
	for range cores {
		go func() {
			planner := planning.Planner{Effort: options.Effort, Cores: cores}
			for job := range toPlan {
				job.plan(&planner, &options)
			}
		}()
	}
	go func() {
		defer close(inOrder)
		defer close(toPlan)
		for _, entry := range entries {
			job := newJob(entry, settings)
			if job.done == nil {
				options.Progress.Add(entry.Units())
			} else if !send(ctx, toPlan, job) {
				return
			}
			if !send(ctx, inOrder, job) {
				return
			}
		}
	}()
	return inOrder, nil
}

func send(ctx context.Context, to chan<- *Job, job *Job) bool {
	select {
	case to <- job:
		return true
	case <-ctx.Done():
		return false
	}
}

func newJob(entry *orderfile.Entry, settings *state.State) *Job {
	job := &Job{Entry: entry}
	switch {
	case entry.Problem != nil:
	case entry.Kind == event.KindConfigure:
		settings.ApplyRecord(&entry.Record.Record, discard{})
	case entry.Kind == event.KindOrder:
		job.Settings, job.refusal = settings.SettingsFor(&entry.Record.Record)
		if job.refusal == nil {
			job.done = make(chan struct{})
		}
	}
	return job
}

func (j *Job) plan(planner *planning.Planner, options *Options) {
	defer close(j.done)
	j.binUnits = options.TableBinUnits
	if j.Settings.MaxItems != options.Defaults.Settings.MaxItems {
		j.binUnits = j.Settings.MaxItems
	}
	planner.Table, planner.TableBinUnits = j.Rows != nil, j.binUnits
	units, shown := j.Units(), int64(0)
	planner.Progress = func(thousandths int) {
		reached := units * int64(thousandths) / 1000
		options.Progress.Add(reached - shown)
		shown = reached
	}
	j.Plan, j.refusal = planner.Plan(j.Goods(), &j.Settings)
	planner.Progress(1000)
}

// await returns once the job has its plan, if it is to have one.
func (j *Job) await(ctx context.Context) error {
	if j.done != nil {
		select {
		case <-j.done:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

type discard struct{}

func (discard) Emit(event.Event)              {}
func (discard) Forward(int32, *event.Message) {}
