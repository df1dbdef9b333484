package pages

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/stowage/stowage/test/browser"
	"github.com/stowage/stowage/test/pipeline"
)

func opensOrdersAndCartons(t *testing.T, s *site) {
	page := s.open(t, "shop", "/")
	page.AwaitTexts("#status, #tenant-search, #tenants b, #notice, #name", "Live", "shop", "shop")
	page.AwaitTexts("#orders :is(a, em, td + td)", "A8", "2 left behind", "0.6", "1", "A7", "1", "2")
	page.Await(`[...document.querySelectorAll("#settings div")].map(e => e.textContent).filter(text => /^(bin_kind|balance|tilt)/.test(text))`, []string{"bin_kindcarton"})
	page.AwaitPart("#rejections span", "add a bin type that holds it")
	page.AwaitTexts("#rejections small", "The corrected record may have the same id.")
	page.Click(`#closings button[value="2"]`)
	page.AwaitTexts("#viewer-title, #viewer-closed, #pile-count, #manifest-stage, #manifest a", "Bin 2", "Closed", "5 of 5", "Closed (order).", "A7")
	page.AwaitInView("#pile")
	page.Await(browser.Pixels("a === 255")+" > 10000", true)
	page.OnEveryScreen("closed")
	page.Type(kb.Escape)
	page.AwaitFocus(`#closings button[value="2"]`)

	page.Click("#orders tr:last-child a")
	page.AwaitTexts("dialog h1, #order, #headline", "Order A7", "M")

	s.Send(pipeline.Item("bags", "p-1", 0.6), pipeline.Flush("bags"))
	page = s.open(t, "bags", "/")
	page.Click("#closings button")
	page.AwaitTexts("#manifest-stage, #manifest td button, #pile", "Closed (flush).", "p-1")
	page.Await(`document.querySelector("#stacks i").style.height`, "60%")
	page.OnEveryScreen("closed-stack")
}

func keepsAPalletThatCloses(t *testing.T, s *site) {
	send := func(id, group string) {
		s.Send(pipeline.Record("pallets", `{"item_id":%q,"group":%q,"size":1,"length":10,"width":10,"height":1}`, id, group))
	}
	s.Send(pipeline.Configure("pallets", `{"algorithm":"3d","capacity":100,"length":10,"width":10,"height":10}`))
	for n := range 3 {
		send(fmt.Sprint("a-", n), "a")
	}
	send("b-0", "b")
	page := s.open(t, "pallets", "/")
	page.AwaitTexts("#viewer-title, #viewer-closed, #pile-count, .bin small", "Bin 1", "3 of 3", "#1", "#2")
	page.Do(chromedp.SendKeys(chromedp.CSS("#pile-step"), kb.ArrowLeft))

	send("a-3", "a")
	s.Send(pipeline.Record("pallets", `{"type":"flush","group":"a"}`))
	page.AwaitTexts("#viewer-title, #viewer-closed, #pile-count, .bin small, #manifest-stage", "Bin 1", "Closed", "2 of 4", "#2", "Closed (flush).")
}
