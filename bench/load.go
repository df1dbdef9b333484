package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/boxes"
	"github.com/stowage/stowage/research/orders"
)

const (
	partitions = 12
	minItems   = 100_000
	// One record in repeatEvery is an earlier one again, which must be refused as a duplicate.
	repeatEvery = 1000
	firstID     = 1_000_000_000 // so that all ids are as long
)

// load is an endless stream of items. Record n is the same in every run with that seed.
type load struct {
	tenants  []string // tenant i is at home in partition i mod 12
	seed     uint64
	smallest uint64       // sizes are uniform from this many thousandths of a bin to a whole one
	hot      int64        // tenant 0 sends this many records for each one of the others
	cartons  []string     // if set, the items have these sizes and sides, in turn
	orders   []plan.Order // if set, the records are these orders, in turn
}

// newLoad names tenants that are spread evenly, so that no run ends on one long partition.
func newLoad(tenants int) *load {
	l := &load{smallest: 1}
	for i := 0; len(l.tenants) < tenants; i++ {
		if name := fmt.Sprintf("tenant-%d", i); int(event.Home(name, partitions)) == len(l.tenants)%partitions {
			l.tenants = append(l.tenants, name)
		}
	}
	return l
}

// newCartonLoad has a shop's mixed cartons, in millimetres and kilograms.
func newCartonLoad(tenants int) *load {
	l, next := newLoad(tenants), boxes.Cartons().Items(1)
	for range 10_000 {
		c := next()
		l.cartons = append(l.cartons, fmt.Sprintf(`%s,"length":%s,"width":%s,"height":%s}`,
			event.Quantity(c.Weight), event.Quantity(c.Length), event.Quantity(c.Width), event.Quantity(c.Height)))
	}
	return l
}

func isRepeat(n int64) bool { return n%repeatEvery == repeatEvery-1 }

// draw returns the number, tenant and size of the item in record n.
func (l *load) draw(n int64) (item int64, tenant int, thousandths uint64) {
	if isRepeat(n) {
		n -= repeatEvery / 2
	}
	random := rand.NewPCG(uint64(n)+l.seed<<40, uint64(n)*0x9e3779b97f4a7c15)
	tenant = int(random.Uint64() % uint64(len(l.tenants)))
	if n%(l.hot+1) != 0 {
		tenant = 0
	}
	return n, tenant, l.smallest + random.Uint64()%(1001-l.smallest)
}

// appendRecord appends the value of record n, and returns its tenant.
func (l *load) appendRecord(value []byte, n int64) ([]byte, int) {
	item, tenant, size := l.draw(n)
	if l.orders != nil {
		return orders.Record(strconv.FormatInt(firstID+item, 10), l.order(item)).AppendJSON(value), tenant
	}
	value = append(append(value, `{"tenant":"`...), l.tenants[tenant]...)
	value = strconv.AppendInt(append(value, `","item_id":"p-`...), firstID+item, 10)
	value = append(value, `","size":`...)
	if l.cartons != nil {
		return append(value, l.cartons[item%int64(len(l.cartons))]...), tenant
	}
	return append(value, byte('0'+size/1000), '.', byte('0'+size/100%10), byte('0'+size/10%10), byte('0'+size%10), '}'), tenant
}

// itemNumber returns which item a record or its placement is about.
func itemNumber(value string) (int64, error) {
	_, rest, _ := strings.Cut(value, `"item_id":"p-`)
	digits, _, _ := strings.Cut(rest, `"`)
	id, err := strconv.ParseInt(digits, 10, 64)
	return id - firstID, err
}
