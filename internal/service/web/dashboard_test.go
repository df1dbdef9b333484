package web

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/test/browser"
)

func TestDashboard(t *testing.T) {
	t.Parallel()
	chromium := browser.New(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"follows the bins":                     followsTheBins,
		"shows markup as text":                 showsMarkupAsText,
		"lets no name turn a line":             letsNoNameTurnALine,
		"asks for the token":                   asksForTheToken,
		"pages and searches":                   pagesAndSearches,
		"says when it is not recent":           saysWhenItIsNotRecent,
		"shows both limits, cancels and costs": showsBothLimitsCancelsAndCosts,
		"shows what was rejected":              showsWhatWasRejected,
		"warns of stalls":                      warnsOfStalls,
		"turns and replays a pile":             turnsAndReplaysAPile,
		"hides boxes from every angle":         hidesBoxesFromEveryAngle,
		"lights what is asked for":             lightsWhatIsAskedFor,
		"finds an item in any group":           findsAnItemInAnyGroup,
		"finds a tenant as it is typed":        findsATenantAsItIsTyped,
		"keeps the list usable":                keepsTheListUsable,
		"cuts off no figure":                   cutsOffNoFigure,
		"clears the view of a lit box":         clearsTheViewOfALitBox,
		"draws a thousand boxes":               drawsAThousandBoxes,
	} {
		t.Run(name, func(t *testing.T) { test(chromium, t) })
	}
}

func followsTheBins(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("nobody")
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("main h1", "No tenants yet")
	page.Photograph("welcome")

	s.send("acme", `{"type":"configure","settings":{"capacity":30,"algorithm":"best-fit","max_volume":2}}`,
		`{"item_id":"heavy","size":18,"volume":0.1,"group":"berlin"}`, `{"item_id":"bulky","size":1,"volume":0.4}`)
	page.AwaitTexts("main h1", "acme")
	page.AwaitTexts(".bin b", "60%", "20%")
	page.AwaitTexts("#settings dd", "best-fit", "30", "20", "1,000", "3,000", "0", "off", "2", "configure")
	page.AwaitTexts("#bins-used, #excess, #items-placed, #open-bins", "2", "+100.0%", "2", "2")

	page.Click(".bin")
	s.send("acme", `{"item_id":"light","size":9,"volume":0,"group":"berlin"}`)
	page.AwaitTexts("#manifest td", "heavy", "0.1", "18", "light", "0", "9")
	page.Await(`[...document.querySelectorAll(".stack i")].map(i => Math.round(10 * i.offsetHeight / i.parentElement.offsetHeight))`, []int{6, 3, 2})
	page.Click("#manifest a")
	page.AwaitTexts("#bin-count", "1 of 2 open bins")
	page.Photograph("manifest")

	s.send("acme", `{"type":"flush","group":"berlin"}`)
	page.AwaitTexts("#no-bins", "No bin of this group is open.")
	page.Click("#group-filter")
	page.AwaitTexts(".bin small", "#2")

	for scheme, background := range map[string]string{"light": "rgb(244, 246, 250)", "dark": "rgb(12, 16, 23)"} {
		page.SetScheme(scheme)
		page.Await("getComputedStyle(document.body).backgroundColor", background)
	}
}

func showsMarkupAsText(chromium context.Context, t *testing.T) {
	const (
		name  = `<img src=x onerror="document.title='run'"> & a/../b?c#d %41`
		id    = `</td><script>document.title='run'</script>`
		group = `"><u>underlined</u>`
	)
	s := newSite(t, "")
	s.send("..", item("p-1", 0.5, ""))
	s.send(name, item(id, 0.6, group), item(strings.Repeat("W", 128), 0.3, group))
	s.send(strings.Repeat("W", 128), item("p-1", 0.5, ""))
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#name", "..")
	page.Click("#tenants a:nth-child(2)")
	page.AwaitTexts("#name, #tenants [aria-current=true] b", name, name)
	page.Enter("#item-search", "<SCRIPT>")
	page.AwaitTexts("#manifest a, #manifest .found td:first-child", group, id)
	page.Click("#manifest a")
	page.AwaitTexts("#group-filter", "Group "+group)
	page.Await("document.title", name+" · Stowage")
	s.sendRejecting(1, name, `{"type":"configure","settings":{"bin_types":[{"name":"<u>type</u>","cost":1}]}}`, item(id, 2, ""), item("full", 1, group))
	s.stalls.Store(&[]status.Partition{{Cause: group, Cure: id}})
	page.AwaitTexts("#stalls p, #bin-types dt, #closings bdi, #rejections b", group, "Cure: "+id, "<u>type</u>", group, "<u>type</u>", id)
	page.AwaitCount("body script, u, img[src=x]", 0)
	page.OnEveryScreen("markup")
}

