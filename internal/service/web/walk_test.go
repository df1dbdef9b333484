package web_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/service/web"
)

// whose says whose data a route has.
type whose int

const (
	open     whose = iota // nobody's, and it needs no token
	page                  // nobody's, but with no valid token its status asks for one
	nobodys               // nobody's, and it needs a token
	named                 // the tenant's that the request names
	listed                // of the tenants that the token sees
	everyone              // all tenants' at once
)

// step is what the walk knows of a route. It repeats the contract, and takes nothing from the product's table.
type step struct {
	whose  whose
	scope  string
	writes bool
	body   string
	query  string
	status int // for a caller that is allowed; 0 is 200
}

const (
	tenantPath = " /api/v1/tenants/{tenant}"
	anOrder    = `{"order_id":"A7","items":[{"item_id":"mug","size":0.5}]}`
)

// walked has a line for every route. A path's {id} is A7, which is an order's id, and no item's or bin's.
var walked = map[string]step{
	"GET /healthz":       {},
	"GET /readyz":        {},
	"GET /metrics":       {},
	"GET /assets/{file}": {},
	"GET /station":       {whose: page},
	"GET /{$}":           {whose: page},

	"GET /api/v1/caller":     {whose: nobodys},
	"GET /api/v1/status":     {whose: everyone, scope: "read"},
	"GET /api/v1/tenants":    {whose: listed, scope: "read"},
	"GET /api/v1/rejections": {whose: listed, scope: "read"},

	"GET" + tenantPath:                  {whose: named, scope: "read"},
	"GET" + tenantPath + "/bins":        {whose: named, scope: "read"},
	"GET" + tenantPath + "/recent":      {whose: named, scope: "read"},
	"GET" + tenantPath + "/orders/{id}": {whose: named, scope: "read"},
	"GET" + tenantPath + "/events":      {whose: named, scope: "read", query: "after=0"},

	"POST /api/v1/quote":           {whose: nobodys, scope: "send", body: anOrder},
	"POST" + tenantPath + "/quote": {whose: named, scope: "send", body: anOrder},

	"POST" + tenantPath + "/items":           {whose: named, scope: "send", writes: true, body: `{"item_id":"box","size":0.1}`},
	"POST" + tenantPath + "/orders":          {whose: named, scope: "send", writes: true, body: anOrder},
	"POST" + tenantPath + "/flush":           {whose: named, scope: "send", writes: true, body: `{"group":"none"}`},
	"POST" + tenantPath + "/bins/{id}/close": {whose: named, scope: "send", writes: true, status: http.StatusUnprocessableEntity},
	"DELETE" + tenantPath + "/items/{id}":    {whose: named, scope: "send", writes: true, status: http.StatusUnprocessableEntity},
	"PATCH" + tenantPath + "/settings":       {whose: named, scope: "configure", writes: true, body: `{"settings":{"max_items":77}}`},
}

// naming is one way to name tenants in a request.
type naming struct{ path, name, body string }

// final returns the tenant that the route acts for.
func (n naming) final() string {
	if n.name != "" {
		return n.name
	}
	return n.path
}

func (s step) namings() []naming {
	if s.whose != named {
		return []naming{{}}
	}
	all := []naming{
		{path: own}, {path: other}, {path: own, name: other}, {path: other, name: own},
	}
	if s.body != "" {
		all = append(all, naming{path: own, body: own}, naming{path: own, body: other}, naming{path: own, name: other, body: own})
	}
	return all
}

// expected returns the status that a holder must get, and whether the request is allowed.
func (s step) expected(c *consumer, h *holder, n naming) (status int, allowed bool) {
	lacksScope := s.scope != "" && !slices.Contains(strings.Fields(h.scope), s.scope)
	isForeign := s.whose == named && !h.sees(n.final())
	bodyDiffers := n.body != "" && n.body != n.final()
	switch {
	case s.whose == open:
	case s.writes && !c.writes:
		return http.StatusNotFound, false
	case h.tenant == "":
		return http.StatusUnauthorized, false
	case lacksScope, isForeign, bodyDiffers, s.whose == everyone && h.tenant != "*":
		return http.StatusForbidden, false
	}
	return max(s.status, http.StatusOK), true
}

