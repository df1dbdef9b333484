//go:build unix

package pages

import (
	"syscall"
	"testing"

	"github.com/stowage/stowage/test/browser"
	"github.com/stowage/stowage/test/pipeline"
)

func TestBothPagesOutlastARestart(t *testing.T) {
	t.Parallel()
	s := newSite(t, 2)
	s.Send(pipeline.Configure("shop", cartons))
	s.order("shop", "A7", "", mugs, book, pot)
	s.order("shop", "A8", "", book)
	dashboard := s.open(t, "shop", "/")
	dashboard.Resize(browser.Phone)
	dashboard.AwaitTexts("#status, #orders a", "Live", "A8", "A7")
	station := s.open(t, "shop", "/station#order=A7")
	station.Resize(browser.Tablet)
	station.AwaitTexts("#headline", "M")

	// A frozen server gives no error. The words must not wait for a request to time out, so here none does.
	dashboard.Focus()
	dashboard.Eval("void (AbortSignal.timeout = () => new AbortController().signal)")
	dashboard.Eval(`document.getElementById("orders").scrollIntoView()`)
	for _, replica := range s.Replicas() {
		replica.Signal(syscall.SIGSTOP)
	}
	dashboard.AwaitPart("#notice", "the server does not answer. What you see is")
	dashboard.AwaitInView("#notice")
	dashboard.AwaitTexts("#status", "Retrying")
	dashboard.Photograph("frozen")

	for _, replica := range s.Replicas() {
		replica.Kill()
	}
	s.WipeCache()
	dashboard.AwaitPart("#notice", "(status 502). What you see is")
	station.Focus()
	station.Type("pot\rbook\rmug\rmug\rmug\rmug\r")
	station.AwaitTexts("#headline", "Packed")
	station.Type("A8\r")
	station.AwaitTexts("#lobby-title", "Still looking for A8")

	s.Launch()
	s.Launch()
	s.AwaitBalance(pipeline.Partitions)
	s.balance()
	station.AwaitTexts("#order, #headline", "Order A8", "S")
	s.order("shop", "A9", "", pot)
	station.Type("A9\r")
	station.AwaitTexts("#order, #headline", "Order A9", "M")
	dashboard.Focus()
	dashboard.AwaitTexts("#status, #notice, #orders tr:first-child a", "Live", "A9")
	dashboard.Click("#closings button")
	dashboard.AwaitTexts("#manifest-stage, #manifest td button", "Closed (order).", "pot")
}
