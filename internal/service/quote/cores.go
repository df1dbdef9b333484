package quote

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// slice is how long a quote keeps a core before those that wait have their turn.
	slice = 5 * time.Millisecond
	// slowAfter is the work after which a quote counts as slow. A parcel takes a few milliseconds.
	slowAfter = 100 * time.Millisecond
	// For each core, so many slow quotes may be unfinished. Each holds its planner's memory, and may need 2 s.
	tenantSlowPerCore, allSlowPerCore = 4, 10
	// maxCores keeps the slow quotes, of about 5 MB each, within a replica's memory on a large machine.
	maxCores = 4
	// maxPaused bounds the quotes that have needed more than one slice, and so hold a planner's memory while they wait.
	maxPaused = 64
)

// Why a quote is refused.
var (
	ErrTenantBusy = errors.New("the tenant has as many large quotes under way as it may")
	ErrBusy       = errors.New("this replica has as many large quotes under way as it takes")
)

// Cores bounds the cores that quotes use, and shares them fairly. It is safe for concurrent use.
//
// A quote is quick until it has shown otherwise, since a modest size says little about its work. Only as many quick quotes of
// each account as there are cores take turns at them, so accounts alternate however many quotes each has waiting. The
// slow quotes of all accounts together get one such share.
type Cores struct {
	count     int64
	cores     *semaphore.Weighted
	slowShare *semaphore.Weighted
	now       func() time.Time

	mu       sync.Mutex
	accounts map[string]*account // those with a quote under way
	slow     int64
	paused   int
}

type account struct {
	quickShare   *semaphore.Weighted
	slowQueue    *semaphore.Weighted // for the slowShare, so that accounts alternate there too
	quotes, slow int64
}

// NewCores lets quotes use so many cores at once, but at least one and at most maxCores.
func NewCores(count int) *Cores {
	n := int64(min(max(count, 1), maxCores))
	return &Cores{count: n, cores: semaphore.NewWeighted(n), slowShare: semaphore.NewWeighted(n), now: time.Now, accounts: map[string]*account{}}
}

// run calls work on a core. Work must call pause often, which gives way to other quotes, and
// which panics to end work that has been refused or that nobody waits for any more.
func (c *Cores) run(ctx context.Context, name string, large bool, work func(pause func())) (err error) {
	j := c.enter(name)
	defer j.leave()
	if large {
		j.worked = slowAfter
		err = j.requeue(ctx)
	} else {
		err = j.acquire(ctx, j.account.quickShare, c.cores)
	}
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = recover() // of the panic below; any other leaves err nil
		}
	}()
	work(func() {
		err = j.pause(ctx)
		if err != nil {
			panic(err)
		}
	})
	return nil
}

// job is one quote's place in the queues.
type job struct {
	cores   *Cores
	name    string
	account *account

	held   []*semaphore.Weighted // the core is last
	since  time.Time             // when it got the core
	worked time.Duration         // before that
	paused bool                  // it counts against maxPaused
	slow   bool
}

func (c *Cores) enter(name string) *job {
	c.mu.Lock()
	defer c.mu.Unlock()
	a := c.accounts[name]
	if a == nil {
		a = &account{quickShare: semaphore.NewWeighted(c.count), slowQueue: semaphore.NewWeighted(c.count)}
		c.accounts[name] = a
	}
	a.quotes++
	return &job{cores: c, name: name, account: a}
}

func (j *job) leave() {
	j.keepOnly(0)
	c := j.cores
	c.mu.Lock()
	defer c.mu.Unlock()
	if j.slow {
		j.account.slow--
		c.slow--
	}
	if j.paused {
		c.paused--
	}
	j.account.quotes--
	if j.account.quotes == 0 {
		delete(c.accounts, j.name)
	}
}

// acquire waits in each of the queues in turn. The last must be for a core.
func (j *job) acquire(ctx context.Context, queues ...*semaphore.Weighted) error {
	for _, queue := range queues {
		if err := queue.Acquire(ctx, 1); err != nil {
			return err
		}
		j.held = append(j.held, queue)
	}
	j.since = j.cores.now()
	return nil
}

// keepOnly gives up all but the first so many places.
func (j *job) keepOnly(places int) {
	for _, queue := range j.held[places:] {
		queue.Release(1)
	}
	j.held = j.held[:places]
}

func (j *job) pause(ctx context.Context) error {
	ran := j.cores.now().Sub(j.since)
	if ran < slice {
		return ctx.Err()
	}
	j.worked += ran
	return j.requeue(ctx)
}

// requeue gives up the job's core, and waits for one again.
func (j *job) requeue(ctx context.Context) error {
	c := j.cores
	turnsSlow, err := j.classify()
	if err != nil {
		return err
	}
	if turnsSlow {
		j.keepOnly(0)
		return j.acquire(ctx, j.account.slowQueue, c.slowShare, c.cores)
	}
	j.keepOnly(len(j.held) - 1)
	return j.acquire(ctx, c.cores)
}

// classify counts a quick quote that has had a slice among the slow ones, if it has worked long enough. An account that
// has all its slow quotes is refused after that one slice, as is any beyond maxPaused, so that a flood of large quotes costs little.
func (j *job) classify() (turnsSlow bool, err error) {
	c := j.cores
	c.mu.Lock()
	defer c.mu.Unlock()
	if !j.paused && c.paused < maxPaused {
		j.paused = true
		c.paused++
	}
	switch {
	case !j.paused:
		return false, ErrBusy
	case j.slow:
		return false, nil
	case j.account.slow >= tenantSlowPerCore*c.count:
		return false, ErrTenantBusy
	case j.worked < slowAfter:
		return false, nil
	case c.slow >= allSlowPerCore*c.count:
		return false, ErrBusy
	}
	j.slow = true
	j.account.slow++
	c.slow++
	return true, nil
}
