package web

import (
	"context"
	"fmt"
	"testing"

	"github.com/stowage/stowage/test/browser"
)

// inReadingOrder is whether the Latin letters and digits of some elements lie from left to right, as the browser lays them out.
const inReadingOrder = `[...document.querySelectorAll(%q)].map(e => {
	const places = [], texts = document.createTreeWalker(e, NodeFilter.SHOW_TEXT);
	while (texts.nextNode()) for (const {index} of texts.currentNode.data.matchAll(/[a-z0-9]/gi)) {
		const range = new Range();
		range.setStart(texts.currentNode, index);
		range.setEnd(texts.currentNode, index + 1);
		places.push(range.getBoundingClientRect());
	}
	return places.length > 1 && places.every((at, i) => i === 0 || at.left > places[i-1].left || at.top >= places[i-1].bottom - 2);
})`

func letsNoNameTurnALine(chromium context.Context, t *testing.T) {
	const turning, shown, hebrew = "a\u2069\u202ebc", `a\u2069\u202ebc`, "קופסה"
	box := func(id string, height int) string {
		return fmt.Sprintf(`{"item_id":%q,"group":%q,"size":0.1,"length":10,"width":20,"height":%d}`, id, turning, height)
	}
	s := newSite(t, "")
	s.sendRejecting(1, turning,
		fmt.Sprintf(`{"type":"configure","settings":{"algorithm":"3d","length":10,"width":20,"height":30,"bin_types":[{"name":%q,"cost":12}]}}`, turning),
		box("whole", 30), box(turning, 4), box(turning, 5))
	page := browser.Open(chromium, t, s.url, "/")
	page.AwaitTexts("#name, #pile-item", shown, shown+": 10 × 20 × 4 at x 0, y 0, z 0")
	page.Await(fmt.Sprintf(inReadingOrder, "#name, #last-rejection-message, #pile-item"), []bool{true, true, true})
	page.Await(`/[\u202e]/.test(document.documentElement.outerHTML)`, false)
	page.Photograph("direction")

	s.send(turning, box(hebrew, 6))
	page.AwaitTexts("#pile-item", hebrew+": 10 × 20 × 6 at x 0, y 0, z 4")
	page.Await(fmt.Sprintf(inReadingOrder, "#pile-item"), []bool{true})
}
