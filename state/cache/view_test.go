package cache_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// tenant has no zero field, and no two fields alike.
func tenant(name string, bins int) state.Tenant {
	t := state.Tenant{
		Name: name, Configured: true, Seq: 901, Items: 800, BinsOpened: 101 + int64(bins), BinsClosed: 101, LowerBound: 99, Bins: []state.Bin{},
		Settings: event.Settings{
			Capacity: event.MaxQuantity, Algorithm: "rhm", Classes: 20, MaxOpenBins: 1000, MaxItems: 3000, MinRoom: 5, MaxAge: 900_000, MaxVolume: 2 * event.Unit,
			MinSupport: 60, Balance: true,
		},
	}
	for id := range int64(bins) {
		t.Bins = append(t.Bins, state.Bin{
			ID: 102 + id, Group: "köln", Load: 29_500_000, Volume: 70_000, Room: 500_000, OpenedAt: 1_797_845_400_000, Container: t.Settings.Container(),
			Items: []event.BinItem{{ItemID: "p-0990", Size: 17_000_000, Volume: 30_000}, {ItemID: "p-1001", Size: 12_500_000, Volume: 40_000}},
		})
	}
	return t
}

func (f fixture) wantTenant(want state.Tenant) {
	f.t.Helper()
	bins := []state.Bin{}
	got, _, err := f.Tenant(f.t.Context(), want.Name, func(b *state.Bin) { bins = append(bins, b.Clone()) })
	got.Bins = bins
	if err != nil || !reflect.DeepEqual(got, want) {
		f.t.Errorf("Tenant(%q) = %+v, %v; want %+v", want.Name, got, err, want)
	}
}

func (f fixture) wantError(name string, want error) {
	f.t.Helper()
	if _, _, err := f.Tenant(f.t.Context(), name, func(*state.Bin) {}); !errors.Is(err, want) {
		f.t.Errorf("Tenant(%q) = %v, want %v", name, err, want)
	}
}

func (f fixture) storeView(mark cache.Mark, whole bool, tenants ...state.Tenant) error {
	return f.StoreView(f.t.Context(), 0, mark, tenants, whole)
}

func TestAViewIsReplacedOrAddedTo(t *testing.T) {
	f := newFixture(t)
	f.wantError("a", cache.ErrNoView)
	must(t, f.storeView(at(0), true))
	f.wantTouch(at(0), false, true)
	f.wantError("a", cache.ErrNoTenant)

	must(t, f.storeView(at(1), false, tenant("a", 1), tenant("b", 2)))
	must(t, f.storeView(at(2), false, tenant("b", 0)))
	must(t, f.replica().storeView(at(1), true, tenant("b", 5))) // an old owner
	f.wantTenant(tenant("a", 1))
	f.wantTenant(tenant("b", 0))

	another := cache.Mark{Pipeline: "another", Partitions: 1}
	f.wantTouch(another, false, false)
	must(t, f.storeView(another, true, tenant("b", 3)))
	f.wantTenant(tenant("b", 3))
	f.wantError("a", cache.ErrNoTenant)
}

func TestAViewThatLostSomethingIsAskedForWhole(t *testing.T) {
	for name, lose := range map[string]func(fixture) error{
		"everything":   func(f fixture) error { return f.client.Del(t.Context(), f.keys()...).Err() },
		"its names":    func(f fixture) error { return f.client.Del(t.Context(), f.key("names")).Err() },
		"its hash":     func(f fixture) error { return f.client.Del(t.Context(), f.key("view")).Err() },
		"its type":     func(f fixture) error { return f.client.Set(t.Context(), f.key("names"), "x", 0).Err() },
		"its pipeline": func(f fixture) error { return f.replica().storeView(cache.Mark{Pipeline: "old", Offset: 99}, true) },
		"its last write": func(f fixture) error {
			return errors.Join(f.client.Del(t.Context(), f.key("view")).Err(), f.replica().storeView(at(4), true, tenant("a", 9)))
		},
		"some bytes, as a reader found": func(f fixture) error {
			err := f.client.HSet(t.Context(), f.key("view"), "bins:a", "\x01").Err()
			f.wantError("a", cache.ErrNoView)
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			must(t, f.storeView(at(5), true, tenant("a", 1)))
			must(t, lose(f))
			f.wantTouch(at(5), false, false)
			if err := f.storeView(at(6), false, tenant("b", 1)); !errors.Is(err, cache.ErrNoView) {
				t.Errorf("adding to it gave %v, want ErrNoView", err)
			}
			must(t, f.storeView(at(6), true, tenant("a", 2)))
			f.wantTenant(tenant("a", 2))
		})
	}
}

