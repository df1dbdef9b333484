package gateway

import (
	"cmp"
	"context"
	"hash/maphash"
	"maps"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/outputs"
)

// Only a partition's state knows the orders in its duplicate window, and asking its owner would take a record in
// the log. But a checkpoint is that state, and the placements topic has every order since. So a replica reads a
// directory from those two at the first lookup in a partition, and at each later one reads on from where it stopped.

const (
	// keptRejections is how many of a partition's latest rejections are searched for an order.
	keptRejections = 1000
	// longestCatchUp is about the events between two checkpoints at full speed. A directory that is further behind starts again from the newest.
	longestCatchUp = 1_000_000
	// leastGrowth is how many orders a directory gains, beyond as many as it began with, before it starts again and so forgets the oldest.
	leastGrowth = 10_000
	// maxListedOrders is about 50 MiB. Past it, a replica keeps only the directory that it has used last.
	maxListedOrders = 1_500_000
	// loadTimeout lets a checkpoint be read to its end though the lookup that began it has timed out, so that a later one finds it loaded.
	loadTimeout = 25 * time.Second
)

// orderKey is a hash of a tenant and an order's id. What it leads to is checked against both.
type orderKey uint64

var seed = maphash.MakeSeed()

func keyOf(tenant, id string) orderKey {
	return orderKey(maphash.Comparable(seed, [2]string{tenant, id}))
}

// directories are a replica's, by partition.
type directories struct {
	loading *semaphore.Weighted // held while a checkpoint is in memory

	mu     *sync.Mutex
	byHome map[int32]*directory
}

func newDirectories() directories {
	return directories{loading: semaphore.NewWeighted(1), mu: new(sync.Mutex), byHome: map[int32]*directory{}}
}

// directory lists one partition's orders.
type directory struct {
	lock   *semaphore.Weighted // guards all but listed
	listed atomic.Int64

	packed   map[orderKey]int64 // the offset of each order's record, or -1 after some resets; nil until loaded
	next     int64              // in the placements topic
	reloadAt int                // a count of packed; 0 until the first catch-up has ended

	rejected      map[orderKey]int64 // the offset of each order's latest rejection
	nextRejection int64
}

func (ds directories) of(home int32) *directory {
	ds.mu.Lock()
	defer ds.mu.Unlock()
	var listed int64
	for _, d := range ds.byHome {
		listed += d.listed.Load()
	}
	if listed > maxListedOrders {
		maps.DeleteFunc(ds.byHome, func(other int32, _ *directory) bool { return other != home })
	}
	if ds.byHome[home] == nil {
		ds.byHome[home] = &directory{lock: semaphore.NewWeighted(1), rejected: map[orderKey]int64{}}
	}
	return ds.byHome[home]
}

// Order returns an order's plan, or else its rejection if it has had one lately. It writes nothing.
// The error may be [ErrUnknownOrder] or [ErrGone].
func (g *Gateway) Order(ctx context.Context, tenant, id string) (Answer, error) {
	s, err := g.session()
	if err != nil {
		return Answer{}, err
	}
	about := subject{event.KindOrder, tenant, id}
	var offset int64
	var packed bool
	err = s.persist(ctx, func() (err error) {
		offset, packed, err = s.locate(ctx, about)
		return err
	})
	switch {
	case err != nil:
		return Answer{}, err
	case offset < 0:
		return Answer{}, ErrGone
	case !packed:
		return s.readBack(ctx, tenant, func() (Answer, error) { return s.rejectionAt(ctx, about, offset) })
	}
	return s.readBack(ctx, tenant, func() (Answer, error) {
		record, err := s.recordAt(ctx, about, offset)
		if err != nil {
			return Answer{}, err
		}
		first, err := s.recall(ctx, about, offset, record)
		return Answer{Body: first.body()}, err
	})
}

// locate returns the offset of an order's record if it was packed, and otherwise that of its rejection.
func (s *session) locate(ctx context.Context, about subject) (offset int64, packed bool, err error) {
	home, key := s.Home(about.tenant), keyOf(about.tenant, about.id)
	d := s.directories.of(home)
	if err := d.lock.Acquire(ctx, 1); err != nil {
		return 0, false, err
	}
	defer d.lock.Release(1)
	if err := s.listPacked(ctx, home, d); err != nil {
		return 0, false, err
	}
	if offset, packed = d.packed[key]; packed {
		return offset, true, nil
	}
	if err := s.listRejected(ctx, home, d); err != nil {
		return 0, false, err
	}
	offset, found := d.rejected[key]
	if !found {
		return 0, false, ErrUnknownOrder
	}
	return offset, false, nil
}

// listPacked brings a directory up to the end of the placements topic. After an error it keeps what it has read.
func (s *session) listPacked(ctx context.Context, home int32, d *directory) error {
	start, end, err := s.Extent(ctx, home, outputs.Placements)
	if err != nil {
		return err
	}
	outdated := len(d.packed) > d.reloadAt || end-d.next > longestCatchUp || d.next < start
	if d.packed == nil || d.reloadAt > 0 && outdated {
		if err := s.load(ctx, home, d); err != nil {
			return err
		}
	}
	d.next, err = s.Walk(ctx, home, outputs.Placements, min(max(d.next, start), end), end, func(r *kafka.Record) bool {
		if hasType(r, orderPacked) {
			d.packed[keyOf(r.Key, idsOf(r).OrderID)] = markOf(home, r).applied
		}
		return true
	})
	d.listed.Store(int64(len(d.packed)))
	if err == nil && d.next < end {
		err = errLeaderBehind
	}
	if err == nil && d.reloadAt == 0 {
		d.reloadAt = 2*len(d.packed) + leastGrowth
	}
	return err
}

// load starts a directory from the partition's newest checkpoint.
func (s *session) load(ctx context.Context, home int32, d *directory) error {
	if err := s.directories.loading.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.directories.loading.Release(1)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), loadTimeout)
	defer cancel()
	packed := map[orderKey]int64{}
	at, err := ledger.LastOrders(ctx, &ledger.Env{Log: s.Client, Topics: s.Topics}, &s.Genesis, home, func(tenant, id string, offset int64) {
		packed[keyOf(tenant, id)] = offset
	})
	if err == nil {
		d.packed, d.next, d.reloadAt = packed, at.Outputs[outputs.Placements].Offset, 0
	}
	return err
}

func (s *session) listRejected(ctx context.Context, home int32, d *directory) error {
	start, end, err := s.Extent(ctx, home, outputs.Rejections)
	if err != nil {
		return err
	}
	oldest := max(start, end-keptRejections)
	maps.DeleteFunc(d.rejected, func(_ orderKey, offset int64) bool { return offset < oldest })
	d.nextRejection, err = s.Walk(ctx, home, outputs.Rejections, max(d.nextRejection, oldest), end, func(r *kafka.Record) bool {
		if !strings.Contains(r.Value, `,"order_id":`) {
			return true
		}
		if found := idsOf(r); found.Reason != event.Duplicate {
			d.rejected[keyOf(r.Key, found.OrderID)] = r.Offset
		}
		return true
	})
	return err
}

func (s *session) rejectionAt(ctx context.Context, about subject, offset int64) (Answer, error) {
	answer, lacking := Answer{Verdict: Rejected}, ErrUnknownOrder
	_, err := s.Walk(ctx, s.Home(about.tenant), outputs.Rejections, offset, offset+1, func(r *kafka.Record) bool {
		if r.Key == about.tenant && idsOf(r).OrderID == about.id {
			answer.Body, lacking = Text(strings.Clone(r.Value)), nil
		}
		return false
	})
	return answer, cmp.Or(err, lacking)
}
