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

// pixels is an expression for how many of the pile's pixels pass a test of their r, g, b and a.
func pixels(test string) string {
	return `(() => {
		const canvas = document.getElementById("pile"), copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		copy.drawImage(canvas, 0, 0);
		const data = copy.getImageData(0, 0, canvas.width, canvas.height).data;
		let count = 0;
		for (let i = 0; i < data.length; i += 4) { const r = data[i], g = data[i + 1], b = data[i + 2], a = data[i + 3]; count += ` + test + `; }
		return count;
	})()`
}

// restingPicture is an expression for the pile's picture, which is false until the pile rests.
const restingPicture = `(c => c.width === 2 * c.clientWidth && c.toDataURL())(document.getElementById("pile"))`

// awaitNewPicture waits until the pile rests with another picture than at the last call.
func (page tab) awaitNewPicture() {
	page.t.Helper()
	page.await(`(p => Boolean(p) && p !== window.picture && Boolean(window.picture = p))(`+restingPicture+`)`, true)
}

func (page tab) mouse(kind input.DispatchMouseEventType, x, y float64, options ...chromedp.MouseOption) {
	page.t.Helper()
	middle := run(page, chromedp.Evaluate[[]float64](`(r => [r.x + r.width / 2, r.y + r.height / 2])(document.getElementById("pile").getBoundingClientRect())`))
	page.do(chromedp.MouseEvent(kind, middle[0]+x, middle[1]+y, options...))
}

func turnsAndReplaysAPile(browser context.Context, t *testing.T) {
	s := newSite(t, "")
	s.send("crates", pileSettings(10, 10, 10, ""), box("<u>under</u>", 9, 10, 10, 4), box("over", 1, 10, 10, 5))
	page := openTab(browser, s, "/")
	page.awaitTexts("#settings dd", "3d", "1,000", "10 × 10 × 10", "upright", "60%", "0", "true", "10%", "4", "1,000", "0", "off", "configure")
	page.awaitTexts(".bin b, #pile-count, #pile-item", "2 of 2", "over: 10 × 10 × 5 at x 0, y 0, z 4", "90%")
	const yellow, pink = "a === 255 && r > 150 && b < 100 && g > 100", "a === 255 && r > 150 && g < 100 && b > g"
	page.await(pixels(yellow)+" > 10000", true)
	page.awaitNewPicture()
	page.do(chromedp.Evaluate[chromedp.Void]("window.firstPicture = picture"))
	page.mouse("mouseMoved", 0, -100)
	page.await(`document.getElementById("pile").title`, "\u2068over\u2069: 10 × 10 × 5 at x 0, y 0, z 4")

	page.mouse("mousePressed", 0, 0, chromedp.ButtonLeft)
	page.mouse("mouseMoved", 60, 20, chromedp.ButtonLeft)
	page.mouse("mouseReleased", 60, 20, chromedp.ButtonLeft)
	page.awaitNewPicture()
	page.do(chromedp.SendKeys(chromedp.CSS("#pile"), kb.ArrowRight))
	page.awaitNewPicture()
	page.do(chromedp.SendKeys(chromedp.CSS("#pile"), kb.Home))
	page.await(restingPicture+" === firstPicture", true)

	page.do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.ArrowLeft))
	page.awaitTexts("#pile-count, #pile-item", "1 of 2", "<u>under</u>: 10 × 10 × 4 at x 0, y 0, z 0")
	page.await(pixels(yellow), 0)
	s.send("crates", box("lid", 1, 5, 5, 1))
	page.awaitTexts("#pile-count", "1 of 3") // a new item leaves the slider where the reader put it
	page.do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.End))
	s.send("crates", `{"type":"cancel","item_id":"lid"}`)
	page.awaitTexts("#pile-count", "2 of 2")

	page.await(pixels(pink), 0)
	page.enter("#item-search", "UNDER")
	page.await(pixels(pink)+" > 10000", true)
	page.awaitTexts("#pile-item", "<u>under</u>: 10 × 10 × 4 at x 0, y 0, z 0")
	page.awaitCount("u", 0)
	page.do(chromedp.EmulateViewport(390, 800))
	page.await("document.documentElement.scrollWidth <= innerWidth", true)
}

func hidesBoxesFromEveryAngle(browser context.Context, t *testing.T) {
	s := newSite(t, "")
	s.sendPallets(420)
	page := openTab(browser, s, "/")
	page.await(`document.getElementById("bound").textContent.endsWith("says nothing of cost")`, true)
	page.awaitNewPicture()
	script, err := os.ReadFile("testdata/hiding.js")
	must(t, err)
	page.do(chromedp.Evaluate[chromedp.Void](string(script)))
	page.await("window.hiding ? [hiding.compared > 20000, hiding.wrong] : null", []any{true, []any{}})

	if *screenshots != "" {
		page.do(chromedp.EmulateViewport(1440, 1260))
		page.photograph("pallets")
		page.do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.PageDown+kb.PageDown+kb.PageDown+kb.PageDown))
		page.photograph("replay")
		first := get[binsPage](s, "/api/v1/tenants/pallets/bins").Bins[0]
		page.do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.End))
		page.enter("#item-search", first.Items[3].ItemID)
		page.awaitCount(".bin", 1)
		page.photograph("found")
		page.do(chromedp.EmulateViewport(390, 2400))
		page.photograph("pallets-phone")
	}
}

func drawsAThousandBoxes(browser context.Context, t *testing.T) {
	s := newSite(t, "")
	records := []string{pileSettings(11, 11, 11, `,"balance":false`)}
	for i := range maxPileItems - 1 { // one more would close the bin
		records = append(records, box(fmt.Sprint(i), 0.1*float64(1+i%8), 1, 1, 1))
	}
	s.send("cubes", records...)
	page := openTab(browser, s, "/")
	page.awaitTexts("#pile-count", "999 of 999")
	page.await(pixels("a === 255")+" > 100000", true)
	page.photograph("cubes")

	page.enter("#item-search", "998")
	page.await(`(m => m.querySelector(".found")?.getBoundingClientRect().bottom <= m.getBoundingClientRect().bottom)(document.getElementById("manifest"))`, true)
	if *frames > 0 {
		timeFrames(page)
	}
}

// timeFrames logs the processor time for which painting holds the page's thread, as the pile turns.
func timeFrames(page tab) {
	busySeconds := func() (seconds float64) {
		page.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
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
	page.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, performance.Enable, performance.EnableParams{TimeDomain: performance.EnableTimeDomainThreadTicks})
		return err
	}))
	for _, density := range []float64{0.5, 1, 2} {
		before := busySeconds()
		page.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`window.painted = false; (async () => {
			const {paintPile} = await import("./assets/pile.js"), {boxesOf} = await import("./assets/items.js");
			const {bins, settings} = await (await fetch("api/v1/tenants/cubes/bins")).json();
			const boxes = boxesOf(bins[0], settings, ""), canvas = document.createElement("canvas");
			[canvas.width, canvas.height] = [540, 450].map(pixels => pixels * %g);
			for (let i = 0; i < %d; i++) paintPile(canvas, settings, boxes, {yaw: i / 10, pitch: 0.45});
			window.painted = true;
		})()`, density, *frames)))
		page.await("painted", true)
		page.t.Logf("%v × %v pixels: %.1f ms a frame", 540*density, 450*density, 1000*(busySeconds()-before)/float64(*frames))
	}
}
