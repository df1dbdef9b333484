package web

import (
	"fmt"
	"net/http"
	"testing"
)

const vectorWithTypes = `{"type":"configure","settings":{"algorithm":"vector","capacity":100,"max_volume":2,` +
	`"bin_types":[{"name":"whole","cost":10},{"name":"half","cost":6,"capacity":50}]}}`

func TestCancelsCostsAndVolumeAreCounted(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", vectorWithTypes)
	s.want("/api/v1/tenants/acme", http.StatusOK, `"cost":0,"bins_by_type":[{"name":"whole","bins":0},{"name":"half","bins":0}]`)
	s.send("acme", `{"item_id":"a","size":1,"volume":2}`, `{"item_id":"b","size":5,"volume":1.5}`, `{"item_id":"c","size":90,"volume":0}`, `{"type":"cancel","item_id":"c"}`)
	for _, want := range []string{
		`"items_placed":3,"items_cancelled":1,`,
		`"cost":6,"bins_by_type":[{"name":"whole","bins":0},{"name":"half","bins":1}]`,
		`"open_bins_by_fill":[0,0,0,0,0,0,0,1,0,0]`,
		`"load":5,"volume":1.5,"room":95,"fill":0.75,`,
	} {
		s.want("/api/v1/tenants/acme/bins", http.StatusOK, want)
	}
	s.send("acme", `{"type":"configure","settings":{"bin_types":[]}}`)
	s.want("/api/v1/tenants/acme", http.StatusOK, `"cost":6,"open_items"`)
}

func TestTheSettingsOf3dAreShownAsTheyApply(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", `{"type":"configure","settings":{"rotation":"any","min_support":0,"tolerance":1,"balance":false}}`)
	s.want("/api/v1/tenants/acme", http.StatusOK, `"max_volume":0,"rotation":"any","min_support":0,"tolerance":1,"balance":false}`)

	s.send("pallets", pileSettings(10, 10, 10, ""), box("a", 1, 10, 10, 3))
	s.want("/api/v1/tenants/pallets", http.StatusOK,
		`"max_items":1000,"min_room":0,"max_age":"off","max_volume":0,"length":10,"width":10,"height":10,"rotation":"upright","min_support":60,"tolerance":0,"balance":true,"tilt":10}`)
	s.want("/api/v1/tenants/pallets/bins", http.StatusOK, `"fill":0.3,`)
	s.want("/api/v1/tenants/pallets/bins", http.StatusOK, `"position":{"x":0,"y":0,"z":0,"length":10,"width":10,"height":3}`)

	// The most items that are shown are the most that the state takes.
	s.send("pallets", fmt.Sprintf(`{"type":"configure","settings":{"max_items":%d}}`, maxPileItems))
	s.sendRejecting(1, "pallets", fmt.Sprintf(`{"type":"configure","settings":{"max_items":%d}}`, maxPileItems+1))
}

// maxPileItems is the most that a bin takes under the algorithm 3d.
const maxPileItems = 1000
