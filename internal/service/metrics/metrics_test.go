package metrics_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/metrics"
)

func scrape(t *testing.T, handler http.Handler) string {
	t.Helper()
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	if recorder.Code != http.StatusOK {
		t.Fatalf("status %d: %s", recorder.Code, recorder.Body)
	}
	return recorder.Body.String()
}

func wantLines(t *testing.T, page string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(page, "\n"+line+"\n") {
			t.Errorf("the scrape lacks %s", line)
		}
	}
}

var batch = []event.Event{
	&event.Placement{Tenant: "acme", NewBin: true},
	&event.Placement{Tenant: "acme"},
	&event.BinClosed{Tenant: "acme", Reason: event.Full, Load: 30, Capacity: 30},
	&event.BinClosed{Tenant: "acme", Reason: event.Reset, Load: 15, Capacity: 30},
	&event.BinClosed{Tenant: "acme", Reason: event.Flush, Load: 1, Capacity: 30, Volume: 3, MaxVolume: 4},
	&event.Rejected{Tenant: "acme", Reason: event.TooLarge},
}

func TestEventsCountOncePublished(t *testing.T) {
	m := metrics.New()
	handler := m.Handler()
	var tally metrics.Tally
	for _, e := range batch {
		tally.Count(e)
	}
	wantLines(t, scrape(t, handler), "stowage_items_placed_total 0", `stowage_recovery_seconds_count{from="kafka"} 0`)

	m.Published(&tally, 20*time.Millisecond)
	m.Published(&tally, -time.Hour)
	m.Recovered("redis", 2*time.Second)
	m.CacheError()
	m.WatchThrottling(func() time.Duration { return 1500 * time.Millisecond })
	page := scrape(t, handler)
	wantLines(t, page,
		"stowage_items_placed_total 2", "stowage_bins_opened_total 1", "stowage_cache_errors_total 1", "stowage_throttled_seconds_total 1.5",
		`stowage_bins_closed_total{reason="full"} 1`, `stowage_bins_closed_total{reason="reset"} 1`, `stowage_bins_closed_total{reason="max_age"} 0`,
		`stowage_rejections_total{reason="too_large"} 1`, `stowage_rejections_total{reason="duplicate"} 0`,
		`stowage_closed_bin_fill_ratio_bucket{le="0.25"} 0`, `stowage_closed_bin_fill_ratio_bucket{le="0.5"} 1`,
		`stowage_closed_bin_fill_ratio_bucket{le="0.8"} 2`, `stowage_closed_bin_fill_ratio_bucket{le="0.99"} 2`,
		"stowage_closed_bin_fill_ratio_count 3", "stowage_closed_bin_fill_ratio_sum 2.25",
		"stowage_latency_seconds_count 1", "stowage_latency_seconds_sum 0.02", `stowage_recovery_seconds_sum{from="redis"} 2`)
	if strings.Contains(page, "acme") {
		t.Error("the scrape names a tenant")
	}
}

func TestAPartitionLeavesWithItsOwnership(t *testing.T) {
	m := metrics.New()
	handler := m.Handler()
	m.Watch(func() []metrics.Partition {
		return []metrics.Partition{{Index: 3, Halted: true, Lag: 7, Stalled: 8 * time.Second, OpenBins: 9, SnapshotAge: time.Second, CheckpointAge: time.Minute}, {Index: 4}}
	})
	wantLines(t, scrape(t, handler), "stowage_owned_partitions 2",
		`stowage_partition_halted{partition="3"} 1`, `stowage_partition_halted{partition="4"} 0`, `stowage_lag_records{partition="3"} 7`,
		`stowage_stalled_seconds{partition="3"} 8`, `stowage_stalled_seconds{partition="4"} 0`,
		`stowage_open_bins{partition="3"} 9`, `stowage_snapshot_age_seconds{partition="3"} 1`, `stowage_checkpoint_age_seconds{partition="3"} 60`)

	m.Watch(func() []metrics.Partition { return nil })
	if page := scrape(t, handler); strings.Contains(page, "partition=") {
		t.Errorf("the scrape still has a partition:\n%s", page)
	}
}

func TestTheDocsListEveryMetric(t *testing.T) {
	docs, err := os.ReadFile("../../../docs/metrics.md")
	if err != nil {
		t.Fatal(err)
	}
	m := metrics.New()
	m.Watch(func() []metrics.Partition { return []metrics.Partition{{}} })
	m.Answered("GET /api/v1/status", http.StatusOK, time.Second)
	names := func(pattern, text string) (found []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			found = append(found, match[1])
		}
		return slices.Sorted(slices.Values(found))
	}
	served, listed := names(`# TYPE (stowage_\w+)`, scrape(t, m.Handler())), names("\\| `(stowage_\\w+)`", string(docs))
	if len(served) == 0 || !slices.Equal(served, listed) {
		t.Errorf("served %q\nlisted %q", served, listed)
	}
}

func BenchmarkCount(b *testing.B) {
	var tally metrics.Tally
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		tally.Count(batch[i%len(batch)])
	}
}
