package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// progress is how far a program has come at one moment.
type progress struct {
	at              time.Time
	answered        int64
	cpu, serversCPU float64 // seconds
}

// rate is how fast a program got through a backlog.
type rate struct {
	perSecond       float64 // items
	cpu, serversCPU float64 // seconds an item
	trend           float64 // the second half's rate over the first's, which is well over 1 for a program that is still warming up
}

func (m progress) since(from progress) rate {
	items := float64(m.answered - from.answered)
	return rate{perSecond: items / m.at.Sub(from.at).Seconds(), cpu: (m.cpu - from.cpu) / items, serversCPU: (m.serversCPU - from.serversCPU) / items}
}

// throughput measures from the end of the warm-up to the end of the backlog.
func (r *run) throughput(ctx context.Context) (rate, error) {
	from, err := r.reach(ctx, r.warmUp)
	if err != nil {
		return rate{}, err
	}
	var half, to progress
	err = r.observe("backlog", func() (err error) {
		if half, err = r.reach(ctx, (from.answered+r.sent)/2); err == nil {
			to, err = r.reach(ctx, r.sent)
		}
		return err
	})
	if err == nil && to.answered == from.answered {
		err = errors.New("it was done before it could be timed: give more --items")
	}
	whole := to.since(from)
	whole.trend = to.since(half).perSecond / half.since(from).perSecond
	return whole, err
}

// reach waits until so many records have their answers in the broker, committed or not.
// It asks more often as that moment nears, to time it closely at little cost to the broker.
func (r *run) reach(ctx context.Context, answers int64) (progress, error) {
	const soonest, latest = 2 * time.Millisecond, 100 * time.Millisecond
	var last progress
	for moved := time.Now(); time.Since(moved) < answerTimeout; {
		now, err := r.progress(ctx)
		if err != nil || now.answered >= answers {
			return now, err
		}
		wait := latest / 2
		if now.answered > last.answered && !last.at.IsZero() {
			moved, wait = now.at, time.Duration(float64(answers-now.answered)/now.since(last).perSecond/2*float64(time.Second))
		}
		last = now
		if err := r.process.sleep(min(max(wait, soonest), latest)); err != nil {
			return now, err
		}
	}
	return last, fmt.Errorf("stuck at %d answers of %d", last.answered, answers)
}

// progress counts transaction markers as answers, which flatters Kafka Streams by about 0.1%.
func (r *run) progress(ctx context.Context) (progress, error) {
	ends, err := r.admin.ListEndOffsets(ctx, r.topics.Placements, r.topics.Rejected)
	m := progress{at: time.Now()}
	for _, topic := range ends {
		for _, end := range topic {
			m.answered += end.Offset
		}
	}
	var ownErr, serversErr error
	m.cpu, ownErr = cpuSeconds(r.process.Pid)
	m.serversCPU, serversErr = cpuSeconds(r.servers...)
	return m, errors.Join(err, ends.Error(), ownErr, serversErr)
}
