package web

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/stowage/stowage/test/browser"
)

var frames = flag.Int("frames", 0, "paint a pile of 999 boxes this many times, and log the processor time")

func pileSettings(length, width, height int, more string) string {
	return fmt.Sprintf(`{"type":"configure","settings":{"algorithm":"3d","capacity":1000,"max_open_bins":4,"length":%d,"width":%d,"height":%d%s}}`, length, width, height, more)
}

func box(id string, size float64, length, width, height int) string {
	return fmt.Sprintf(`{"item_id":%q,"size":%.1f,"length":%d,"width":%d,"height":%d}`, id, size, length, width, height)
}

// sendPallets fills the tenant "pallets" with cartons of common sizes.
func (s *site) sendPallets(cartons int) {
	s.t.Helper()
	records := []string{pileSettings(1200, 800, 1500, `,"tolerance":10,"bin_types":[{"name":"tall","cost":42},{"name":"low","cost":28,"height":900}]`)}
	random := rand.New(rand.NewPCG(2, 2))
	for i := range cartons {
		base := [][2]int{{600, 400}, {400, 300}, {400, 300}, {400, 200}, {300, 200}}[random.IntN(5)]
		height := 150 + 75*random.IntN(4)
		records = append(records, box(fmt.Sprint("c-", 1000+i), float64(base[0]*base[1]*height)/1e6*(0.15+0.3*random.Float64()), base[0], base[1], height))
	}
	s.send("pallets", records...)
}

// pink is a test of a pixel for the colour of an item that is lit.
const pink = "a === 255 && r > 150 && g < 100 && b > g"

// restingPicture is an expression for the pile's picture, which is false until the pile rests.
const restingPicture = `(c => c.width === 2 * c.clientWidth && c.toDataURL())(document.getElementById("pile"))`

// awaitNewPicture waits until the pile rests with another picture than at the last call.
func awaitNewPicture(page browser.Tab) {
	page.T.Helper()
	page.Await(`(p => Boolean(p) && p !== window.picture && Boolean(window.picture = p))(`+restingPicture+`)`, true)
}

func mouse(page browser.Tab, kind input.DispatchMouseEventType, x, y float64, options ...chromedp.MouseOption) {
	page.T.Helper()
	middle := browser.Run(page, chromedp.Evaluate[[]float64](`(r => [r.x + r.width / 2, r.y + r.height / 2])(document.getElementById("pile").getBoundingClientRect())`))
	page.Do(chromedp.MouseEvent(kind, middle[0]+x, middle[1]+y, options...))
}

func turnsAndReplaysAPile(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("crates", pileSettings(10, 10, 10, ""), box("<u>under</u>", 9, 10, 10, 4), box("over", 1, 10, 10, 5))
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#settings dd", "3d", "1,000", "10 × 10 × 10", "upright", "60%", "0", "true", "10%", "4", "1,000", "0", "off", "configure")
	page.AwaitTexts(".bin b, #pile-count, #pile-item", "2 of 2", "over: 10 × 10 × 5 at x 0, y 0, z 4", "90%")
	const yellow = "a === 255 && r > 150 && b < 100 && g > 100"
	page.Await(browser.Pixels(yellow)+" > 10000", true)
	awaitNewPicture(page)
	page.Do(chromedp.Evaluate[chromedp.Void]("window.firstPicture = picture"))
	mouse(page, "mouseMoved", 0, -100)
	page.Await(`document.getElementById("pile").title`, "\u2068over\u2069: 10 × 10 × 5 at x 0, y 0, z 4")

	mouse(page, "mousePressed", 0, 0, chromedp.ButtonLeft)
	mouse(page, "mouseMoved", 60, 20, chromedp.ButtonLeft)
	mouse(page, "mouseReleased", 60, 20, chromedp.ButtonLeft)
	awaitNewPicture(page)
	page.Do(chromedp.SendKeys(chromedp.CSS("#pile"), kb.ArrowRight))
	awaitNewPicture(page)
	page.Do(chromedp.SendKeys(chromedp.CSS("#pile"), kb.Home))
	page.Await(restingPicture+" === firstPicture", true)

	page.Do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.ArrowLeft))
	page.AwaitTexts("#pile-count, #pile-item", "1 of 2", "<u>under</u>: 10 × 10 × 4 at x 0, y 0, z 0")
	page.Await(browser.Pixels(yellow), 0)
	s.send("crates", box("lid", 1, 5, 5, 1))
	page.AwaitTexts("#pile-count", "1 of 3") // a new item leaves the slider where the reader put it
	page.Do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.End))
	s.send("crates", `{"type":"cancel","item_id":"lid"}`)
	page.AwaitTexts("#pile-count", "2 of 2")

	page.Await(browser.Pixels(pink), 0)
	page.Enter("#item-search", "UNDER")
	page.Await(browser.Pixels(pink)+" > 10000", true)
	page.AwaitTexts("#pile-item", "<u>under</u>: 10 × 10 × 4 at x 0, y 0, z 0")
	page.AwaitCount("u", 0)
}

