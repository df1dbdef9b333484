package main

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stowage/stowage/internal/kafka"
)

const (
	steadyRate = 10_000 // items a second
	// settleTime is left out of the latencies, while the program gets over its backlog.
	settleTime = 2 * time.Second
)

// delay is the time from when an item was due to be sent until a subscriber held its committed answer.
type delay struct {
	tenant  int
	seconds float64
}

// schedule says when each record is due. The sender never moves it, so
// a stall anywhere counts against every item that it holds up.
type schedule struct {
	start      time.Time
	first, end int64 // record numbers
	rate       int64
}

func (s schedule) due(n int64) time.Time {
	return s.start.Add(time.Duration(n-s.first) * time.Second / time.Duration(s.rate))
}

// dueBy returns the first record that is not yet due.
func (s schedule) dueBy(now time.Time) int64 {
	return min(s.end, s.first+1+int64(now.Sub(s.start))*s.rate/int64(time.Second))
}

// latency sends items at a steady rate, for settleTime and then the given time. It returns the delays of the latter.
func (r *run) latency(ctx context.Context, perSecond int64, measured time.Duration) ([]delay, error) {
	// A backlog leaves over a gigabyte for the kernel to write out, which would hold up the broker's appends at some moment of the stream.
	syscall.Sync()
	// Our own collections would count against the program.
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	s := schedule{start: time.Now(), first: r.sent, rate: perSecond}
	s.end = s.first + int64((settleTime+measured).Seconds()*float64(perSecond))
	var awaited [partitions]int
	for n := s.first; n < s.end; n++ {
		if _, tenant, _ := r.load.draw(n); !isRepeat(n) {
			awaited[tenant%partitions]++
		}
	}
	ends, err := r.admin.ListEndOffsets(ctx, r.topics.Placements)
	if err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeout(ctx, measured+answerTimeout)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	var delays [partitions][]delay
	if s.start = time.Now(); r.onStream != nil {
		r.onStream()
	}
	for p := range int32(partitions) {
		group.Go(func() (err error) {
			reader := r.kafka.Follow(kafka.Partition{Topic: r.topics.Placements, Index: p}, ends[r.topics.Placements][p].Offset)
			defer reader.Close()
			delays[p], err = r.subscribe(ctx, reader, s, awaited[p])
			return err
		})
	}
	group.Go(func() error {
		// Each millisecond, send all that is due.
		for tick := time.Tick(time.Millisecond); r.sent < s.end; <-tick {
			if err := r.send(ctx, s.dueBy(time.Now())); err != nil {
				return err
			}
		}
		return nil
	})
	if err := r.observe("steady", group.Wait); err != nil {
		return nil, fmt.Errorf("measure latency: %w", err)
	}
	return slices.Concat(delays[:]...), nil
}

func (r *run) subscribe(ctx context.Context, reader kafka.Reader, s schedule, awaited int) ([]delay, error) {
	delays := make([]delay, 0, awaited)
	newest := s.first - 1
	for awaited > 0 {
		chunk, err := reader.Read(ctx, answerTimeout)
		if err != nil {
			return nil, err
		}
		now := time.Now()
		for _, record := range chunk.Records {
			n, err := itemNumber(record.Value)
			if err != nil {
				return nil, fmt.Errorf("%q names no item: %w", record.Value, err)
			}
			if n <= newest { // the last of the backlog, or a repeat that a copy passed on
				continue
			}
			newest, awaited = n, awaited-1
			if due := s.due(n); due.Sub(s.start) >= settleTime {
				_, tenant, _ := r.load.draw(n)
				delays = append(delays, delay{tenant, now.Sub(due).Seconds()})
			}
		}
	}
	return delays, nil
}

// percentile returns the least delay that so many percent of them do not exceed.
func percentile(delays []delay, percent float64) float64 {
	seconds := make([]float64, len(delays))
	for i, d := range delays {
		seconds[i] = d.seconds
	}
	slices.Sort(seconds)
	return seconds[int(math.Ceil(float64(len(seconds))*percent/100))-1]
}
