package web

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/service/status"
)

func TestATenantsLatestEvents(t *testing.T) {
	s := newSite(t, "")
	s.want("/api/v1/tenants/acme/recent", http.StatusOK, `{"closed_bins":[],"rejections":[],"orders":[]}`)
	s.sendRejecting(1, "acme", item("p-1", 1, "berlin"), item("p-2", 0.25, ""), `{"type":"flush"}`, item("p-3", 2, ""))
	s.want("/api/v1/tenants/acme/recent", http.StatusOK, `{"closed_bins":[`+
		`{"seq":4,"bin_id":2,"reason":"flush","item_count":1,"load":0.25,"capacity":1,"fill":0.25,"closed_at":"2026-12-21T09:30:00.000Z"},`+
		`{"seq":2,"bin_id":1,"group":"berlin","reason":"full","item_count":1,"load":1,"capacity":1,"fill":1,"closed_at":"2026-12-21T09:30:00.000Z"}],`+
		`"rejections":[{"item_id":"p-3","reason":"too_large","message":"size 2 is over the capacity, 1","source":{"partition":0,"offset":4},"seen_at":"`)
}

func TestATenantsLatestOrders(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", `{"type":"configure","settings":{"bin_types":[{"name":"S","cost":1.5,"count":2}]}}`,
		`{"type":"order","order_id":"A7","items":[{"item_id":"mug","quantity":5,"size":0.6}]}`)
	s.want("/api/v1/tenants/acme/recent", http.StatusOK,
		`"orders":[{"seq":5,"order_id":"A7","bin_count":2,"cost":3,"units_left_behind":3,"time":"2026-12-21T09:30:00.000Z"}]}`)
}

func TestTenantsWithOnlyRejectionsAreListed(t *testing.T) {
	s := newSite(t, "")
	s.send("a-content", item("p-1", 1, ""))
	for _, name := range []string{"b", "a2", "", "a1", "a3"} {
		s.sendRejecting(2, name, "not JSON", `{"item_id":"p-1"}`)
	}
	for query, want := range map[string][]string{
		"":                           {"a1", "a2", "a3", "b", ""},
		"?limit=2":                   {"a1", "a2", "a2"},
		"?limit=2&after=a2":          {"a3", "b", ""},
		"?limit=2&after=a1&prefix=a": {"a2", "a3", ""},
	} {
		page := get[rejectionsPage](s, "/api/v1/rejections"+query)
		var got []string
		for _, entry := range page.Tenants {
			if got = append(got, entry.Tenant); entry.Rejection.ItemID != "p-1" {
				t.Errorf("%s's last rejection is %+v", entry.Tenant, entry.Rejection)
			}
		}
		if got = append(got, page.Next); !slices.Equal(got, want) || page.NoTenant == nil {
			t.Errorf("%s gives the names and cursor %q, want %q; and with no tenant %v", query, got, want, page.NoTenant)
		}
	}
	s.want("/api/v1/tenants/-/recent?name=", http.StatusOK, "tenant is missing")
	s.want("/api/v1/tenants/b", http.StatusNotFound, "no such tenant") // as in the first release
}

func TestStalledAndHaltedPartitionsAreListed(t *testing.T) {
	s := newSite(t, "")
	s.want("/api/v1/status", http.StatusOK, `{"complete":true,"partitions":[]}`)
	s.stalls.Store(&[]status.Partition{{Index: 3, For: 1500 * time.Millisecond, Waiting: 40, Cause: "no leader"}, {Index: 1, Halted: true, Cause: "lost", Cure: "reset"}})
	s.want("/api/v1/status", http.StatusOK, `[{"partition":1,"state":"halted","seconds":0,"waiting_records":0,"cause":"lost","cure":"reset","replica":"`)
	s.want("/api/v1/status", http.StatusOK, `{"partition":3,"state":"stalled","seconds":1.5,"waiting_records":40,"cause":"no leader","replica":"`)
}
