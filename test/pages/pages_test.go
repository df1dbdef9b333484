// Package pages tests the station, and what the dashboard reads from the log, in Chromium against real replicas.
package pages

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/test/browser"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

const (
	secret = "a secret of more than thirty-two bytes"

	// The pot fills a carton of the type M, and the rest one of the type S.
	cartons = `{"capacity":12,"algorithm":"3d","length":300,"width":200,"height":200,"bin_kind":"carton","bin_types":[
		{"name":"S","cost":0.4,"length":240,"width":180,"height":130,"tare":0.2,"count":1},{"name":"M","cost":0.6,"tare":0.3,"count":1}]}`
	mugs = `{"item_id":"mug","quantity":4,"size":0.4,"length":120,"width":90,"height":100,"meta":{"name":"Stoneware mug","barcode":"2000000000114","supplier":"77001"}}`
	book = `{"item_id":"book","size":0.9,"length":240,"width":180,"height":30,"meta":{"name":"Cookbook","code":"B-17","supplier":"77001"}}`
	pot  = `{"item_id":"pot","size":4.2,"length":300,"width":200,"height":190,"meta":{"name":"Enamel casserole","upc":36000291452}}`
)

// site is a pipeline behind a load balancer, which takes its replicas in turn.
type site struct {
	*pipeline.Pipeline

	chromium context.Context //nolint:containedctx // it is the browser's handle
	url      string
	replicas atomic.Pointer[[]*pipeline.Replica]
}

func newSite(t *testing.T, replicas int) *site {
	t.Helper()
	s := &site{chromium: browser.New(t), Pipeline: pipeline.New(t, teststack.New(t), "API_JWT_SECRET="+secret)}
	for range replicas {
		s.Start()
	}
	s.balance()
	var turn atomic.Int64
	balancer := httptest.NewServer(&httputil.ReverseProxy{ErrorLog: log.New(io.Discard, "", 0), Rewrite: func(r *httputil.ProxyRequest) {
		replicas := *s.replicas.Load()
		target, _ := url.Parse(replicas[int(turn.Add(1))%len(replicas)].URL())
		r.SetURL(target)
	}})
	t.Cleanup(balancer.Close)
	s.url = balancer.URL
	return s
}

// balance gives the load balancer the replicas that run now.
func (s *site) balance() {
	replicas := s.Replicas()
	s.replicas.Store(&replicas)
}

// open shows a path, and answers its question for a token with one that reads the tenant.
func (s *site) open(t *testing.T, tenant, path string) browser.Tab {
	t.Helper()
	token, err := access.Sign(secret, access.Caller{Tenant: tenant, Scopes: []access.Scope{access.Read}}, time.Now().Add(time.Hour))
	s.Must(err)
	page := browser.Open(s.chromium, t, s.url, path)
	page.AwaitFocus("#token")
	page.Eval(fmt.Sprintf(`document.getElementById("token").value = %q`, token))
	page.Type("\r")
	return page
}

// order returns once the order is answered. The members come before its lines, each with a comma after it.
func (s *site) order(tenant, id, members string, lines ...string) {
	s.Send(pipeline.Record(tenant, `{"type":"order","order_id":%q,%s"items":[%s]}`, id, members, strings.Join(lines, ",")))
	s.Settle()
}

func TestPages(t *testing.T) {
	t.Parallel()
	s := newSite(t, 1)
	s.Send(pipeline.Configure("shop", cartons))
	s.order("shop", "A7", `"meta":{"channel":"web"},`, mugs, book, pot)
	s.order("shop", "A8", "", strings.Replace(pot, `"size"`, `"quantity":3,"size"`, 1))
	s.order("shop", "A9", "", `{"item_id":"oar","size":1,"length":2000,"width":100,"height":50}`)
	for name, test := range map[string]func(*testing.T, *site){
		"the station leads through an order":       leadsThroughAnOrder,
		"the station takes keys and taps":          takesKeysAndTaps,
		"the station says what cannot be packed":   saysWhatCannotBePacked,
		"the station takes every ending of a code": takesEveryEnding,
		"the station tells numbered lines apart":   tellsNumberedLinesApart,
		"the station prints":                       printsTheList,
		"the station packs by weight":              packsByWeight,
		"the station shows markup as text":         showsMarkupAsText,
		"the station asks whose order it is":       asksWhoseOrderItIs,
		"the dashboard opens orders and cartons":   opensOrdersAndCartons,
		"the dashboard keeps a pallet that closes": keepsAPalletThatCloses,
	} {
		t.Run(name, func(t *testing.T) { test(t, s) })
	}
}
