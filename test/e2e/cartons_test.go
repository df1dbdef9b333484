package e2e

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/research/orders"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack/shared"
)

// cartons holds each order's bins in their order, without what only the log gives them.
type cartons map[string][]event.BinClosed

func (c cartons) add(bin event.BinClosed) {
	bin.Tenant, bin.Seq, bin.BinID, bin.OpenedAt, bin.ClosedAt, bin.Source = "", 0, 0, 0, 0, nil
	c[bin.OrderID] = append(c[bin.OrderID], bin)
}

func TestBoxPackersOrdersGetTheCartonsOfStowagePlanThoughAConsumerIsKilled(t *testing.T) {
	parcels, err := orders.BoxPacker(shared.Data(t, "."))
	p := newPipeline(t)
	p.Must(err)
	equal(t, "the number of orders", len(parcels), 4288)
	settings, tenants := orders.Settings(parcels[0]), pipeline.Tenants("shop", pipeline.Partitions)
	text, err := json.Marshal(settings)
	p.Must(err)
	var records []*kgo.Record
	for _, tenant := range tenants {
		records = append(records, pipeline.Configure(tenant, string(text)))
	}
	file := fmt.Appendf(nil, `{"type":"configure","settings":%s}`+"\n", text)
	for i, parcel := range parcels {
		order := orders.Record(strconv.Itoa(i), parcel).AppendJSON(nil)
		records = append(records, pipeline.Record(tenants[i%len(tenants)], "%s", order))
		file = fmt.Appendf(file, "%s\n", order)
	}
	want := cartons{}
	for line := range strings.Lines(p.MustRun("stowage", "plan", writeFile(t, "orders.jsonl", string(file))).Stdout) {
		e, err := event.Parse([]byte(line))
		p.Must(err)
		if bin, ok := e.(*event.BinClosed); ok {
			want.add(*bin)
		}
	}
	equal(t, "the orders that stowage plan gives cartons", len(want), len(parcels))

	// The victim dies with a backlog, as soon as it has packed some of the first half.
	victim := p.Start()
	p.Send(records[:len(records)/2]...)
	p.Await(func() error {
		if victim.Metric("stowage_orders_packed_total") == 0 {
			return fmt.Errorf("no order of %d is packed", len(records)/2)
		}
		return nil
	})
	victim.Kill()
	t.Logf("%d cartons were published before the kill", len(p.Closings()))
	p.Send(records[len(records)/2:]...)
	p.Start()
	p.Settle()

	contains(t, "the audit", p.MustRun("stowage", "audit").Stdout, "Packed: 4,288 orders.", " 0 rejections")
	got, count := cartons{}, 0
	for _, bin := range p.Closings() {
		got.add(*bin)
		count++
	}
	for id, bins := range want {
		if !reflect.DeepEqual(got[id], bins) {
			t.Fatalf("order %s has the cartons\n%+v\nand its plan\n%+v", id, got[id], bins)
		}
	}
	equal(t, "the orders with cartons", len(got), len(parcels))
	t.Logf("%d orders went into %d cartons", len(got), count)
}

func TestTheLargestOrderIsForwardedAndPacked(t *testing.T) {
	p := newPipeline(t, "PACK_CAPACITY=100")
	p.Start()
	lines := make([]string, event.MaxOrderUnits)
	for i := range lines {
		lines[i] = fmt.Sprintf(`{"item_id":"%d","size":1}`, i)
	}
	order := `{"type":"order","order_id":"large","items":[` + strings.Join(lines, ",") + `]}`
	order += strings.Repeat(" ", event.MaxOrderBytes-len(order))
	away := (event.Home("acme", pipeline.Partitions) + 1) % pipeline.Partitions
	p.SendTo(away, pipeline.Record("acme", "%s", order), pipeline.Record("acme", "%s", order), pipeline.Record("acme", "%s ", order))
	p.Verify()
	equal(t, "the bins", len(p.Closings()), 100)
	var refusals []string
	for _, r := range p.Rejections() {
		refusals = append(refusals, fmt.Sprint(r.OrderID, " ", r.Reason))
	}
	equal(t, "the rejections", strings.Join(refusals, ", "), "large duplicate, large limit")
	p.MustRun("stowage", "audit")
}
