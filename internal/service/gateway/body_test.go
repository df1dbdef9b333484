package gateway

import (
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/planning"
)

func quoteOf(t *testing.T, order string) Body {
	t.Helper()
	record, problem := event.Decode(&event.Message{Key: "acme", Value: order}, level.Newest)
	if problem != nil {
		t.Fatal(problem.Message)
	}
	plan, problem := new(planning.Planner).Plan(record.Order, new(event.DefaultSettings()))
	if problem != nil {
		t.Fatal(problem.Message)
	}
	return Quoted(&record, plan)
}

func TestAQuoteKeepsMetaThatLooksLikeAnEvent(t *testing.T) {
	const meta = `{"a":1,"seq":0,"bin_id":0,"x":{"item_id":"mug","size":1}}`
	got := quoteOf(t, `{"type":"order","order_id":7,"meta":`+meta+`,"items":[{"item_id":"mug","size":0.5,"meta":`+meta+`}]}`).String()
	want := `{"type":"order_packed","tenant":"acme","order_id":"7","cost":0,"meta":` + meta + `,"bins":[{"type":"bin_closed","tenant":"acme",` +
		`"order_id":"7","reason":"order","load":0.5,"capacity":1,"items":[{"item_id":"mug","meta":` + meta + `,"size":0.5}]}]}`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAPlanHoldsALinesMetaOnce(t *testing.T) {
	body := quoteOf(t, `{"type":"order","order_id":7,"items":[{"item_id":"u","quantity":1000,"size":0.001,"meta":"`+strings.Repeat("m", 4000)+`"}]}`)
	var sent strings.Builder
	n, err := body.WriteTo(&sent)
	if err != nil || n != body.Len() || sent.String() != body.String() || n < 4_000_000 || body.Held() > 100_000 {
		t.Errorf("%d of %d bytes were sent (%v), from %d in memory", n, body.Len(), err, body.Held())
	}
}
