package quote

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// load runs work that takes a known time on the clock of a synctest bubble.
type load struct {
	*Cores

	running chan struct{} // has a value for each core in use
	results chan error
	t       *testing.T
}

func newLoad(t *testing.T, cores int) *load {
	return &load{Cores: NewCores(cores), running: make(chan struct{}, cores), results: make(chan error, 1000), t: t}
}

func (l *load) work(ctx context.Context, account string, large bool, needs time.Duration) error {
	return l.run(ctx, account, large, func(pause func()) {
		for ; needs > 0; needs -= time.Millisecond {
			select {
			case l.running <- struct{}{}:
				time.Sleep(time.Millisecond)
				<-l.running
			default:
				l.t.Error("more quotes run at once than there are cores")
			}
			pause()
		}
	})
}

func (l *load) start(ctx context.Context, count int, account string, large bool, needs time.Duration) {
	for range count {
		go func() { l.results <- l.work(ctx, account, large, needs) }()
	}
	synctest.Wait()
}

// want waits for the next results, and then checks that no other has come.
func (l *load) want(count int, want error) {
	l.t.Helper()
	for range count {
		if err := <-l.results; !errors.Is(err, want) {
			l.t.Fatalf("got %v, want %v", err, want)
		}
	}
	synctest.Wait()
	if len(l.results) > 0 {
		l.t.Fatalf("%d more quotes have ended", len(l.results))
	}
}

func TestAParcelWaitsLittleBehindOtherTenantsFloods(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLoad(t, 1)
		l.start(t.Context(), 100, "many", false, 20*time.Millisecond)
		l.start(t.Context(), tenantSlowPerCore, "large", true, time.Second)
		l.start(t.Context(), tenantSlowPerCore, "larger", true, 2*time.Second)
		for range 20 {
			began := time.Now()
			err := l.work(t.Context(), "shop", false, time.Millisecond)
			if took := time.Since(began); err != nil || took > 2*slice+time.Millisecond {
				t.Errorf("a parcel's quote took %v, with the error %v", took, err)
			}
		}
		l.want(100+2*tenantSlowPerCore, nil)
	})
}

func TestSlowQuotesAreBoundedAndEndWithTheirClients(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const cores = 2
		l := newLoad(t, cores)
		clients, leave := context.WithCancel(t.Context())
		l.start(clients, cores*tenantSlowPerCore+3, "acme", false, time.Hour)
		l.want(3, ErrTenantBusy)
		for i := range cores * (allSlowPerCore - tenantSlowPerCore) {
			l.start(clients, 1, fmt.Sprint("other", i), true, time.Hour)
		}
		began := time.Now()
		l.start(clients, 1, "late", true, time.Hour)
		l.want(1, ErrBusy)
		leave()
		l.want(cores*allSlowPerCore, context.Canceled)
		if took := time.Since(began); took > time.Millisecond || len(l.accounts) > 0 || l.slow > 0 {
			t.Errorf("it took %v, and %d accounts and %d slow quotes are left", took, len(l.accounts), l.slow)
		}
	})
}

func TestManyTenantsHoldFewPlannersAndParcelsStillPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const surplus = 20
		l := newLoad(t, 1)
		for i := range maxPaused + surplus {
			l.start(t.Context(), 1, fmt.Sprint("tenant", i), false, slowAfter/2)
		}
		l.want(surplus, ErrBusy)
		if err := l.work(t.Context(), "shop", false, time.Millisecond); err != nil {
			t.Errorf("a parcel's quote failed: %v", err)
		}
		l.want(maxPaused, nil)
		if l.paused != 0 {
			t.Errorf("%d quotes still count as paused", l.paused)
		}
	})
}

func TestALargeMachineTakesNoMoreSlowQuotes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLoad(t, 32)
		l.start(t.Context(), maxCores*tenantSlowPerCore+1, "acme", true, time.Second)
		l.want(1, ErrTenantBusy)
		l.want(maxCores*tenantSlowPerCore, nil)
	})
}

func TestThePlannerPausesOftenAndStopsWhenTheClientHasLeft(t *testing.T) {
	terms, err := state.DefaultTerms(event.DefaultSettings())
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []string{"carton", "pallet", "vehicle"} {
		lines := ""
		for i := range 12 {
			lines += fmt.Sprintf(`,{"item_id":%d,"quantity":20,"length":%d,"width":%d,"height":%d}`, i, 21+3*i, 50-2*i, 17+i*i%23)
		}
		order, problem := event.DecodeQuoted(&event.Message{Key: "acme", Value: `{"type":"order","settings":{"bin_kind":"` + kind +
			`","bin_types":[{"name":"B","cost":1,"length":230,"width":120,"height":150}]},"items":[` + lines[1:] + `]}`})
		if problem != nil {
			t.Fatal(problem.Message)
		}
		const leavesAt = 5
		client, leave := context.WithCancel(t.Context())
		cores, looks := NewCores(1), 0
		cores.now = func() time.Time { // which is asked at the start and at each pause
			looks++
			if looks == leavesAt {
				leave()
			}
			return time.Time{}
		}
		_, problem, err = cores.Quote(client, "acme", terms, &order)
		leave()
		if !errors.Is(err, context.Canceled) || looks != leavesAt {
			t.Errorf("a %s's quote ended with %v and %+v after %d looks at the clock, want %d", kind, err, problem, looks, leavesAt)
		}
	}
}
