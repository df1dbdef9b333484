package sim

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/stowage/stowage/event"
)

// order returns an order of a few units. Its events take several batches, since the simulator's are small.
func (w *workload) order() string {
	w.orders++
	id := w.orders
	if w.chance(0.1) {
		id -= w.random.IntN(min(id, 3)) // a producer's retry
	}
	weighed := w.chance(0.9)
	var lines []string
	for i := range 1 + w.random.IntN(3) {
		line := fmt.Sprintf(`{"item_id":"p-%d","quantity":%d,"group":%q,"volume":%d,"length":%d,"width":1,"height":%d`,
			w.items+i, 1+w.random.IntN(2), w.group(), w.random.IntN(5), 1+w.random.IntN(2), 1+w.random.IntN(2))
		if weighed {
			line += fmt.Sprintf(`,"size":%d`, pick(w.scheduler, 1, 2, 3, 5, 8, 11))
		}
		lines = append(lines, line+"}")
	}
	settings := pick(w.scheduler, `null`, `null`, `null`,
		`{"bin_types":[{"name":"van","cost":4,"capacity":12,"count":1}]}`,
		`{"bin_kind":"carton","padding":0.5,"bin_types":[{"name":"box","cost":1,"capacity":20,"length":3,"width":3,"height":4}]}`,
	)
	var padding string
	if w.chance(0.02) {
		padding = strings.Repeat(" ", pick(w.scheduler, event.MaxValueBytes, event.MaxValueBytes, event.MaxOrderBytes))
	}
	return fmt.Sprintf(`{"type":"order","order_id":%d,"settings":%s,%s"items":[%s]}`, id, settings, padding, strings.Join(lines, ","))
}

// orderEvents follows the published events of one order, by its record.
type orderEvents struct {
	opened []number // its bins
	answer *event.OrderPacked
	epochs map[int16]bool
}

// publishedOrders returns all that a partition ever published of each order, and the orders' bins that closed.
func (w *world) publishedOrders(s *assignment) (orders map[event.Source]*orderEvents, closed map[number]bool) {
	orders, closed = map[event.Source]*orderEvents{}, map[number]bool{}
	for _, topic := range names.Outputs() {
		for _, l := range w.history(topic, s.index) {
			for i := range l.entries {
				entry := &l.entries[i]
				if entry.Producer.ID != w.genesis.ProducerID || !strings.Contains(entry.Value, `"order_id"`) {
					continue
				}
				e, _ := event.Parse([]byte(entry.Value))
				if c, ok := e.(*event.BinClosed); ok {
					closed[number{c.Tenant, "bin_id", c.BinID}] = true
				}
				if source := event.CauseOf(e); source != nil {
					if orders[*source] == nil {
						orders[*source] = &orderEvents{epochs: map[int16]bool{}}
					}
					orders[*source].note(e, entry.Producer.Epoch)
				}
			}
		}
	}
	return orders, closed
}

// judgeOrders expects each bin that an order opened to have closed, and a packed order to list exactly those bins.
// It reads the topics alone. Where retention took events before a reset, the reset could not know of them.
func (w *world) judgeOrders(s *assignment) {
	orders, closed := w.publishedOrders(s)
	traceable := w.stats["output lost"]+w.stats["topic replaced"] == 0
	for source, o := range orders {
		if len(o.epochs) > 1 && o.answer != nil {
			w.stats.add("order finished by a reset")
		}
		for _, bin := range o.opened {
			if traceable && !closed[bin] {
				w.failf("bin %d of the order at %v never closed", bin.value, source)
			}
		}
		if traceable && o.answer != nil && len(o.answer.BinIDs) != len(o.opened) {
			w.failf("the order at %v opened %d bins, and lists %d", source, len(o.opened), len(o.answer.BinIDs))
		}
	}
}

func (o *orderEvents) note(e event.Event, epoch int16) {
	o.epochs[epoch] = true
	if p, ok := e.(*event.Placement); ok && p.NewBin {
		o.opened = append(o.opened, number{p.Tenant, "bin_id", p.BinID})
	}
	if answer, ok := e.(*event.OrderPacked); ok {
		o.answer = answer
	}
}

var sourceField = regexp.MustCompile(`,"source":\{[^}]*\}`)

// mayRepeat reports whether an event may have a number that an earlier one had. A reset finishes an order
// with the events that it would have had, so it repeats, unchanged, any that were published and left no trace.
// If the items topic is replaced before they go out, they lose their source, which would name a record of the new one.
func (w *world) mayRepeat(first, again string) bool {
	tracesLost := w.stats["output topic replaced"]+w.stats["input and output lost"] > 0
	unchanged := first == again || w.stats["items topic replaced"] > 0 && sourceField.ReplaceAllString(first, "") == again
	return tracesLost && unchanged && strings.Contains(again, `"order_id"`)
}