func hidesBoxesFromEveryAngle(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	s.sendPallets(420)
	page := browser.Open(chromium, t, s.url, "/")
	page.Await(`document.getElementById("bound").textContent.endsWith("says nothing of cost")`, true)
	awaitNewPicture(page)
	script, err := os.ReadFile("testdata/hiding.js")
	must(t, err)
	page.Do(chromedp.Evaluate[chromedp.Void](string(script)))
	page.Await("window.hiding ? [hiding.compared > 20000, hiding.wrong] : null", []any{true, []any{}})
	page.OnEveryScreen("pallets")
}

func drawsAThousandBoxes(chromium context.Context, t *testing.T) {
	s := newSite(t, "")
	records := []string{pileSettings(11, 11, 11, `,"balance":false`)}
	for i := range maxPileItems - 1 { // one more would close the bin
		records = append(records, box(fmt.Sprint(i), 0.1*float64(1+i%8), 1, 1, 1))
	}
	s.send("cubes", records...)
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#pile-count", "999 of 999")
	page.Await(browser.Pixels("a === 255")+" > 100000", true)
	page.Photograph("cubes")

	page.Enter("#item-search", "998")
	page.AwaitInView("#manifest .found")
	if *frames > 0 {
		timeFrames(page)
	}
}

// timeFrames logs the processor time for which painting holds the page's thread, as the pile turns.
func timeFrames(page browser.Tab) {
	busySeconds := func() (seconds float64) {
		page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
			result, err := chromedp.Call(ctx, performance.GetMetrics, cdp.Empty{})
			for _, metric := range result.Metrics {
				if metric.Name == "TaskDuration" {
					seconds = metric.Value
				}
			}
			return err
		}))
		return seconds
	}
	page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, performance.Enable, performance.EnableParams{TimeDomain: performance.EnableTimeDomainThreadTicks})
		return err
	}))
	for _, density := range []float64{0.5, 1, 2} {
		before := busySeconds()
		page.Do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`window.painted = false; (async () => {
			const {paintPile} = await import("./assets/pile.js"), {boxesOf, colouring, limitsOf} = await import("./assets/items.js");
			const {bins, settings} = await (await fetch("api/v1/tenants/cubes/bins")).json();
			const boxes = boxesOf(bins[0].items, colouring(bins[0].items, limitsOf(settings), new Set())), canvas = document.createElement("canvas");
			[canvas.width, canvas.height] = [540, 450].map(pixels => pixels * %g);
			for (let i = 0; i < %d; i++) paintPile(canvas, settings, boxes, {yaw: i / 10, pitch: 0.45});
			window.painted = true;
		})()`, density, *frames)))
		page.Await("painted", true)
		page.T.Logf("%v × %v pixels: %.1f ms a frame", 540*density, 450*density, 1000*(busySeconds()-before)/float64(*frames))
	}
}
