package web

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/stowage/stowage/test/browser"
)

// In Chromium, pages send a flush to `stowage dev` in each way that needs no consent of the server.
func TestOnlyItsOwnPagesCanMakeABrowserWriteUnderDev(t *testing.T) {
	config := newSite(t, "").config
	config.Dev = true
	served, statuses := routes(config, newGate(config, true)), make(chan int, 10)
	blank := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<!doctype html><body>") })
	dev := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet { // as a stranger's server would, before its name is pointed at this one
			blank(w, r)
			return
		}
		answer := &statusRecorder{ResponseWriter: w, status: http.StatusOK}
		served.ServeHTTP(answer, r)
		statuses <- answer.status
	}))
	t.Cleanup(dev.Close)
	neighbour := httptest.NewServer(blank)
	t.Cleanup(neighbour.Close)
	renamed := func(url string) string { return strings.Replace(url, "127.0.0.1", "rebound.test", 1) }

	const admitted = http.StatusServiceUnavailable // since the site has no Kafka
	chromium := browser.New(t)
	for _, c := range []struct {
		name, page, target string
		want               int
	}{
		{"its own page", dev.URL, dev.URL, admitted},
		{"another port", neighbour.URL, dev.URL, http.StatusForbidden},
		{"another site", renamed(neighbour.URL), dev.URL, http.StatusForbidden},
		{"a rebound name", renamed(dev.URL), renamed(dev.URL), http.StatusForbidden},
	} {
		for _, script := range []string{
			`void fetch(%q, {method: "POST", mode: "no-cors", referrerPolicy: "no-referrer", body: "{}"}).catch(() => {})`,
			`void navigator.sendBeacon(%q, "{}")`,
			`document.body.appendChild(Object.assign(document.createElement("form"), {method: "post", action: %q})).submit()`,
		} {
			tab, closeTab := chromedp.NewContext(chromium)
			t.Cleanup(closeTab)
			script = fmt.Sprintf(script, c.target+"/api/v1/tenants/acme/flush")
			must(t, chromedp.Do(tab, chromedp.Navigate(c.page), chromedp.Evaluate[chromedp.Void](script)))
			select {
			case got := <-statuses:
				if got != c.want {
					t.Errorf("from %s, %s got %d, want %d", c.name, script, got, c.want)
				}
			case <-time.After(patience):
				t.Fatalf("from %s, %s sent nothing", c.name, script)
			}
			closeTab()
		}
	}
}
