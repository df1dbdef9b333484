package state

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/planning"
)

// orderOfBytes returns an order of one unit that has so many bytes.
func orderOfBytes(bytes int) string {
	const head, tail = `{"type":"order","order_id":"A7",`, `"items":[{"item_id":"a","size":1}]}`
	return head + strings.Repeat(" ", bytes-len(head)-len(tail)) + tail
}

func TestAForwardCarriesAWholeOrder(t *testing.T) {
	for _, test := range []struct {
		name        string
		value       string
		homeLevel   int
		wantAnswer  string
		wantOrderID string
	}{
		{"at the limit", orderOfBytes(event.MaxOrderBytes), level.Newest, "order A7 in bins [1]", "A7"},
		{"over the limit", orderOfBytes(2 * event.MaxOrderBytes), level.Newest, "rejected (limit): the order is over the limit of 524288 bytes", "A7"},
		{"long and broken", orderOfBytes(event.MaxOrderBytes)[:100_000], level.Newest, "rejected (malformed)", "A7"},
		{"to a home at level 2", orderOfBytes(100), 2, `rejected (invalid): type "order" needs level 3`, ""},
		{"long, to a home at level 2", orderOfBytes(100_000), 2, `rejected (limit): the value is over the limit of 65536 bytes, and type "order" needs level 3`, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			var sent, out recorder
			newMachine(t, 0, 2).feed(&sent, event.Message{Key: tenantAt(1), Time: 1, Value: test.value})
			if len(sent.forwards) != 1 || len(sent.events) != 0 {
				t.Fatalf("it gives %d forwards and %d events", len(sent.forwards), len(sent.events))
			}
			home := newMachineAt(t, test.homeLevel, 1, 2)
			home.feed(&out, sent.forwards[0])
			home.feed(&out, sent.forwards[0])
			answer := out.events[len(out.events)-1]
			if !strings.Contains(brief(answer), test.wantAnswer) || keyOf(answer).orderID != test.wantOrderID || *event.SourceOf(answer) != (event.Source{}) {
				t.Errorf("the answer is %.300s", answer.AppendJSON(nil))
			}
			for _, e := range out.events[:len(out.events)-1] {
				if event.SourceOf(e) != nil || !home.Passed(e, home.next) {
					t.Errorf("%.300s is a second answer, or has not been passed", e.AppendJSON(nil))
				}
			}
		})
	}
}

func TestAnOrdersBinFitsAKafkaMessage(t *testing.T) {
	const batchBytes = 1_000_000
	for id, wantBins := range map[string]int{"screw": 2, strings.Repeat(`\"`, 120): 3} {
		var out recorder
		newMachine(t, 0, 1).send(&out, `{"type":"order","order_id":"%s","settings":{"capacity":1e12,"length":1e9,"width":1e9,"height":1e9,"bin_kind":"carton"},
			"items":[{"item_id":"%[1]s","quantity":6000,"size":1234.123456,"length":12345.123457,"width":12345.123459,"height":12345.123461}]}`, id)
		answer, ok := out.events[len(out.events)-1].(*event.OrderPacked)
		if !ok || len(answer.BinIDs) != wantBins {
			t.Fatalf("the answer is %.300s", out.events[len(out.events)-1].AppendJSON(nil))
		}
		for _, e := range out.events {
			if bytes := len(e.AppendJSON(nil)); bytes > batchBytes-1000 {
				t.Errorf("an event has %d bytes", bytes)
			}
		}
	}
}

// randomOrder returns an order in which some lines differ only in their ids.
func randomOrder(random *rand.Rand) *event.Record {
	r := &event.Record{Kind: event.KindOrder, Tenant: "acme", Order: &event.Order{ID: "A7"}, Meta: `{"a":1}`, Changes: []event.Change{
		{Name: "bin_types", Text: `[{"name":"S","cost":1,"capacity":4,"length":3,"width":2,"height":2},{"name":"L","cost":2,"capacity":9,"count":2,"length":4,"width":3,"height":3}]`},
	}}
	amount := func() event.Quantity { return event.Quantity(1+random.IntN(2)) * event.Unit }
	for i := range 1 + random.IntN(6) {
		line := event.Line{ItemID: fmt.Sprint("sku-", i), Quantity: 1 + random.IntN(3), Size: amount(), Box: event.Box{Sides: event.Sides{Length: amount(), Width: event.Unit, Height: amount()}}}
		if random.IntN(3) == 0 {
			line.Up, line.Group, line.Priority, line.Stop, line.Meta = event.Faces(1+random.IntN(7)), "cold", -3, 2, "[1]"
			line.Volume, line.HasVolume, line.Box.Upright, line.Box.MaxLoad = amount(), true, true, new(amount())
		}
		r.Order.Lines = append(r.Order.Lines, line)
	}
	return r
}

