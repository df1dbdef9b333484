package outputs

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
)

func (f *fixture) tryStream(tenant string, after int64) (*Stream, error) {
	return f.OpenStream(f.patience(), StreamConfig{Tenant: tenant, After: after, Resumed: after > 0, Group: f.Topics.Items})
}

func (f *fixture) stream(tenant string, after int64) *Stream {
	f.t.Helper()
	s, err := f.tryStream(tenant, after)
	check(f.t, err)
	f.t.Cleanup(s.Close)
	return s
}

// wantStream reads the events that the words stand for: a seq, "rejected", or "gap" with its last seq.
func (f *fixture) wantStream(s *Stream, words ...string) {
	f.t.Helper()
	var got []string
	for ctx := f.patience(); len(got) < len(words); {
		events, err := s.Next(ctx)
		if err != nil {
			f.t.Fatalf("got %v and then %v, want %v", got, err, words)
		}
		for _, e := range events {
			switch {
			case e.Type == GapType:
				got = append(got, fmt.Sprint("gap", e.Seq))
			case e.Seq == 0:
				got = append(got, e.Type)
			default:
				got = append(got, fmt.Sprint(e.Seq))
			}
		}
	}
	if !slices.Equal(got, words) {
		f.t.Fatalf("got %v, want %v", got, words)
	}
}

// wantSilence fails if the stream gives anything while it asks twice about a missing event.
func (f *fixture) wantSilence(s *Stream) {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.t.Context(), 3*gapPause)
	defer cancel()
	events, err := s.Next(ctx)
	if len(events) > 0 || !errors.Is(err, context.DeadlineExceeded) {
		f.t.Fatalf("got %+v and %v, want nothing", events, err)
	}
}

func seqs(first, last int64) (words []string) {
	for seq := first; seq <= last; seq++ {
		words = append(words, fmt.Sprint(seq))
	}
	return words
}

func closing(seq int64) event.Event { return &event.BinClosed{Tenant: "acme", Seq: seq} }

func TestAStreamGivesEachSeqOnceFromAnyStartHoweverTheOutputsRace(t *testing.T) {
	t.Parallel()
	const last = 6000 // more than a search reads at once
	f, random := newFixture(t), rand.New(rand.NewPCG(26, 1))
	f.recent.limit = 64 << 10
	live := f.stream("acme", 0)
	var unwritten [len(numbered)][]event.Event
	for seq := int64(1); seq <= last; seq++ {
		if random.IntN(4) == 0 {
			unwritten[Closings] = append(unwritten[Closings], closing(seq))
		} else {
			unwritten[Placements] = append(unwritten[Placements], placements("acme", seq, seq)[0], &event.Acknowledged{Tenant: "acme"})
		}
		output := numbered[random.IntN(len(numbered))]
		if random.IntN(100) == 0 && len(unwritten[output]) > 0 {
			f.publish(unwritten[output]...)
			f.publish(placements("other", 1, 1+random.Int64N(500))...)
			unwritten[output] = nil
		}
	}
	for _, events := range unwritten {
		f.publish(events...)
	}
	f.wantStream(live, seqs(1, last)...)
	for _, after := range []int64{0, 1, last - 1, random.Int64N(last), random.Int64N(last), random.Int64N(last), random.Int64N(last)} {
		f.wantStream(f.stream("acme", after), seqs(after+1, last)...)
	}
	if start := f.stream("acme", Latest).Start(); start != last {
		t.Errorf("a stream from now starts after %d, want %d", start, last)
	}
	if _, err := f.tryStream("acme", last+1); !errors.Is(err, ErrAhead) {
		t.Errorf("past the last seq, got %v", err)
	}
}

