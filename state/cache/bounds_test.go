package cache

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

func cacheWith(t *testing.T, tenants ...state.Tenant) *Cache {
	t.Helper()
	client := redis.NewClient(&redis.Options{Addr: miniredis.RunT(t).Addr()})
	t.Cleanup(func() { _ = client.Close() })
	c := New(client, "test")
	if err := c.StoreView(t.Context(), 0, Mark{Pipeline: "p", Partitions: 1}, tenants, true); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAQueryWaitsForRoomForTheBinsThatItReads(t *testing.T) {
	tenant := state.Tenant{Name: "a", Settings: event.DefaultSettings(), Bins: someBins(100)}
	c, stored, visited := cacheWith(t, tenant), int64(len(appendBins(nil, tenant.Bins))), 0
	c.reading.TryAcquire(maxReadBytes - stored + 1)
	hurried, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, _, err := c.Tenant(hurried, "a", func(*state.Bin) { visited++ }); !errors.Is(err, ErrBusy) {
		t.Errorf("with a byte too little room, got %v", err)
	}
	c.reading.Release(1)
	for range 2 {
		if _, _, err := c.Tenant(t.Context(), "a", func(*state.Bin) { visited++ }); err != nil {
			t.Fatal(err)
		}
	}
	if visited != 200 {
		t.Errorf("two queries visited %d bins", visited)
	}
}

func TestAPageOfLargeSummariesEndsEarly(t *testing.T) {
	tenants := make([]state.Tenant, 200)
	for i := range tenants {
		tenants[i] = state.Tenant{Name: fmt.Sprint(1000 + i), Settings: event.DefaultSettings()}
		for range 64 {
			tenants[i].BinsByType = append(tenants[i].BinsByType, state.BinTypeCount{Name: strings.Repeat("x", 128)})
		}
	}
	want := maxPageBytes/len(appendSummary(nil, &tenants[0])) + 1
	page, err := cacheWith(t, tenants...).Tenants(t.Context(), "", "", 1000)
	if err != nil || len(page.Tenants) != want || !page.More {
		t.Errorf("got %d tenants, more: %v, %v; want %d and more", len(page.Tenants), page.More, err, want)
	}
}
