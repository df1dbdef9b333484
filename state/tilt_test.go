package state

import (
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
)

// A column of these cubes stands a tilt of 10 up to ten high, and the bin has room for twenty.
func TestPilesKeepTheirRulesAcrossAnUpgradeAndChangesOfTheTilt(t *testing.T) {
	m, sent := newMachineAt(t, 2, 0, 1), 0
	var out recorder
	cubes := func(count int) {
		for range count {
			sent++
			m.send(&out, `{"item_id":%d,"size":1,"length":1,"width":1,"height":1}`, sent)
			m.restart()
		}
	}
	setDefaultTilt := func(tilt int) {
		defaults := m.Config().Defaults
		defaults.Settings.Tilt = tilt
		m.send(&out, "%s", m.DefaultsRecord(m.Attainable(defaults)))
	}
	m.send(&out, `{"type":"configure","settings":{"algorithm":"3d","capacity":99,"max_open_bins":1,"length":1,"width":1,"height":20}}`)
	setDefaultTilt(0) // it waits for the rise
	cubes(12)
	m.send(&out, "%s", m.UpgradeRecord())
	cubes(8 + 1)
	setDefaultTilt(0)
	cubes(9 + 1)
	m.send(&out, `{"type":"configure","settings":{"tilt":25}}`)
	setDefaultTilt(50) // the tenant now has its own
	cubes(19 + 4 + 1)
	m.send(&out, `{"type":"configure","settings":{"bin_kind":"carton"}}`)
	cubes(20)

	const none = -1
	var got [][2]int
	for _, e := range out.events {
		if closing, ok := e.(*event.BinClosed); ok {
			tilt := none
			if closing.Tilt != nil {
				tilt = *closing.Tilt
			}
			got = append(got, [2]int{len(closing.Items), tilt})
		}
	}
	if want := [][2]int{{20, none}, {10, 10}, {20, 0}, {4, 25}, {1, 25}, {20, none}}; !slices.Equal(got, want) {
		t.Errorf("the bins' counts and tilts are %v, want %v", got, want)
	}
}