func asksForTheToken(chromium context.Context, t *testing.T) {
	s := newSite(t, "sésame")
	s.send("acme", item("p-1", 0.5, ""))
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("dialog h1, dialog [role=alert]", "Enter the token")
	page.Enter("#token", "wrong\r")
	page.AwaitTexts("dialog [role=alert]", "That token was refused. It may have expired.")
	page.Photograph("token")
	page.Enter("#token", "sésame\r")
	page.AwaitTexts("h1", "acme")
	page.Do(chromedp.Reload())
	page.AwaitTexts("h1", "acme")
	page.Await("localStorage.length + document.cookie + location.search", "0")
}

func pagesAndSearches(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	for i := range 120 {
		s.send(fmt.Sprintf("site-%03d", i), item("p-1", 0.5, ""))
	}
	records := []string{`{"type":"configure","settings":{"max_open_bins":0}}`}
	random := rand.New(rand.NewPCG(1, 1))
	for bin := range 1010 {
		for i, size := range []float64{0.3, 0.02, 0.02, 0.02} {
			records = append(records, item(fmt.Sprintf("p-%d-%d", bin, i), size+size*random.Float64(), fmt.Sprint(bin)))
		}
	}
	s.send("depot", append([]string{`{"type":"configure","settings":{"algorithm":"best-fit"}}`}, records...)...)
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitCount(".bin", 1000)
	page.Photograph("thousand")

	// What keeps it quick: a new item redraws its own bin, and none of the other 999.
	page.Eval(`window.redrawn = new Set();
		new MutationObserver(changes => changes.forEach(c => redrawn.add(c.target.closest(".bin")?.lastChild.textContent ?? "all")))
			.observe(document.getElementById("bins"), {subtree: true, childList: true, attributes: true})`)
	s.send("depot", item("late", 0.1, "6"))
	page.Await("[...redrawn]", []string{"#7"})

	page.Click("#bin-pages button:last-child")
	page.AwaitTexts("#bin-count", "1,010 open bins, 10 on this page")
	page.Enter("#item-search", "p-500-2")
	page.AwaitTexts(".bin:has(.found) small, #manifest-title", "#501", "Bin 501")
	page.Enter("#item-search", "lost")
	page.AwaitCount(".bin", 0)

	page.Click("#tenant-pages button:last-child")
	page.AwaitCount("#tenants a", 21)
	page.Enter("#tenant-search", "site-007")
	page.AwaitTexts("#tenants b", "site-007")
}

func saysWhenItIsNotRecent(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	page := browser.Open(chromium, t, s.url, "/#tenant=nobody")
	page.AwaitTexts("#notice", "There is no tenant “nobody”.")
	page.Click("#tenants a")
	page.AwaitTexts("#status, #notice, #name", "Live", "acme")

	s.redis.FastForward(5 * time.Minute)
	page.AwaitTexts("#status", "5 min old")
	s.redis.Close()
	page.Await(`document.getElementById("notice").textContent.includes("Redis is unavailable")`, true)
	page.AwaitTexts("#status, .bin b", "Retrying", "50%")
	page.Photograph("unavailable")

	s.restartRedis()
	s.send("acme")
	page.AwaitTexts("#status, #notice", "Live")
}

