package pages

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/stowage/stowage/test/browser"
	"github.com/stowage/stowage/test/pipeline"
)

const task = "#stage, #headline"

func leadsThroughAnOrder(t *testing.T, s *site) {
	page := s.open(t, "shop", "/station")
	page.AwaitTexts("#tenant, #lobby-title, #change-tenant", "shop", "Scan an order")
	page.AwaitTexts("#choices b", "A8", "A7")
	page.OnEveryScreen("lobby", "#scan, #lobby-title")

	page.Type("A7\r")
	page.AwaitTexts(task, "Bin 1 of 2 · Take", "M")
	page.AwaitTexts("#facts dd", "300 × 200 × 200", "1", "4.5", "web")
	page.Await(`parseFloat(getComputedStyle(document.getElementById("headline")).fontSize) > 100`, true)
	page.Type("S\r")
	page.AwaitTexts("#wrong > *", "Wrong bin", "That is S. Take M.")
	page.Type("M\r")
	page.AwaitTexts("#headline, #subject, #wrong", "pot", "Enamel casserole")
	page.Type("2000000000114\r")
	page.AwaitTexts("#headline, #wrong span", "pot", "mug#1 (Stoneware mug) goes in bin 2. Take pot (Enamel casserole).")

	page.Type("0036000291452\r") // its UPC, as an EAN-13
	page.AwaitTexts("#just-packed b, "+task, "Bin 1 is packed.", "Bin 2 of 2 · Take", "S")
	page.OnEveryScreen("take", "#headline, #next")
	page.Type("\r")
	page.AwaitTexts(task, "Bin 2 of 2 · S · Unit 1 of 5", "book")
	page.Type("77001\r") // the mugs have the same supplier
	page.AwaitTexts("#headline, #wrong span", "book", "77001 is not a unit to pack in this order. Take book (Cookbook).")
	page.Type("B-17\rmug#1\rmug\r")
	page.AwaitTexts("#headline, #contents span", "mug#3", "1 of 1", "2 of 4")
	page.AwaitPart("#facts", "barcode2000000000114")
	page.AwaitPart("#facts", "Goes onbook")
	page.Await(browser.Pixels("a === 255 && b > 150 && r < 60")+" > 10000", true)
	page.OnEveryScreen("place", "#headline, #subject, #pile, #next")
	page.Type("book\r")
	page.AwaitTexts("#headline, #wrong > *", "mug#3", "Wrong unit", "book (Cookbook) is packed already. Take mug#3 (Stoneware mug).")
	page.OnEveryScreen("wrong", "#headline, #wrong, #next")

	page.Do(chromedp.Reload())
	page.AwaitTexts("#headline", "mug#3")
	page.Type("2000000000114\r2000000000114\r")
	page.AwaitTexts("#headline, #subject", "Packed", "6 units in 2 bins")
	page.OnEveryScreen("packed", "#headline, #next")
	page.Type("A8\r")
	page.AwaitTexts("#order", "Order A8")
}