// visit is one request of the walk.
type visit struct {
	step

	pattern string
	holder  *holder
	naming  naming
	headers []string // names and values in turn
}

func (c *consumer) check(v visit, status int, allowed bool) {
	c.t.Helper()
	got, body := c.send(v)
	fail := func(problem string) {
		c.t.Errorf("%s by %s, naming %+v %q: %s in %d %.300s", v.pattern, v.holder.name, v.naming, v.headers, problem, got, body)
	}
	if got != status {
		fail("want " + http.StatusText(status))
	}
	for _, tenant := range []string{own, other} {
		isAsked := v.whose == listed || v.naming.final() == tenant
		mayShow := allowed && isAsked && v.holder.sees(tenant) || v.holder.tenant == tenant && v.whose == nobodys
		mustShow := mayShow && v.scope == "read" && !strings.HasSuffix(v.pattern, "/recent") // which does not repeat the name
		shows := strings.Contains(body, tenant)
		switch {
		case shows && !mayShow:
			fail(tenant + " is shown")
		case mustShow && !shows:
			fail(tenant + " is missing")
		}
	}
	if strings.Contains(body, ofNoTenant) && v.holder.tenant != "*" {
		fail("a rejection of no tenant is shown")
	}
}

// walk sends every request of every holder. Those that write come last, since no other may append a record.
func (c *consumer) walk() {
	before := c.appended()
	var writing []visit
	for pattern, s := range walked {
		for _, h := range c.holders {
			for _, n := range s.namings() {
				v := visit{step: s, pattern: pattern, holder: h, naming: n}
				status, allowed := s.expected(c, h, n)
				if allowed && s.writes {
					writing = append(writing, v)
					continue
				}
				c.check(v, status, allowed)
			}
		}
	}
	for _, v := range writing {
		for _, foreign := range c.foreignPages() {
			v.headers = foreign
			c.check(v, http.StatusForbidden, false)
		}
	}
	if appended := c.appended() - before; appended != 0 {
		c.t.Errorf("requests that were refused, or that only read, appended %d records", appended)
	}
	for _, v := range writing {
		c.check(v, max(v.status, http.StatusOK), true)
	}
	if appended := c.appended() - before; appended != int64(len(writing)) || c.writes != (appended > 0) {
		c.t.Errorf("%d writes appended %d records", len(writing), appended)
	}
	c.checkLog(writing)
}

// foreignPages returns the headers by which browsers, new and old, show a page of another origin.
func (c *consumer) foreignPages() [][]string {
	pages := [][]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://127.0.0.1:1"}, {"Origin", "null"}}
	if c.isDev { // elsewhere, a rebound page lacks the token
		pages = append(pages, []string{"Host", "rebound.test", "Origin", "http://rebound.test", "Sec-Fetch-Site", "same-origin"})
	}
	return pages
}

// checkLog fails unless each change of settings is logged with its subject, and no token is.
func (c *consumer) checkLog(writing []visit) {
	var want []logLine
	for _, v := range writing {
		if v.scope == "configure" {
			want = append(want, logLine{Subject: v.holder.name, Tenant: v.naming.final(), Status: http.StatusOK})
		}
	}
	log := c.log.String()
	if got := changesIn(c.t, log); !slices.Equal(got, want) {
		c.t.Errorf("the log has the changes %+v, want %+v", got, want)
	}
	for _, h := range c.holders {
		if h.token != "" && strings.Contains(log, h.token) {
			c.t.Errorf("the log has the token of %s", h.name)
		}
	}
}

func TestEveryRouteWithEveryKindOfToken(t *testing.T) {
	for _, pattern := range web.Patterns() {
		if _, isKnown := walked[pattern]; !isKnown {
			t.Errorf("%s needs a line in walked, which says who may use it", pattern)
		}
	}
	for name, c := range consumers(t) {
		t.Run(name, func(t *testing.T) { c.run(t, c.walk) })
	}
}
