package web

import (
	"net/url"
	"slices"
	"testing"
)

func TestTheBestMatchOfAnIDWins(t *testing.T) {
	s := newSite(t, "")
	for _, id := range []string{"box-20", "box-21", "BOX-2", "box-2", "box-22"} {
		s.send("acme", item(id, 0.6, ""))
	}
	for search, want := range map[string][]int64{"box-2": {4}, "Box-2 ": {3, 4}, "OX-2": {1, 2, 3, 4, 5}, " ": {1, 2, 3, 4, 5}, "box-3": nil} {
		var got []int64
		for after := "0"; after != ""; {
			page := get[binsPage](s, "/api/v1/tenants/acme/bins?limit=1&after="+after+"&search="+url.QueryEscape(search))
			for _, found := range page.Bins {
				got = append(got, found.ID)
			}
			if page.Total != len(want) {
				t.Errorf("%q has a total of %d, want %d", search, page.Total, len(want))
			}
			after = page.Next
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q finds the bins %v, want %v", search, got, want)
		}
	}
}

func TestATenantIsFoundByAnyPartInAnyCase(t *testing.T) {
	s := newSite(t, "")
	for _, name := range []string{"1", "2", "3", "Acme", "north-acme", "Ölwerk"} {
		s.sendRejecting(1, name, item("p-1", 0.5, ""), "{}")
	}
	for _, c := range [][3]string{{"acme", "Acme", "Acme"}, {"Acme ", "Acme", "Acme"}, {"H-A", "north-acme", ""}, {"öl", "Ölwerk", ""}} {
		search, want := c[0], [2]string(c[1:])
		query := "?limit=1&search=" + url.QueryEscape(search)
		tenants, rejections := get[tenantsPage](s, "/api/v1/tenants"+query), get[rejectionsPage](s, "/api/v1/rejections"+query)
		if got := [2]string{tenants.Tenants[0].Tenant, tenants.Next}; got != want {
			t.Errorf("%q finds the tenant and the cursor %q, want %q", search, got, want)
		}
		if got := [2]string{rejections.Tenants[0].Tenant, rejections.Next}; got != want {
			t.Errorf("%q finds the rejections of %q, want %q", search, got, want)
		}
	}
}