func TestOnlyAViewThatIsUpToDateIsMadeFresh(t *testing.T) {
	f := newFixture(t)
	must(t, f.Store(t.Context(), 0, at(5), []byte("snapshot")))
	must(t, f.storeView(at(5), true, tenant("a", 1)))
	must(t, f.client.Expire(t.Context(), f.key("view"), 23*time.Hour).Err()) // as if an hour had passed
	wantHours := func(want time.Duration) {
		t.Helper()
		_, age, err := f.Tenant(t.Context(), "a", nil)
		page, pageErr := f.Tenants(t.Context(), "", "", 1)
		if err != nil || pageErr != nil || age.Round(time.Hour) != want || page.Age.Round(time.Hour) != want {
			t.Errorf("the ages are %v (%v) and %v (%v), want %v", age, err, page.Age, pageErr, want)
		}
	}
	f.replica().wantTouch(at(4), true, true) // an old owner
	f.wantTouch(at(6), true, true)           // an owner whose writes fail
	wantHours(time.Hour)
	f.wantTouch(at(5), true, true)
	wantHours(0)
}

func TestTenantsOfAnyNameArePagedInOrder(t *testing.T) {
	f := newFixture(t)
	names := []string{"mark", "bins:mark", "summary:", "{a}", "}{", "*", "a b", "(", "[", "+", "-", "ü", "ü\U0010ffff", "üb", "ý", strings.Repeat("x", 128)}
	for i := range 3100 {
		names = append(names, fmt.Sprint("tenant-", i))
	}
	mark := cache.Mark{Pipeline: "p", Partitions: 3}
	homes := map[int32][]state.Tenant{}
	for _, name := range names {
		home := event.Home(name, mark.Partitions)
		homes[home] = append(homes[home], tenant(name, 1))
	}
	must(t, f.StoreView(t.Context(), 1, mark, homes[1], true))
	if page, err := f.Tenants(t.Context(), "", "", 1); err != nil || !slices.Equal(page.Missing, []int32{0, 2}) || page.Total != int64(len(homes[1])) {
		t.Errorf("with one partition of three, Tenants() = %+v, %v", page, err)
	}
	f.wantError(homes[0][0].Name, cache.ErrNoView)
	must(t, f.StoreView(t.Context(), 0, mark, homes[0], true))
	must(t, f.StoreView(t.Context(), 2, mark, homes[2], true))
	for _, name := range names[:16] {
		f.wantTenant(tenant(name, 1))
	}

	found, err := f.FindTenants(t.Context(), "", "tenant-1999", 1, func(name string) bool { return strings.HasSuffix(name, "999") })
	if err != nil || len(found.Tenants) != 1 || found.Tenants[0].Name != "tenant-2999" || !found.More {
		t.Errorf("FindTenants() = %+v, %v", found, err)
	}

	slices.Sort(names)
	for prefix, limit := range map[string]int{"": 1000, "ü": 1, "tenant-30": 37, "*": 5, "nobody": 5} {
		var got []string
		for after, more := "", true; more; {
			page, err := f.Tenants(t.Context(), prefix, after, limit)
			if err != nil || page.Total != int64(len(names)) || page.Missing != nil || page.More && len(page.Tenants) != limit {
				t.Fatalf("Tenants(%q, %q) = %d tenants of %d, missing %v, %v", prefix, after, len(page.Tenants), page.Total, page.Missing, err)
			}
			for _, tenant := range page.Tenants {
				got, after = append(got, tenant.Name), tenant.Name
			}
			more = page.More
		}
		if want := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, prefix) }); !slices.Equal(got, want) {
			t.Errorf("with the prefix %q, the pages hold %d names, want %d: %.200q", prefix, len(got), len(want), strings.Join(got, " "))
		}
	}
}
