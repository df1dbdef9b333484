package web

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/stowage/stowage/test/browser"
)

// sendTower stacks box-1 to box-N of the tenant "tower", so that box-n lies at the height n-1.
func (s *site) sendTower(boxes int) {
	s.t.Helper()
	records := []string{pileSettings(40, 40, 40, `,"balance":false`)}
	for n := 1; n <= boxes; n++ {
		records = append(records, box(fmt.Sprint("box-", n), 1, 40, 40, 1))
	}
	s.send("tower", records...)
}

func lightsWhatIsAskedFor(chromium context.Context, t *testing.T) {
	const litRows = "#manifest .found button"
	s := newSite(t, "")
	s.sendTower(29)
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#pile-count", "29 of 29")
	page.Do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.Home+kb.ArrowRight))
	page.AwaitTexts("#pile-count", "1 of 29")

	// The slider was short of box-2, and ten other ids begin as its does.
	page.Enter("#item-search", "box-2")
	page.AwaitTexts("#pile-item, "+litRows, "box-2: 40 × 40 × 1 at x 0, y 0, z 1", "box-2")
	page.Await(browser.Pixels(pink)+" > 1000", true)
	page.Enter("#item-search", "ox-2")
	page.AwaitTexts("#pile-item", "11 items match. Click one for its position.")
	page.Click("#manifest tbody tr:nth-child(21) td:last-child")
	page.AwaitTexts("#pile-item, "+litRows, "box-21: 40 × 40 × 1 at x 0, y 0, z 20", "box-21")

	page.Enter("#item-search", "box-29")
	page.AwaitTexts(litRows, "box-29")
	s.send("tower", `{"type":"cancel","item_id":"box-29"}`)
	page.AwaitTexts("#status, #pile-count, #manifest-stage, "+litRows, "Live", "28 of 28")
	page.Await(browser.Pixels(pink), 0)
	page.AwaitPart("#no-bins", "No open bin holds")
}

func findsAnItemInAnyGroup(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, "north"), item("p-2", 0.5, "south"))
	page := browser.Open(chromium, t, s.url, "/#tenant=acme&group=north")
	page.AwaitTexts(".bin small", "#1")
	page.Enter("#item-search", "p-2")
	page.AwaitTexts(".bin:has(.found) small, #manifest .found button, #no-bins", "#2", "p-2")
	page.Enter("#item-search", kb.Backspace)
	page.AwaitTexts("#group-filter, .bin small", "Group north", "#1")
}

func findsATenantAsItIsTyped(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("Acme", item("p-1", 0.5, ""))
	s.send("other", item("p-1", 0.5, ""))
	page := browser.Open(chromium, t, s.url, "/")
	for _, typed := range []string{"acme", "Acme "} {
		page.Enter("#tenant-search", "oth")
		page.AwaitTexts("#tenants b", "other")
		page.Enter("#tenant-search", typed)
		page.AwaitTexts("#tenants b", "Acme")
	}
}

func keepsTheListUsable(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	var records []string
	for i := range 120 {
		records = append(records, item(fmt.Sprint("p-", i), 0.01, fmt.Sprint(i%2)))
	}
	s.send("acme", records...)
	page := browser.Open(chromium, t, s.url, "/")
	for _, screen := range browser.Screens {
		page.Resize(screen)
		page.Click(".bin:first-child")
		page.AwaitTexts("#manifest-title", "Bin 1")
		page.Eval(`document.getElementById("manifest").scrollIntoView(); document.querySelector("#manifest tbody tr:last-child").scrollIntoView({block: "nearest"})`)
		page.AwaitInView("#manifest-title, #item-column, #manifest tbody tr:last-child")

		page.Do(chromedp.SendKeys(chromedp.CSS(".bin:last-child"), "\r"))
		page.AwaitTexts("#manifest-title", "Bin 2")
		page.Await(`document.getElementById("manifest-rows").scrollTop`, 0)
		for _, key := range []string{"\r", kb.Escape} {
			page.Do(chromedp.SendKeys(chromedp.CSS("#manifest-close"), key))
			page.AwaitTexts("#manifest-title")
			page.AwaitFocus(".bin:last-child")
			page.Type("\r")
			page.AwaitTexts("#manifest-title", "Bin 2")
		}
		page.Type(kb.Escape)
	}
}

func cutsOffNoFigure(chromium context.Context, t *testing.T) {
	var types []string
	for i := range 6 {
		types = append(types, fmt.Sprintf(`{"name":"Double-wall carton %d","cost":1234567.891,"capacity":1}`, i))
	}
	s := newSite(t, "")
	s.send("acme", `{"type":"configure","settings":{"bin_types":[`+strings.Join(types, ",")+`]}}`,
		item("p-1", 1, "Frankfurt am Main, gate 12"), item("p-2", 1, strings.Repeat("W", 128)))
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#cost, #closings td:last-child", "2,469,135.782", "100%", "100%")
	page.OnEveryScreen("figures")
	for _, screen := range browser.Screens {
		page.Resize(screen)
		for _, part := range []string{"#bin-types div", "#closings td:last-child"} {
			page.Eval(fmt.Sprintf(`document.querySelector(%q).closest(".card").scrollIntoView()`, part))
			page.AwaitInView(part)
		}
	}
}

func clearsTheViewOfALitBox(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.sendPallets(60)
	page := browser.Open(chromium, t, s.url, "/")
	script, err := os.ReadFile("testdata/lighting.js")
	must(t, err)
	page.Eval(string(script))
	page.Await("window.lighting ? [lighting.buried > 20, lighting.wrong] : null", []any{true, []any{}})
}
