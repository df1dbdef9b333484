package gateway

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
)

// lossyLog is a broker whose replies are lost when lose says so.
type lossyLog struct {
	*kafka.Client

	lose func() bool
}

func (l lossyLog) Append(ctx context.Context, writes []kafka.Write) {
	l.Client.Append(ctx, writes)
	if l.lose() {
		writes[0].Offset, writes[0].Err = -1, errors.New("the reply was lost")
	}
}

func newLossyAppender(t *testing.T, lose func() bool) (a *appender, appended func() []string) {
	stack := teststack.New(t)
	client, partition := kafka.New(kafka.Config{Brokers: stack.Brokers}), kafka.Partition{Topic: stack.Prefix}
	t.Cleanup(client.Close)
	if err := client.CreateTopics(t.Context(), kafka.TopicSpec{Name: partition.Topic, Partitions: 1}); err != nil {
		t.Fatal(err)
	}
	return &appender{log: lossyLog{client, lose}, partition: partition, producer: kafka.NoProducer}, func() (values []string) {
		if _, err := client.Visit(t.Context(), partition, 0, kafka.NoLimit, func(r *kafka.Record) { values = append(values, r.Value) }); err != nil {
			t.Fatal(err)
		}
		return values
	}
}

func appendWithin(t *testing.T, a *appender, timeout time.Duration, value string) (int64, error) {
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	defer cancel()
	return a.append(ctx, &event.Message{Value: value})
}

func TestARecordWhoseReplyIsLostIsAppendedOnce(t *testing.T) {
	t.Parallel()
	attempts := 0
	a, appended := newLossyAppender(t, func() bool { attempts++; return attempts%3 != 0 })
	offsets := make([]int64, 200)
	var clients sync.WaitGroup
	for client := range 20 {
		clients.Go(func() {
			for n := client; n < len(offsets); n += 20 {
				var err error
				if offsets[n], err = appendWithin(t, a, teststack.Patience, strconv.Itoa(n)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	clients.Wait()
	values := appended()
	for n, offset := range offsets {
		if len(values) != len(offsets) || values[offset] != strconv.Itoa(n) {
			t.Fatalf("record %d is said to be at offset %d of %v", n, offset, values)
		}
	}
}

// With the same producer and sequence, the broker would take the second record for a repeat of the first, and drop it.
func TestARecordAfterOneThatWasGivenUpIsNotTakenForItsRepeat(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	losing := false
	setLosing := func(now bool) { mu.Lock(); defer mu.Unlock(); losing = now }
	a, appended := newLossyAppender(t, func() bool { mu.Lock(); defer mu.Unlock(); return losing })
	if _, err := appendWithin(t, a, teststack.Patience, "first"); err != nil {
		t.Fatal(err)
	}
	setLosing(true)
	for !slices.Contains(appended(), "lost") {
		if _, err := appendWithin(t, a, 100*time.Millisecond, "lost"); err == nil {
			t.Fatal("a lost reply is no error")
		}
	}
	for idle := false; !idle; time.Sleep(time.Millisecond) {
		a.mu.Lock()
		idle = !a.sending
		a.mu.Unlock()
	}
	setLosing(false)
	offset, err := appendWithin(t, a, teststack.Patience, "next")
	if values := appended(); err != nil || values[offset] != "next" {
		t.Errorf("it is said to be at offset %d of %v (%v)", offset, values, err)
	}
}

// scriptedLog fails each attempt with the next of its errors.
type scriptedLog struct{ failures []error }

func (*scriptedLog) NewProducer(context.Context) (kafka.Producer, error) {
	return kafka.Producer{ID: 1}, nil
}

func (l *scriptedLog) Append(_ context.Context, writes []kafka.Write) {
	writes[0].Err, l.failures = l.failures[0], l.failures[1:]
}

func TestADeniedRecordCountsAsUnwrittenUnlessAnEarlierAttemptMayHaveArrived(t *testing.T) {
	for unwritten, failures := range map[bool][]error{true: {kafka.ErrDenied}, false: {errors.New("the reply was lost"), kafka.ErrDenied}} {
		a := &appender{log: &scriptedLog{failures}, producer: kafka.NoProducer}
		_, err := appendWithin(t, a, teststack.Patience, "record")
		if !errors.Is(err, kafka.ErrDenied) || errors.Is(err, errRefused) != unwritten {
			t.Errorf("after %v, the error is %v", failures, err)
		}
	}
}
