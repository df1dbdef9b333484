package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// swollen returns a name of 128 bytes, most of which take six in JSON.
func swollen(number int) string { return fmt.Sprintf("%08d%s", number, strings.Repeat("<", 120)) }

// followPages returns the entries of a list, and fails unless it takes several pages that each pass the bound by one entry at most.
func followPages(s *site, path, list string) (entries []json.RawMessage) {
	s.t.Helper()
	pages := 0
	for next := ""; pages == 0 || next != ""; pages++ {
		var page map[string]json.RawMessage
		var some []json.RawMessage
		must(s.t, json.Unmarshal([]byte(s.want(path+"?limit=1000&after="+url.QueryEscape(next), http.StatusOK, "").body), &page))
		must(s.t, json.Unmarshal(page[list], &some))
		if before := len(page[list]) - len(some[len(some)-1]) - len(some) - 1; before >= maxPageBytes {
			s.t.Errorf("%s has %d bytes before a page's last entry", path, before)
		}
		entries, next = append(entries, some...), ""
		if page["next"] != nil {
			must(s.t, json.Unmarshal(page["next"], &next))
		}
	}
	if pages < 2 {
		s.t.Errorf("%s fits one page", path)
	}
	return entries
}

func TestAPageOfBinsEndsByBytes(t *testing.T) {
	s := newSite(t, "")
	var records []string
	for i := range 4000 {
		records = append(records, item(swollen(i), 0.0001, fmt.Sprint(i%40)))
	}
	s.send("acme", records...)
	entries := followPages(s, "/api/v1/tenants/acme/bins", "bins")
	for i, entry := range entries {
		var got bin
		must(t, json.Unmarshal(entry, &got))
		if got.ID != int64(i+1) || len(got.Items) != 100 || got.Items[0].ItemID != swollen(i) {
			t.Fatalf("entry %d is bin %d, with %d items", i, got.ID, len(got.Items))
		}
	}
	if len(entries) != 40 {
		t.Errorf("the pages have %d bins, want 40", len(entries))
	}
}

func TestAPageOfTenantsEndsByBytes(t *testing.T) {
	s := newSite(t, "")
	var types []string
	for i := range 20 {
		types = append(types, fmt.Sprintf(`{"name":%q,"capacity":1,"cost":1}`, swollen(i)))
	}
	for i := range 50 {
		s.send(swollen(i), `{"type":"configure","settings":{"bin_types":[`+strings.Join(types, ",")+`]}}`)
	}
	entries := followPages(s, "/api/v1/tenants", "tenants")
	for i, entry := range entries {
		var got struct{ Tenant string }
		must(t, json.Unmarshal(entry, &got))
		if got.Tenant != swollen(i) {
			t.Fatalf("entry %d is %s", i, got.Tenant)
		}
	}
	if len(entries) != 50 {
		t.Errorf("the pages have %d tenants, want 50", len(entries))
	}
}
