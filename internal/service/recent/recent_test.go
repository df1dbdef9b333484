package recent

import (
	"context"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state/cache"
	"github.com/stowage/stowage/test/teststack"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// newStore returns a store on miniredis, or on redis-server under scripts/real-stack.
func newStore(tb testing.TB) *Store {
	stack := teststack.New(tb)
	client, err := config.Redis{URL: stack.RedisURL}.Client()
	must(tb, err)
	tb.Cleanup(func() { _ = client.Close() })
	return NewStore(client, stack.Prefix)
}

// owner is a replica that has recovered one partition.
type owner struct {
	partition.Listener
	*Recorder

	tb testing.TB
}

var firstMark = cache.Mark{Pipeline: "p", Partitions: 2}

func newOwner(tb testing.TB, store *Store, index int32, mark cache.Mark) owner {
	env := partition.Env{Env: ledger.Env{Cache: cache.New(store.client, store.namespace)}}
	recorder := Record(&env, store)
	o := owner{env.NewListener(index), recorder, tb}
	must(tb, env.Cache.StoreView(tb.Context(), index, mark, nil, true))
	return o
}

// emit gives the tenant a closing, an order and a rejection for each number from first to last, which is their seq and offset.
func (o owner) emit(tenant string, first, last int64) {
	for n := first; n <= last; n++ {
		o.Emitted(&event.Placement{Tenant: tenant})
		o.Emitted(&event.BinClosed{Tenant: tenant, Seq: n})
		o.Emitted(&event.OrderPacked{Tenant: tenant, Seq: n})
		o.Emitted(&event.Rejected{Tenant: tenant, Source: &event.Source{Offset: n}})
	}
}

func (o owner) publish(tenant string, first, last int64) {
	o.emit(tenant, first, last)
	o.Published()
	must(o.tb, o.Flush(o.tb.Context()))
}

func countdown(from, to int64) (numbers []int64) {
	for n := from; n >= to; n-- {
		numbers = append(numbers, n)
	}
	return numbers
}

func wantEvents(t *testing.T, store *Store, tenant string, wantSeqs, wantOffsets []int64) {
	t.Helper()
	events, err := store.Events(t.Context(), tenant)
	must(t, err)
	var seqs, offsets []int64
	for _, c := range events.Closings {
		seqs = append(seqs, c.Seq)
	}
	if !slices.EqualFunc(events.Orders, wantSeqs, func(o Order, seq int64) bool { return o.Seq == seq }) {
		t.Errorf("%q has the orders %+v, want %v", tenant, events.Orders, wantSeqs)
	}
	for _, r := range events.Rejections {
		offsets = append(offsets, r.Source.Offset)
	}
	if !slices.Equal(seqs, wantSeqs) || !slices.Equal(offsets, wantOffsets) {
		t.Errorf("%q has the closings %v and the rejections %v; want %v and %v", tenant, seqs, offsets, wantSeqs, wantOffsets)
	}
}

func TestOnlyWhatIsPublishedIsShown(t *testing.T) {
	store := newStore(t)
	o := newOwner(t, store, 0, firstMark)
	o.publish("acme", 1, 2)
	o.emit("acme", 3, 100)
	must(t, o.Flush(t.Context()))
	wantEvents(t, store, "acme", countdown(2, 1), countdown(2, 1))
	o.publish("acme", 101, 103)
	wantEvents(t, store, "acme", countdown(103, 84), countdown(103, 84))
}

func TestAReplayedEventIsShownOnce(t *testing.T) {
	store := newStore(t)
	newOwner(t, store, 0, firstMark).publish("acme", 1, 50)
	next := newOwner(t, store, 0, firstMark)
	next.publish("acme", 1, 10) // older than any that is kept
	next.publish("acme", 11, 45)
	wantEvents(t, store, "acme", countdown(50, 31), countdown(50, 31))
	next.publish("acme", 46, 52)
	wantEvents(t, store, "acme", countdown(52, 33), countdown(52, 33))
}

func TestOffsetsMayStartAgainAfterAReset(t *testing.T) {
	store := newStore(t)
	fenced := newOwner(t, store, 0, firstMark)
	fenced.publish("acme", 8, 9)
	reset := newOwner(t, store, 0, cache.Mark{Pipeline: "p", Partitions: 2, Epoch: 1})
	reset.Emitted(&event.Rejected{Tenant: "acme", Source: &event.Source{Offset: 0}})
	reset.publish("other", 1, 1)
	fenced.publish("acme", 10, 10)
	wantEvents(t, store, "acme", []int64{9, 8}, []int64{0, 9, 8})
}

func TestANewPipelineStartsWithNoEvents(t *testing.T) {
	store := newStore(t)
	newOwner(t, store, 0, firstMark).publish("acme", 8, 9)
	newOwner(t, store, 1, firstMark).publish("other", 8, 9)
	o := newOwner(t, store, 0, cache.Mark{Pipeline: "q", Partitions: 2})
	must(t, o.Flush(t.Context()))
	wantEvents(t, store, "other", nil, nil)
	o.publish("acme", 1, 1)
	wantEvents(t, store, "acme", []int64{1}, []int64{1})
}

func TestRejectionsFromSeveralPartitionsAreMerged(t *testing.T) {
	store := newStore(t)
	newOwner(t, store, 1, firstMark).publish("acme", 1, 30)
	time.Sleep(2 * time.Millisecond)
	o := newOwner(t, store, 0, firstMark)
	o.Emitted(&event.Rejected{Tenant: "acme", Message: "x" + strings.Repeat("é", maxMessageBytes), Source: &event.Source{Offset: 5}})
	o.publish("", 6, 6)
	wantEvents(t, store, "acme", countdown(30, 11), append([]int64{5}, countdown(30, 12)...))
	tenants, err := store.TenantsWithRejections(t.Context())
	must(t, err)
	newest, err := store.LastRejections(t.Context(), []string{"acme", "nobody"})
	must(t, err)
	if !slices.Equal(tenants, []string{"", "acme"}) || len(newest) != 1 || len(newest["acme"].Message) != maxMessageBytes-1 {
		t.Errorf("the tenants are %q, with the last rejections %+v", tenants, newest)
	}
}

func TestTheNumberOfTenantsIsBounded(t *testing.T) {
	store := newStore(t)
	o := newOwner(t, store, 0, firstMark)
	o.publish("quiet", 1, 1)
	o.publish("busy", 2, 2)
	const many = 5 * MaxTenants
	for n := int64(3); n <= many; n++ {
		if o.emit(strconv.FormatInt(n, 10), n, n); n > many-2*MaxTenants && n%50 == 0 {
			o.publish("busy", n+1, n+1)
			n++
		}
	}
	l := o.current()[0]
	for _, b := range []*batch{&l.emitted, &l.published, &l.unwritten} {
		if held := max(len(b.closings.rings), len(b.rejections.rings)); held != MaxTenants {
			t.Errorf("a batch has held %d tenants, want %d", held, MaxTenants)
		}
	}
	if fields := store.client.HLen(t.Context(), store.partitionKey(0)).Val(); fields != 1+3*MaxTenants {
		t.Errorf("the hash has %d fields, want %d", fields, 1+3*MaxTenants)
	}
	wantEvents(t, store, "quiet", nil, nil)
	wantEvents(t, store, strconv.Itoa(many), []int64{many}, []int64{many})
	if busy, err := store.Events(t.Context(), "busy"); err != nil || len(busy.Closings) < 8 {
		t.Errorf("a busy tenant made way: it has %+v, %v", busy, err)
	}
}

func TestEventsOutlastAFailedWriteAndDamage(t *testing.T) {
	store := newStore(t)
	o := newOwner(t, store, 0, firstMark)
	o.emit("acme", 1, 1)
	o.Published()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if o.Flush(ended) == nil {
		t.Fatal("a write with an ended context did not fail")
	}
	store.client.Set(t.Context(), store.partitionKey(0), "not a hash", 0)
	o.Run(ended) // writes once more as it stops
	wantEvents(t, store, "acme", []int64{1}, []int64{1})
	store.client.HSet(t.Context(), store.partitionKey(0), closingsField+"acme", "\x01damaged")
	store.client.HSet(t.Context(), store.partitionKey(0), ordersField+"acme", "\x01damaged")
	o.publish("acme", 2, 2)
	wantEvents(t, store, "acme", []int64{2}, []int64{2, 1})
}

// Replicas of two releases share a Redis. If this test fails, leave the sample as it is, and give the keys a new version.
func TestTheStoredFormat(t *testing.T) {
	want := Events{
		[]Closing{{9, 4, "north", event.Full, 2, 30 * event.Unit, 40 * event.Unit, 1, 2, event.Unit * 3 / 4, "half", 6 * event.Unit, 1_797_845_400_000}},
		[]Rejection{{"p-1", event.TooLarge, "too heavy", event.Source{Partition: 1, Offset: 1207}, 1_797_845_400_001}},
		[]Order{},
	}
	var b batch
	b.closings.of("acme").add(closingOf(&event.BinClosed{
		Seq: 9, BinID: 4, Group: "north", Reason: event.Full, Load: 30 * event.Unit, Capacity: 40 * event.Unit, Volume: 1, MaxVolume: 2,
		Items: make([]event.BinItem, 2), BinType: "half", Cost: 6 * event.Unit, ClosedAt: 1_797_845_400_000,
	}))
	b.rejections.of("acme").add(want.Rejections[0])
	b.sources.raise(1, 1208)
	store, ctx := newStore(t), t.Context()
	must(t, store.write(ctx, 1, cache.Mark{Pipeline: "p", Partitions: 2, Epoch: 3}, &b))

	got := fmt.Sprintf("%s %+q\n", store.pipelineKey(), store.client.Get(ctx, store.pipelineKey()).Val())
	fields := store.client.HGetAll(ctx, store.partitionKey(1)).Val()
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		got += fmt.Sprintf("%s %s %+q\n", store.partitionKey(1), field, fields[field])
	}
	got = strings.ReplaceAll(got, store.namespace, "NAMESPACE")
	sample, err := os.ReadFile("testdata/v1.txt")
	must(t, err)
	if got != strings.ReplaceAll(string(sample), "\r", "") {
		t.Errorf("Redis holds\n%s\nwant\n%s", got, sample)
	}
	if events, err := store.Events(ctx, "acme"); err != nil || !reflect.DeepEqual(events, want) {
		t.Errorf("the sample reads as %+v, %v; want %+v", events, err, want)
	}
	for _, key := range []string{store.pipelineKey(), store.partitionKey(1)} {
		if left := store.client.PTTL(ctx, key).Val(); left <= 0 {
			t.Errorf("%s never expires", key)
		}
	}
}