func takesKeysAndTaps(t *testing.T, s *site) {
	page := s.open(t, "shop", "/station#order=A8")
	page.AwaitTexts("#order", "Order A8")
	page.Type("A7\r") // nothing of A8 is packed yet
	page.AwaitTexts("#order, #headline", "Order A7", "M")
	for _, screen := range browser.Screens {
		page.Resize(screen)
		page.Click("#next")
		page.AwaitTexts("#headline", "pot")
		page.Click("#picture")
		page.AwaitTexts("#headline", "S")
		page.Click("#back")
		page.Type("\r") // which goes on, and does not press Back again
		page.AwaitTexts("#headline", "S")
		page.Click("#back")
		page.Click("#back")
		page.AwaitTexts("#headline", "M")
	}
	for _, focus := range []string{`document.getElementById("leave").focus()`, `document.getElementById("pile").focus()`, "document.activeElement.blur()"} {
		page.Eval(focus)
		page.Type("pot\r")
		page.AwaitTexts("#headline", "S")
		page.Eval(`document.getElementById("back").focus()`)
		page.Type("\r\r") // a keyboard still presses a button
		page.AwaitTexts("#headline", "M")
	}

	// A drag turns the carton, and is no tap.
	page.Resize(browser.Desk)
	page.Do(chromedp.MouseEvent("mousePressed", 1000, 400, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent("mouseMoved", 1080, 400, chromedp.ButtonLeft), chromedp.MouseEvent("mouseReleased", 1080, 400, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	page.AwaitFocus("#pile")
	page.Type("\r")
	page.AwaitTexts("#headline", "pot")
}

func takesEveryEnding(t *testing.T, s *site) {
	s.order("ends", "E1", `"settings":{"capacity":30},`, `{"item_id":"mug","quantity":6,"size":1}`)
	page := s.open(t, "ends", "/station#order=E1&step=1")
	page.AwaitTexts("#headline", "mug#1")
	page.Type("cup\r\r")
	page.AwaitTexts("#headline, #wrong b", "mug#1", "Wrong unit")
	for i, ending := range []string{"\r\r", "\r\n", "\n", "\t", "\t\r"} {
		page.Type("mug" + ending)
		page.AwaitTexts("#headline, #wrong", fmt.Sprint("mug#", i+2))
		page.AwaitFocus("#scan")
	}
	page.Type("\r")
	page.AwaitTexts("#headline", "Packed")
	page.Type("\t") // with no code before it, Tab still moves the focus
	page.AwaitFocus("#leave")
}

func tellsNumberedLinesApart(t *testing.T, s *site) {
	const bolt = `{"item_id":"bolt#%d","size":1,"meta":{"sku":%q}}`
	s.order("bolts", "N1", `"settings":{"capacity":30},`, fmt.Sprintf(bolt, 1, "M6"), fmt.Sprintf(bolt, 2, "M8"), `{"item_id":"cle\u0301","quantity":2,"size":0.5}`)
	page := s.open(t, "bolts", "/station#order=N1&step=1")
	page.AwaitTexts("#headline, #contents b", "bolt#1", "bolt#1", "bolt#2", "cle\u0301")
	page.Type("M8\r")
	page.AwaitTexts("#headline, #wrong span", "bolt#1", "bolt#2 is unit 2 of this bin. Take bolt#1.")
	page.Type("M6\rM8\rcl\u00e9#1\rcl\u00e9\r")
	page.AwaitTexts("#headline", "Packed")
}

func saysWhatCannotBePacked(t *testing.T, s *site) {
	page := s.open(t, "shop", "/station#order=a7")
	page.AwaitTexts("#lobby-title, #bench", "Order a7 is unknown")
	page.Type("A9\r")
	page.AwaitTexts("#lobby-title, #bench", "Order A9 was rejected")
	page.AwaitPart("#lobby-cause", "too_large")
	page.AwaitPart("#lobby-cure", "Do not pack it")
	page.OnEveryScreen("rejected-order", "#lobby-title, #lobby-cure")

	page.Type("A8\r")
	page.AwaitTexts("#headline, #left-behind :is(b, span)", "M", "pot", "× 2")
	page.Type("pot\r")
	page.AwaitTexts("#headline, #subject, #left-behind span", "Packed in part", "1 unit in 1 bin, 2 left behind", "× 2")
	page.OnEveryScreen("left-behind", "#headline, #left-behind li")

	page.Eval(`location.hash = "tenant=other&order=A7"`)
	page.AwaitPart("#lobby-cause", "The token is not for this tenant")
	page.Click("#change-tenant")
	page.AwaitTexts("#tenant, #lobby-title", "shop", "Scan an order")
}

func printsTheList(t *testing.T, s *site) {
	page := s.open(t, "shop", "/station#order=A7&step=2")
	page.AwaitTexts("#headline, #sheet", "S")
	page.Eval(`window.printed = []; window.print = () => printed.push([...document.querySelectorAll("#sheet tbody td:nth-child(2)")].map(e => e.textContent).join(" "))`)
	page.Click("#print-packed")
	page.Click("#print")
	page.Await("printed", []string{"pot", "book mug#1 mug#2 mug#3 mug#4"})

	page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
		return err
	}))
	page.AwaitTexts("h1, h2, button, input", "Order A7", "Bin 2 of 2: S")
	page.AwaitTexts("#sheet tbody tr:first-child :is(dd, td:last-child)", "Cookbook", "B-17", "77001", "240 × 180 × 30 at x 0, y 0, z 0")
	page.AwaitTexts("#sheet tfoot", "Order A7 · Bin 2 of 2")
}

func packsByWeight(t *testing.T, s *site) {
	s.order("sacks", "W1", `"settings":{"capacity":30},`, `{"item_id":"flour","quantity":2,"size":12,"meta":{"sscc":340123451234567895}}`)
	page := s.open(t, "sacks", "/station#order=W1")
	page.AwaitTexts(task+", #pile", "Bin 1 of 1 · Take", "Standard bin")
	page.Type("340123451234567895\r") // more digits than JavaScript's numbers have
	page.AwaitTexts("#headline, #facts dd", "flour#2", "340123451234567895", "12")
	page.Await(`[...document.querySelectorAll("#stacks i")].map(i => i.className + " " + i.style.height)`, []string{"dimmed 40%", "found 40%"})
	page.OnEveryScreen("weight", "#headline, #stacks .found")
}

func showsMarkupAsText(t *testing.T, s *site) {
	const name, order, id = `<u>a</u> & b/../c?d#e`, `../<img src=x>?a=%41#b`, `</h1><script>document.title='run'</script>`
	long := strings.Repeat("W", 120)
	s.Send(pipeline.Configure(name, fmt.Sprintf(`{"bin_types":[{"name":"<u>type</u>%s","cost":1}]}`, long[:40])))
	s.order(name, order, `"meta":"<u>order</u>",`, fmt.Sprintf(`{"item_id":%q,"size":0.5,"meta":{"<u>key</u>":["<u>value</u>"],"name":"a\u202eb",%q:%[2]q}}`, id, long))
	page := s.open(t, name, "/station#order="+url.QueryEscape(order))
	page.AwaitTexts("#tenant, #order, #headline", name, "Order "+order, "<u>type</u>"+long[:40])
	page.Type("\r<u>scan</u>\r")
	page.AwaitTexts("#headline, #subject, #facts div:first-child > *", id, `a\u202eb`, "<u>key</u>", `["<u>value</u>"]`)
	page.AwaitPart("#wrong", "<u>scan</u> is not")
	page.AwaitCount("body script, u, img[src=x]", 0)
	page.OnEveryScreen("station-markup", "#next")
}

func asksWhoseOrderItIs(t *testing.T, s *site) {
	s.Send(pipeline.Item("depot", "p-1", 0.5))
	page := s.open(t, "*", "/")
	page.AwaitPart("#tenants", "depot")
	page.AwaitPart("#tenants", "shop")
	page.Do(chromedp.Navigate(s.url + "/station"))
	page.AwaitTexts("#lobby-title", "Whose orders do you pack?")
	page.Type("A7\r")
	page.AwaitTexts("#lobby-title", "Whose order is A7?")
	page.AwaitPart("#choices", "shop")
	page.OnEveryScreen("tenants", "#tenant-search")
	page.Enter("#tenant-search", "SHOP\r")
	page.AwaitTexts("#tenant, #order, #headline", "shop", "Order A7", "M")
}