func TestAMissingEventIsAwaitedUntilTheGroupHasPassedItsRecord(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	var record kafka.Batch
	record.Add("acme", []byte("{}"))
	record.Seal(kafka.NoProducer, time.Now())
	writes := []kafka.Write{{Partition: kafka.Partition{Topic: f.Topics.Items}, Batch: &record}}
	f.owner.Append(t.Context(), writes)
	check(t, writes[0].Err)

	s := f.stream("acme", 0)
	f.publish(closing(2), closing(5))
	f.wantSilence(s)
	f.publish(placements("acme", 1, 1)...)
	f.wantStream(s, "1", "2")
	f.wantSilence(s)

	var offsets kadm.Offsets
	offsets.AddOffset(f.Topics.Items, 0, 1, -1)
	f.await("the offset is committed", func() bool { return f.admin.CommitAllOffsets(t.Context(), f.Topics.Items, offsets) == nil })
	f.wantStream(s, "gap4", "5")
	f.wantStream(f.stream("acme", 2), "gap4", "5")
	f.wantStream(f.stream("acme", 4), "5")
}

func TestAStreamSaysWhenRetentionHasPassedItAndOnlyThen(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.publish(placements("acme", 1, 3)...)
	f.publish(closing(4))
	f.expire(Placements)
	f.publish(placements("acme", 5, 6)...)
	f.publish(placements("new", 1, 1)...)
	for after := range int64(3) {
		if _, err := f.tryStream("acme", after); !errors.Is(err, ErrExpired) {
			t.Errorf("after %d, got %v", after, err)
		}
	}
	f.wantStream(f.stream("acme", 3), "4", "5", "6")
	f.wantStream(f.stream("new", 0), "1")

	f.recent.limit = 0
	slow, quiet, quick := f.stream("acme", 6), f.stream("new", 1), f.stream("acme", 6)
	f.publish(placements("acme", 7, 8)...)
	f.wantStream(quick, "7", "8")
	f.expire(Placements)
	f.publish(closing(9))
	f.publish(slices.Concat(placements("acme", 10, 10), placements("new", 2, 2))...)
	if events, err := slow.Next(f.patience()); !errors.Is(err, ErrExpired) {
		t.Errorf("a stream that retention overtook got %+v and %v", events, err)
	}
	f.wantStream(quiet, "2")
	f.wantStream(quick, "9", "10")
}

func TestRejectionsComeBetweenTheEventsAndNoneTwice(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	for _, e := range []event.Event{
		&event.Rejected{Tenant: "acme"}, placements("acme", 1, 1)[0], &event.Rejected{Tenant: "other"},
		&event.Rejected{Tenant: "acme"}, closing(2), &event.Rejected{Tenant: "acme"},
	} {
		f.publish(e)
		time.Sleep(2 * time.Millisecond) // a record's time is in milliseconds
	}
	f.wantStream(f.stream("acme", 0), strings.Fields("rejected 1 rejected 2 rejected")...)
	f.wantStream(f.stream("acme", 1), "2", "rejected")
	resumed := f.stream("acme", 2)
	f.publish(placements("acme", 3, 3)...)
	f.wantStream(resumed, "3")
	f.publish(&event.Rejected{Tenant: "acme"})
	f.wantStream(resumed, "rejected")
}

func TestATenantsStreamsThatReadHistoryHoldUpNobodyElse(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.publish(slices.Concat(placements("greedy", 1, 2), placements("acme", 1, 2))...)
	reading, done := make(chan struct{}, 32), make(chan error)
	ctx, stop := context.WithCancel(t.Context())
	var greedy []*Stream
	for range cap(reading) {
		greedy = append(greedy, f.stream("greedy", 0))
	}
	for _, s := range greedy {
		go func() {
			_, err := s.subscription.walk(ctx, Placements, 0, 1, func(*kafka.Record) bool {
				reading <- struct{}{}
				<-ctx.Done()
				return false
			})
			done <- err
		}()
	}
	<-reading
	f.wantStream(f.stream("acme", 0), "1", "2")
	_, err := f.Walk(f.patience(), 0, Placements, 0, 1, func(*kafka.Record) bool { return true })
	check(t, err)
	stop()
	for range greedy {
		err := <-done
		if err != nil && !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	}
}
