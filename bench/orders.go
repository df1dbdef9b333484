package main

import (
	"context"
	"fmt"
	"os"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
)

const (
	ordersPerSecond figure = "Orders a second"
	unitsPerOrder   figure = "Units an order"
	cpuPerOrder     figure = "CPU an order, ms"
	serversPerOrder figure = "Kafka's and Redis's, ms"
)

// shopOrders returns BoxPacker's orders if the public data sets are at hand, and otherwise generated ones.
func shopOrders() (name string, parcels []plan.Order, err error) {
	data := os.Getenv("STOWAGE_TEST_DATA")
	if data == "" {
		return "generated orders", orders.Shop(1, 4000, 8), nil
	}
	parcels, err = orders.BoxPacker(data)
	return "BoxPacker's orders", parcels, err
}

// wholeOrders has one tenant, and then a hundred, send orders. They get one order for every 20 items, and a fifth as many to warm up.
func (h *harness) wholeOrders(ctx context.Context, results *table) error {
	name, parcels, err := shopOrders()
	if err != nil {
		return err
	}
	for _, tenants := range []int{1, 100} {
		j := job{load: newLoad(tenants), warmUp: h.Items / 100, items: h.Items / 20}
		j.load.orders = parcels
		row := fmt.Sprintf("%s, %s", name, cli.Count(tenants, "tenant"))
		if _, err := h.try(ctx, stowage, j, func(r *run) error { return r.timeOrders(ctx, row, results) }); err != nil {
			return err
		}
	}
	return nil
}

func (l *load) order(number int64) plan.Order { return l.orders[number%int64(len(l.orders))] }

// orderEvents returns how many placements and answers the first records give.
func (l *load) orderEvents(records int64) (events int64) {
	for n := range records {
		events++
		if isRepeat(n) {
			continue
		}
		for _, line := range l.order(n).Lines {
			events += int64(line.Quantity)
		}
	}
	return events
}

// timeOrders is throughput for orders, whose progress shows only as a count of events.
func (r *run) timeOrders(ctx context.Context, row string, results *table) error {
	from, err := r.reach(ctx, r.load.orderEvents(r.warmUp))
	if err != nil {
		return err
	}
	events := r.load.orderEvents(r.sent)
	var to progress
	err = r.observe("backlog", func() (err error) {
		to, err = r.reach(ctx, events)
		return err
	})
	if err != nil {
		return err
	}
	speed, eventsPerOrder := to.since(from), float64(events)/float64(r.sent)
	results.add(row, ordersPerSecond, speed.perSecond/eventsPerOrder)
	results.add(row, unitsPerOrder, eventsPerOrder-1)
	results.add(row, cpuPerOrder, speed.cpu*eventsPerOrder*1e3)
	results.add(row, serversPerOrder, speed.serversCPU*eventsPerOrder*1e3)
	peak, err := r.process.peakMemory()
	results.add(row, peakMemory, peak/mebibyte)
	return err
}
