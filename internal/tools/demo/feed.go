package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/send"
)

// site is a made-up tenant of the live sample.
type site struct {
	tenant, idPrefix string
	settings         [][2]string
	groups           []string
	sizes            mix           // none for a tenant that sends cartons with sides
	rate             float64       // items a second, on average
	departures       time.Duration // between flushes of one group or another; 0 for none
	corrections      bool          // now and then its last item is cancelled, and sent again with another weight
}

var sites = []site{
	{
		tenant: "freight-depot", idPrefix: "P", sizes: freight, rate: 6, groups: destinations, corrections: true,
		settings: [][2]string{{"capacity", "500"}, {"algorithm", "hm"}, {"classes", "6"}, {"min_room", "10"}, {"max_open_bins", "16"}},
	},
	{
		tenant: "grocery", idPrefix: "G", rate: 5, groups: []string{"ambient", "chilled", "frozen"}, departures: 45 * time.Second,
		sizes:    mix{event.Unit / 100, []kind{{60, 20, 200}, {30, 150, 600}, {10, 600, 1200}}},
		settings: [][2]string{{"capacity", "20"}, {"algorithm", "best-fit"}, {"min_room", "0.3"}, {"max_age", "1m"}},
	},
	{
		tenant: "air-cargo", idPrefix: "AWB", rate: 2, groups: []string{"JFK", "NRT"},
		sizes:    mix{event.Unit, []kind{{50, 40, 400}, {35, 300, 800}, {15, 700, 1300}}},
		settings: [][2]string{{"capacity", "1500"}, {"algorithm", "adaptive"}, {"min_room", "30"}, {"max_age", "3m"}},
	},
	{
		tenant: "steel-yard", idPrefix: "CUT", rate: 3, groups: []string{""},
		sizes:    mix{event.Unit / 20, []kind{{45, 10, 80}, {35, 70, 130}, {20, 120, 200}}},
		settings: [][2]string{{"capacity", "12"}, {"algorithm", "rhm"}, {"min_room", "0.2"}, {"max_open_bins", "40"}},
	},
	{
		tenant: "parcel-hub", idPrefix: "H", rate: 4, groups: []string{"north", "south"}, departures: 25 * time.Second, corrections: true,
		sizes: mix{event.Unit / 10, []kind{{60, 50, 400}, {40, 300, 1200}}},
		settings: [][2]string{
			{"capacity", "500"},
			{"max_volume", "1.8"},
			{"algorithm", "vector"},
			{"min_room", "5"},
			{"max_open_bins", "6"},
			{"bin_types", `[{"name":"whole","cost":10},{"name":"half","cost":6,"capacity":250,"max_volume":0.9},{"name":"quarter","cost":4,"capacity":125,"max_volume":0.45}]`},
		},
	},
	{
		tenant: "pallets", idPrefix: "C", rate: 2, groups: destinations[:2], corrections: true,
		settings: [][2]string{
			{"capacity", "700"},
			{"algorithm", "3d"},
			{"length", "120"},
			{"width", "80"},
			{"height", "150"},
			{"max_open_bins", "2"},
			{"bin_types", `[{"name":"tall","cost":10},{"name":"low","cost":7,"height":100}]`},
		},
	},
}

// Feed sends a live sample until ctx ends. It has a few tenants, each with its own settings
// and a rate that rises and falls. Now and then an item is too large, sent twice, or weighed again. A shop sends orders.
func (s *Stack) Feed(ctx context.Context) error {
	const (
		step = 100 * time.Millisecond
		// The first minute is sent at once, so that there is something to see.
		headStart = time.Minute
	)
	sender, err := s.connect(ctx, nil)
	if err != nil {
		return err
	}
	feeders := make([]*feeder, len(sites))
	for i, site := range sites {
		feeders[i] = &feeder{site: site, sender: sender, random: rand.New(rand.NewPCG(2, uint64(i))), phase: float64(2 * i)}
		if err := configure(ctx, sender, site.tenant, site.settings, &feeders[i].rules); err != nil {
			return err
		}
	}
	shop := newShop(sender)
	if err := configure(ctx, sender, shopTenant, shopSettings, new(event.Settings)); err != nil {
		return err
	}
	start := time.Now().Add(-headStart)
	for elapsed := step; ; elapsed += step {
		if err := sender.WaitUntil(ctx, start.Add(elapsed)); err != nil {
			return err
		}
		for _, f := range feeders {
			if err := f.advance(ctx, elapsed); err != nil {
				return err
			}
		}
		if err := shop.advance(ctx, elapsed); err != nil {
			return err
		}
	}
}

// feeder sends one site's records.
type feeder struct {
	site

	sender *send.Sender
	random *rand.Rand
	phase  float64 // of the rate's rise and fall
	rules  event.Settings
	due    time.Duration // of the next item
	sent   int
}

// configure gives a tenant the settings, and all others their defaults. It leaves the result in rules.
func configure(ctx context.Context, sender *send.Sender, tenant string, settings [][2]string, rules *event.Settings) error {
	*rules = event.DefaultSettings()
	for _, setting := range settings {
		if err := rules.Set(setting[0], setting[1]); err != nil {
			return err
		}
	}
	return sender.Send(ctx, tenant, send.Configure(tenant, *rules, event.SettingNames()...))
}

// advance sends the records that are due once the feed has run for the elapsed time.
func (f *feeder) advance(ctx context.Context, elapsed time.Duration) error {
	for f.due <= elapsed {
		wave := 1 + 0.6*math.Sin(f.phase+f.due.Seconds()/8)
		f.due += time.Duration(f.random.ExpFloat64() / (f.rate * wave) * float64(time.Second))
		if err := f.sendNext(ctx); err != nil {
			return err
		}
	}
	if f.departures == 0 || elapsed%f.departures != 0 {
		return nil
	}
	return f.sender.Send(ctx, f.tenant, send.Flush(f.tenant, f.groups[int(elapsed/f.departures)%len(f.groups)]))
}

func (f *feeder) sendNext(ctx context.Context) error {
	item := f.draw()
	switch f.random.IntN(400) {
	case 0: // a scanner reads the last label again
	case 1:
		item.Size += f.rules.Capacity
		f.sent++
	default:
		f.sent++
	}
	item.ItemID = fmt.Sprintf("%s-%06d", f.idPrefix, f.sent)
	if err := f.sendItem(ctx, &item); err != nil || !f.corrections || f.random.IntN(30) > 0 {
		return err
	}
	if err := f.sender.Send(ctx, f.tenant, send.Cancel(f.tenant, item.ItemID, 0)); err != nil {
		return err
	}
	item.Size += event.Unit / 2
	return f.sendItem(ctx, &item)
}

// draw returns an item with all that the site's settings need, but no id.
func (f *feeder) draw() (item event.BoxItem) {
	item.Tenant, item.Group = f.tenant, pick(f.random, f.groups)
	if f.rules.BinSides() != nil {
		_, item.Size, item.Sides = drawCarton(f.random)
		return item
	}
	item.Size = f.sizes.draw(f.random)
	if f.rules.MaxVolume > 0 {
		item.Volume = volumeAt(item.Size, []event.Quantity{120, 250, 900}[f.random.IntN(3)])
	}
	return item
}

func (f *feeder) sendItem(ctx context.Context, item *event.BoxItem) error {
	var record any = item
	if f.rules.BinSides() == nil {
		record = item.Item
	}
	value, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return f.sender.Send(ctx, f.tenant, value)
}