func TestEveryWayToGiveAnOrderGivesOnePlan(t *testing.T) {
	random := rand.New(rand.NewPCG(24, 1))
	for range 50 {
		r := randomOrder(random)
		value, digest := string(r.AppendJSON(nil)), r.Digest()
		var fromJSON, shuffled, planned recorder
		message := &event.Message{Offset: -1, Key: "acme", Value: value}
		if decoded, problem := event.Decode(message, level.Newest); problem != nil || !reflect.DeepEqual(&decoded, r) {
			t.Fatalf("%s is read as %+v, %v", value, decoded, problem)
		}
		m := newMachine(t, 0, 1)
		if err := m.Apply(message, &fromJSON); err != nil {
			t.Fatal(err)
		}
		if v := m.byName["acme"].view(); v.LowerBound < 1 || v.LowerBound > v.BinsClosed {
			t.Errorf("%s gives a lower bound of %d for %d bins", value, v.LowerBound, v.BinsClosed)
		}

		random.Shuffle(len(r.Order.Lines), reflect.Swapper(r.Order.Lines))
		r.Changes[0].Text = strings.ReplaceAll(r.Changes[0].Text, `"cost":1,`, `"cost": 1.0,`)
		newMachine(t, 0, 1).ApplyRecord(r, &shuffled)

		m = newMachine(t, 0, 1)
		settings, _ := m.SettingsFor(r)
		plan, problem := new(planning.Planner).Plan(r.Order, &settings)
		m.ApplyPlanned(r, plan, problem, &planned)
		if !reflect.DeepEqual(fromJSON, shuffled) || !reflect.DeepEqual(fromJSON, planned) || r.Digest() != digest {
			t.Fatalf("%s has another plan or digest when it is shuffled, or planned ahead", value)
		}
		r.Order.Lines[0].Quantity++
		if r.Digest() == digest {
			t.Errorf("%s keeps its digest with another quantity", value)
		}
	}
}

func TestAClosingGivesItsOwnTypeAndItsCentreOfGravity(t *testing.T) {
	var out recorder
	m := newMachine(t, 0, 1)
	m.send(&out, `{"type":"configure","settings":{"algorithm":"3d","capacity":100,"max_open_bins":1,"length":4,"width":2,"height":20,"rotation":"none",
		"bin_types":[{"name":"tall","cost":9},{"name":"low","cost":1,"capacity":16,"length":2,"width":4,"height":10}]}}`)
	m.send(&out, `{"item_id":"a","size":3,"length":4,"width":2,"height":1}`)
	m.send(&out, `{"item_id":"b","size":1,"length":4,"width":2,"height":2}`)
	m.send(&out, `{"type":"flush"}`)
	closing := out.events[2].(*event.BinClosed)
	const want = `"bin_sides":{"length":4,"width":2,"height":20},"type_capacity":16,"type_sides":{"length":4,"width":2,"height":10},"type_turned":true,` +
		`"centre_of_gravity":{"x":2,"y":1,"z":0.875}`
	if got := string(closing.AppendJSON(nil)); !strings.Contains(got, want) || closing.Capacity != 100*event.Unit {
		t.Errorf("the closing is %s", got)
	}
	if shares := closing.Shares(); shares[event.BySize] != 0.25 || shares[event.ByVolume] < 0.299 || shares[event.ByVolume] > 0.301 {
		t.Errorf("its shares are %v", shares)
	}
}

func TestEveryStreamedBinHasATypeThoughNoneHoldsAFullOne(t *testing.T) {
	random := rand.New(rand.NewPCG(24, 2))
	for _, algorithm := range event.AlgorithmNames() {
		var out recorder
		m := newMachine(t, 0, 1)
		limits := `"max_open_bins":40,"max_volume":30`
		if algorithm == "3d" {
			limits = `"max_open_bins":2,"length":8,"width":6,"height":8,"rotation":"any"`
		}
		m.send(&out, `{"type":"configure","settings":{"algorithm":%q,"capacity":30,%s,"bin_types":[
			{"name":"heavy","cost":2,"capacity":20,"max_volume":8,"length":2,"width":8,"height":3},{"name":"bulky","cost":1,"capacity":9,"length":5,"width":5,"height":5}]}}`, algorithm, limits)
		for i := range 300 {
			m.send(&out, `{"item_id":%d,"size":%d,"volume":%d,"length":%d,"width":%d,"height":%d}`,
				i, 1+random.IntN(11), random.IntN(10), 1+random.IntN(3), 1+random.IntN(3), 1+random.IntN(6))
			if i%20 == 0 {
				m.restart()
			}
		}
		m.send(&out, `{"type":"flush"}`)
		shipped := 0
		for _, e := range out.events {
			if c, ok := e.(*event.BinClosed); ok {
				shipped += len(c.Items)
				if c.BinType == "" || max(c.Shares()[0], c.Shares()[1]) > 1.000001 {
					t.Fatalf("%s closes %s", algorithm, c.AppendJSON(nil))
				}
			}
		}
		if placed := m.byName["acme"].placed; shipped < 250 || int64(shipped) != placed {
			t.Errorf("%s places %d items, and ships %d", algorithm, placed, shipped)
		}
	}
}