func showsBothLimitsCancelsAndCosts(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("acme", vectorWithTypes, `{"item_id":"small","size":1,"volume":0.1}`, `{"type":"flush"}`,
		`{"item_id":"dense","size":70,"volume":0.2}`, `{"item_id":"bulky","size":10,"volume":1}`)
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts(".bin b span", "80%", "60%")
	const heights = `[...document.querySelectorAll(".stack")].map(s => [...s.children].map(i => Math.round(10 * i.offsetHeight / s.offsetHeight)))`
	page.Await(heights, [][]int{{7, 1}, {1, 5}})
	page.AwaitTexts("#cost, #bin-types :is(dt, dd)", "6", "whole", "0 bins", "half", "1 bin")
	page.AwaitTexts("#closings :is(button, code, bdi, td + td)", "#1", "flush", "half", "6", "1", "5%")
	page.Photograph("vector")

	// A corrected weight leaves the bin with as many items as before.
	s.send("acme", `{"type":"cancel","item_id":"bulky"}`, `{"item_id":"bulky","size":20,"volume":1}`)
	page.AwaitTexts("#open-items, .bin b span", "2 in open bins · 1 cancelled", "90%", "60%")
}

func showsWhatWasRejected(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.sendRejecting(1, "", "not JSON")
	s.sendRejecting(2, "new", item("p-1", 41, ""), `{"item_id":"p-2"}`)
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#tenants b, main h1, #notice", "new", "Records with no tenant", "new")
	page.AwaitTexts("#rejections :is(b, code)", "p-2", "invalid", "p-1", "too_large")
	page.AwaitPart("#rejections tr:last-child small", "configure a larger bin")
	page.AwaitTexts("#rejections tr:last-child span, #open", "size 41 is over the capacity, 1")
	page.Await(`/^Rejected \d+ s ago: invalid$/.test(document.querySelector("#tenants .fresh").textContent)`, true)
	page.Photograph("rejected")

	s.send("new", item("p-1", 0.5, ""))
	page.AwaitTexts("#nothing-placed, #last-rejection-message, .bin b", "p-2: size is missing: give the item's size as a number", "50%")
	page.Click("#tenants a:last-child")
	page.AwaitTexts("#name, #rejections code", "Records with no tenant", "malformed")

	// Tenants with a state and with none share the pages, and each is on one.
	for i := range 110 {
		s.sendRejecting(i%2, fmt.Sprintf("site-%03d", i), item("p-1", 0.5+float64(i%2), ""))
		s.sendRejecting(1, fmt.Sprintf("site-%03d-b", i), "{}")
	}
	page.AwaitTexts("#tenants a:nth-last-child(2) b", "site-065-b")
	page.Click("#tenant-pages button:last-child")
	page.AwaitTexts("#tenants a:is(:first-child, :nth-last-child(2)) b", "site-066", "site-109-b")
}

func warnsOfStalls(chromium context.Context, t *testing.T) {
	const refused = "stowage.placements refuses writes: the message is too large"
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	s.stalls.Store(&[]status.Partition{{Index: 3, For: 12 * time.Second, Waiting: 1000, Cause: refused}, {Index: 5, For: time.Second, Waiting: 200, Cause: refused}})
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#status, #stalls :is(b, p:not(:empty))", "Stalled", "Partitions 3, 5 are stalled", refused)
	page.Await(`document.querySelector("#stalls span").textContent.startsWith("for 12 s · 1,200 records waiting")`, true)

	s.stalls.Store(&[]status.Partition{{Index: 3, For: time.Minute, Cause: refused}, {Index: 7, Halted: true, For: time.Hour, Cause: "input was lost", Cure: "run `stowage reset`"}})
	page.AwaitTexts("#status, .halted :is(b, p)", "Halted", "Partition 7 is halted", "input was lost", "Cure: run `stowage reset`")
	page.Photograph("stalled")

	s.redis.Close()
	s.stalls.Store(&[]status.Partition{{Index: 1, Cause: "Kafka is out of reach"}})
	page.AwaitTexts("#stalls b, #stalls-partial", "Partition 1 is stalled", "Redis is away, so this replica knows only of its own partitions.")
	must(t, s.redis.Restart())
	s.stalls.Store(new([]status.Partition))
	page.AwaitTexts("#status, #stalls", "Live")
}
