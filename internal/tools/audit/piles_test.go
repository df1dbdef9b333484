package audit_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/audit"
)

const pileSettings = `"algorithm":"3d","max_volume":"off","capacity":100,"max_open_bins":1,"length":4,"width":3,"height":40`

func configure(settings string) string { return `{"type":"configure","settings":{` + settings + `}}` }

// rewrite changes the input, as if the pipeline had not heeded what it now says.
func (p *pipeline) rewrite(old, changed string) {
	found := false
	for i := range p.records[items] {
		record := &p.records[items][i]
		found = found || strings.Contains(record.Value, old)
		record.Value = strings.Replace(record.Value, old, changed, 1)
	}
	if !found {
		p.t.Fatalf("no record has %s", old)
	}
}

func TestCatchesEachBrokenRuleOfAPile(t *testing.T) {
	const (
		slab    = `"size":1,"length":4,"width":3,"height":18`
		narrow  = `"size":1,"length":1,"width":3,"height":2`
		fragile = `,"max_load":0`
	)
	for _, test := range []struct {
		name, settings string
		goods          []string
		old, changed   string
		want           audit.Kind
	}{
		{"turned", `"rotation":"upright"`, []string{`"size":1,"length":3,"width":4,"height":1`}, `"upright"`, `"none"`, audit.WrongRotation},
		{"turned over", `"rotation":"any"`, []string{`"size":1,"length":20,"width":3,"height":4`}, `"any"`, `"upright"`, audit.WrongRotation},
		{"crushed", `"tilt":0`, []string{slab + `,"max_load":1`, slab + fragile}, `"max_load":1`, `"max_load":0.9`, audit.Crushed},
		{"too high for the tilt", `"tilt":0`, []string{slab, slab}, `"tilt":0`, `"tilt":9`, audit.Unstable},
		{"a pallet taken for a carton", `"bin_kind":"carton"`, []string{slab, slab}, `"carton"`, `"pallet"`, audit.Unstable},
		{"a pole that could lie", `"rotation":"upright"`, []string{`"size":1,"length":0.2,"width":2,"height":3`}, `"upright"`, `"any"`, audit.Unstable},
		{"too little support", `"min_support":0,"balance":false`, []string{narrow + `,"max_load":5`, slab + fragile}, `"min_support":0`, `"min_support":26`, audit.Unsupported},
	} {
		for _, kind := range []string{"stream", "order"} {
			if kind == "order" && test.want == audit.Unsupported {
				continue // an order stacks the two the other way up
			}
			t.Run(test.name+" in a "+kind, func(t *testing.T) {
				p := newEmptyPipeline(t, level.Newest)
				var goods []string
				for i, fields := range test.goods {
					goods = append(goods, fmt.Sprintf(`{"item_id":%d,%s}`, i, fields))
				}
				if kind == "stream" {
					p.send(items, configure(pileSettings+","+test.settings))
					p.send(items, goods...)
				} else {
					p.send(items, configure(pileSettings), `{"type":"order","order_id":1,"settings":{`+test.settings+`},"items":[`+strings.Join(goods, ",")+`]}`)
				}
				if report := p.audit(); report.BreachCount > 0 || report.Placements != int64(len(goods)) {
					t.Fatalf("as it was packed: %v", report)
				}
				p.rewrite(test.old, test.changed)
				p.forgetTilts()
				p.mustFind(test.want, "")
			})
		}
	}
}

// forgetTilts has no closing say what was proved.
func (p *pipeline) forgetTilts() {
	for offset := range p.records[closings] {
		edit(p, closings, offset, func(e *event.BinClosed) { e.Tilt = nil })
	}
}

func TestAClosingsTiltIsCheckedEvenWithTheSettingsGone(t *testing.T) {
	p, slab := newEmptyPipeline(t, level.Newest), `{"item_id":%d,"size":1,"length":4,"width":3,"height":18}`
	p.send(items, configure(pileSettings+`,"tilt":8`), fmt.Sprintf(slab, 1), fmt.Sprintf(slab, 2), `{"type":"flush"}`)
	edit(p, closings, 0, func(e *event.BinClosed) { *e.Tilt = 9 })
	p.mustFind(audit.Unstable, "not the rule that it began with")
	p.starts[items] = 1
	p.mustFind(audit.Unstable, "does not stand")
	edit(p, closings, 0, func(e *event.BinClosed) { *e.Tilt = 8 })
	p.mustReport(audit.Report{PilesWithoutSettings: 1})
}

func TestAPileThatStandsOnlyInTheEndIsCaught(t *testing.T) {
	p := newEmptyPipeline(t, level.Newest)
	p.send(items, configure(pileSettings+`,"length":9,"min_support":0,"balance":false,"tilt":0`))
	for i, at := range []event.Position{{X: 3, Length: 3}, {Z: 1, Length: 9}, {Z: 2, Length: 1}, {X: 8, Z: 2, Length: 1}} { // a seesaw and two riders
		p.send(items, fmt.Sprintf(`{"item_id":%d,"size":%d,"length":%d,"width":3,"height":1}`, i, 1+9*(i/2), at.Length))
		edit(p, placements, i, func(e *event.Placement) {
			*e.Position = event.Position{X: at.X * event.Unit, Z: at.Z * event.Unit, Length: at.Length * event.Unit, Width: 3 * event.Unit, Height: event.Unit}
		})
	}
	p.mustReport(audit.Report{})
	p.rewrite(`"balance":false`, `"balance":true`)
	p.mustFind(audit.Unstable, `item "2"`)
}

// Piles of level 2 rest on gaps and fail the tilt, and stay open across the upgrade and changes of the tilt.
func TestEachPileIsJudgedByItsOwnRules(t *testing.T) {
	p, r := newEmptyPipeline(t, 2), rand.New(rand.NewPCG(1, 2))
	p.send(items, configure(pileSettings+`,"max_open_bins":3,"length":12,"width":8,"height":30,"tolerance":1,"min_support":40`))
	for i := range 600 {
		switch {
		case i == 200:
			p.send(items, string(p.states[home].UpgradeRecord()))
		case i == 300:
			defaults := p.genesis.Defaults
			defaults.Settings.Tilt = 20
			p.send(items, string(p.states[home].DefaultsRecord(defaults)))
		case i > 400 && i%40 == 0:
			p.send(items, configure(fmt.Sprintf(`"tilt":%d`, 15*r.IntN(3))), configure(`"tilt":99,"min_room":100`))
		case i%7 == 0:
			p.send(items, cancel(strconv.Itoa(i-1-r.IntN(3))))
		default:
			p.send(items, fmt.Sprintf(`{"item_id":%d,"size":%d,"length":%d,"width":%d,"height":%d,"max_load":%d}`, i, 1+r.IntN(3), 2+r.IntN(5), 2+r.IntN(4), 2+r.IntN(5), 8*r.IntN(9)))
		}
	}
	p.mustReport(audit.Report{})
	p.rewrite(`"rules":3`, `"rules":2`)
	p.mustFind(audit.Unstable, "not the rule that it began with")
}