// closer returns a function that closes a bin of the next of that many tenants, and publishes now and then.
// It has been through all the tenants already.
func closer(tenants int) func() {
	names := make([]string, tenants)
	for i := range names {
		names[i] = "tenant-" + strconv.Itoa(i)
	}
	l, e := new(listener), &event.BinClosed{Load: 1, Capacity: 2, Items: make([]event.BinItem, 3)}
	closeOne := func() {
		e.Seq++
		e.Tenant = names[int(e.Seq)%tenants]
		if l.Emitted(e); e.Seq%500 == 0 {
			l.Published()
		}
	}
	for range 20_000 {
		closeOne()
	}
	return closeOne
}

func TestAClosingAllocatesNothing(t *testing.T) {
	for _, tenants := range []int{1, 100, 10_000} {
		closeOne := closer(tenants)
		if allocations := testing.AllocsPerRun(10, func() {
			for range 2000 {
				closeOne()
			}
		}); allocations != 0 {
			t.Errorf("with %d tenants, 2,000 closings allocate %v times", tenants, allocations)
		}
	}
}

// BenchmarkClosing measures what a closing costs the partition's goroutine, with its share of a publish.
func BenchmarkClosing(b *testing.B) {
	for _, tenants := range []int{1, 100, 10_000} {
		b.Run(fmt.Sprint(tenants, "_tenants"), func(b *testing.B) {
			closeOne := closer(tenants)
			b.ReportAllocs()
			for b.Loop() {
				closeOne()
			}
		})
	}
}
