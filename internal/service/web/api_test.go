package web

import (
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/service/status"
)

func TestATenantAndItsBins(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", `{"type":"configure","settings":{"capacity":30,"algorithm":"best-fit","max_age":"15m"}}`,
		item("p-1", 30, ""), item("p-2", 17, "berlin"), item("P-3", 12.5, "berlin"), item("p-4", 0.1, ""))
	const summary = `"tenant":"acme","settings":{"capacity":30,"algorithm":"best-fit","classes":20,"max_open_bins":1000,"max_items":3000,"min_room":0,` +
		`"max_age":"15m","max_volume":0},"configured":true,"seq":5,"items_placed":4,"bins_opened":3,"bins_closed":1,"open_bins":2,"lower_bound":2`
	const (
		second = `{"bin_id":2,"group":"berlin","load":29.5,"room":0.5,"fill":0.983333,"opened_at":"2026-12-21T09:30:00.000Z","items":[{"item_id":"p-2","size":17},{"item_id":"P-3","size":12.5}]}`
		third  = `{"bin_id":3,"load":0.1,"room":29.9,"fill":0.003333,"opened_at":"2026-12-21T09:30:00.000Z","items":[{"item_id":"p-4","size":0.1}]}`
	)
	for path, want := range map[string]string{
		"":                            `"total":1,"tenants":[{` + summary + `}]}`,
		"?prefix=b":                   `"total":1,"tenants":[]}`,
		"/acme":                       summary + `,"open_items":3,"open_bins_by_fill":[1,0,0,0,0,0,0,0,0,1]}`,
		"/acme/bins":                  `"total":2,"bins":[` + second + `,` + third + `]}`,
		"/acme/bins?limit=1":          `"total":2,"next":"2","bins":[` + second + `]}`,
		"/acme/bins?limit=1&after=2":  `"total":2,"bins":[` + third + `]}`,
		"/acme/bins?item=p-3":         `"total":1,"bins":[` + second + `]}`,
		"/acme/bins?group=berlin":     `"total":1,"bins":[` + second + `]}`,
		"/acme/bins?group=":           `"total":1,"bins":[` + third + `]}`,
		"/acme/bins?group=&item=p-3":  `"total":0,"bins":[]}`,
		"/acme/bins?item=p-1&limit=5": `"total":0,"bins":[]}`,
	} {
		s.want("/api/v1/tenants"+path, http.StatusOK, want)
	}
}

func TestTheLargestCapacityHasItsFill(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", `{"type":"configure","settings":{"capacity":1e12}}`, item("a", 0.95e12, ""))
	s.want("/api/v1/tenants/acme", http.StatusOK, `"open_bins_by_fill":[0,0,0,0,0,0,0,0,0,1]`)
}

func TestEveryNameCanBeListedAndAskedFor(t *testing.T) {
	s := newSite(t, "")
	unsafeInPaths := []string{".", "..", "/"}
	names := append([]string{"-", "a/bins", "a//b", "../x", "50%", "a b+c", "?x=1#", "<b>&", "東京"}, unsafeInPaths...)
	for _, name := range names {
		s.send(name, item("p-1", 0.5, ""))
	}
	var listed []string
	for next := ""; ; {
		page := get[tenantsPage](s, "/api/v1/tenants?limit=2&after="+url.QueryEscape(next))
		for _, tenant := range page.Tenants {
			listed = append(listed, tenant.Tenant)
		}
		if next = page.Next; next == "" {
			break
		}
	}
	if want := slices.Sorted(slices.Values(names)); !slices.Equal(listed, want) {
		t.Errorf("listed %q, want %q", listed, want)
	}
	for _, name := range names {
		paths := []string{"-/bins?name=" + url.QueryEscape(name)}
		if !slices.Contains(unsafeInPaths, name) {
			paths = append(paths, url.PathEscape(name), url.PathEscape(name)+"/bins")
		}
		for _, path := range paths {
			if got := get[detail](s, "/api/v1/tenants/"+path).Tenant; got != name {
				t.Errorf("%s gave the tenant %q", path, got)
			}
		}
	}
}

func TestABadQueryIsExplained(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	for path, want := range map[string]string{
		"?limit=0":              "give 1 to 1000",
		"?limit=1001":           "give 1 to 1000",
		"?limit=ten":            "give 1 to 1000",
		"?limit=1&limit=2":      "give it once",
		"?page=2":               "use prefix, search, after, limit",
		"?prefix=50%":           "percent-encode",
		"/acme/bins?after=last": "give a bin_id",
		"/acme/bins?item_id=1":  "use name, group, item, search, after, limit",
	} {
		s.want("/api/v1/tenants"+path, http.StatusBadRequest, want)
	}
	s.want("/api/v1/status?limit=1", http.StatusBadRequest, "which has none")
	s.want("/api/v1/tenants/nobody", http.StatusNotFound, "no such tenant")
	s.want("/api/v1/tenants/nobody/bins", http.StatusNotFound, "no such tenant")
}

func TestAnswersSayHowFreshTheyAre(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	s.redis.FastForward(time.Hour + 1500*time.Millisecond)
	for _, path := range viewRoutes {
		got := get[freshness](s, path)
		if since := time.Since(time.UnixMilli(int64(got.AsOf))); got.AgeSeconds != 3601.5 || since.Round(time.Hour) != time.Hour {
			t.Errorf("%s is %v s old, as of %v", path, got.AgeSeconds, got.AsOf)
		}
	}
}

func TestWithoutRedisTheCauseIsGiven(t *testing.T) {
	s := newSite(t, "")
	wantUnavailable := func(cause string, paths ...string) {
		t.Helper()
		for _, path := range paths {
			if got := s.want(path, http.StatusServiceUnavailable, cause); got.header.Get("Retry-After") == "" {
				t.Errorf("%s has no Retry-After", path)
			}
		}
	}
	wantUnavailable("no view of the tenants is in Redis", viewRoutes...)
	s.redis.SetError("NOAUTH Authentication required.")
	wantUnavailable("Authentication required", slices.Concat(viewRoutes, recentRoutes)...)
	s.redis.Close()
	wantUnavailable("refused", slices.Concat(viewRoutes, recentRoutes)...)

	s.restartRedis()
	s.send("acme", item("p-1", 0.5, ""))
	s.want("/api/v1/tenants", http.StatusOK, "acme")
}

func TestAHungRedisHoldsUpNoRequestForLong(t *testing.T) {
	t.Parallel()
	hung, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0") // connects, and never answers
	must(t, err)
	defer hung.Close()
	s := newSite(t, "")
	s.connect(hung.Addr().String())
	s.stalls.Store(&[]status.Partition{{Index: 3}})
	s.url = serve(t, s.config)

	var requests sync.WaitGroup
	for range 2 * maxQueries {
		requests.Go(func() {
			got := s.want("/api/v1/tenants", http.StatusServiceUnavailable, "Redis")
			if !strings.Contains(got.body, "did not answer within 5s") && !strings.Contains(got.body, "still waiting") {
				t.Errorf("the cause is %s", got.body)
			}
		})
	}
	s.want("/readyz", http.StatusOK, "ok")
	s.want("/api/v1/status", http.StatusOK, `{"complete":false,"partitions":[{"partition":3,`)
	requests.Wait()
}
