//go:build unix

package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/test/pipeline"
)

// The load's tenants use every algorithm, every closing rule and bin types between them. The first six suit the first level.
var tenantSettings = []string{
	`{"algorithm":"hm"}`,
	`{"algorithm":"rhm","max_open_bins":40}`,
	`{"algorithm":"best-fit","max_age":"700ms"}`,
	`{"algorithm":"adaptive","min_room":0.02}`,
	`{"algorithm":"hm","classes":5,"max_items":4,"max_volume":2}`,
	`{"algorithm":"best-fit","capacity":30,"max_open_bins":0}`,
	`{"algorithm":"vector","max_volume":1.5,"max_open_bins":30}`,
	`{"algorithm":"best-fit","max_open_bins":8,"bin_types":[{"name":"whole","cost":3},{"name":"small","cost":2,"capacity":0.8}]}`,
	`{"algorithm":"3d","capacity":8,"length":10,"width":8,"height":10,"max_open_bins":2,"max_volume":"off"}`,
}

const loadTenants = 24

func loadTenant(number int) string { return fmt.Sprint("load-", number%loadTenants) }

// load sends a steady mix of records from a seed.
type load struct {
	client    *kgo.Client
	random    *rand.Rand
	perSecond int

	configured, orders int
	items              atomic.Int64 // sent so far, retries apart
	pause              func()
}

// resume sends until pause is called. That returns when all has been sent.
func (l *load) resume(t *testing.T) {
	t.Helper()
	sending, stop := context.WithCancel(t.Context())
	var sender sync.WaitGroup
	l.pause = func() {
		stop()
		sender.Wait()
	}
	t.Cleanup(func() {
		l.client.Close() // the only way to give up a batch that may have been written
		l.pause()
	})
	sender.Go(func() {
		const ticksPerSecond = 20
		for ticks := time.Tick(time.Second / ticksPerSecond); sending.Err() == nil; <-ticks {
			records := make([]*kgo.Record, l.perSecond/ticksPerSecond)
			for i := range records {
				records[i] = l.next()
			}
			if err := l.client.ProduceSync(t.Context(), records...).FirstErr(); err != nil && t.Context().Err() == nil {
				t.Errorf("the load could not be sent: %v", err)
				return
			}
		}
	})
}

func (l *load) next() *kgo.Record {
	tenant, items := loadTenant(l.random.Int()), int(l.items.Load())
	var record *kgo.Record
	switch dice := l.random.IntN(2000); {
	case l.configured < loadTenants:
		record = pipeline.Configure(loadTenant(l.configured), tenantSettings[l.configured%len(tenantSettings)])
		l.configured++
	case dice == 0:
		record = pipeline.Configure(tenant, tenantSettings[l.random.IntN(len(tenantSettings))])
	case dice == 1:
		record = pipeline.Flush(tenant)
	case dice < 5:
		record = pipeline.Record(tenant, `{"type":"close","tenant":%q,"bin_id":%d}`, tenant, 1+l.random.IntN(1+items/loadTenants))
	case dice < 10:
		record = pipeline.Record(tenant, "not JSON")
	case dice < 30: // a retry, mostly of what is placed already
		id := max(items-l.random.IntN(5000), 0)
		record = pipeline.Item(loadTenant(id), fmt.Sprint(id), 0.5)
	case dice < 90: // mostly of an item whose bin is still open
		id := max(items-l.random.IntN(4*loadTenants), 0)
		record = pipeline.Record(loadTenant(id), `{"type":"cancel","tenant":%q,"item_id":%d}`, loadTenant(id), id)
	case dice < 150:
		record = l.order(tenant)
	default:
		l.items.Add(1)
		tenant = loadTenant(items)
		record = pipeline.Record(tenant, `{"tenant":%q,"item_id":%d,"size":%.3f,"volume":%.2f,"group":"dock-%d","length":%d,"width":%d,"height":%d}`,
			tenant, items, 1.02*l.random.Float64(), l.random.Float64(), l.random.IntN(3), 2+l.random.IntN(4), 2+l.random.IntN(4), 2+l.random.IntN(4))
	}
	if l.random.IntN(4) == 0 {
		record.Key = fmt.Append(nil, l.random.Int()) // lands on any partition, to be forwarded
	}
	return record
}

// order returns an order into the tenant's own bins or into cartons. One in a hundred is longer than any other record
// may be, and has more events than a batch holds.
func (l *load) order(tenant string) *kgo.Record {
	l.orders++
	lines, quantity, settings := 1+l.random.IntN(4), 1+l.random.IntN(3), `null`
	switch dice := l.random.IntN(100); {
	case dice == 0:
		lines, quantity, settings = 1000, 4, `{"bin_types":[{"name":"cage","cost":1,"capacity":20}],"length":"off","width":"off","height":"off","max_volume":"off"}`
	case dice < 50:
		settings = `{"bin_kind":"carton","bin_types":[{"name":"S","cost":1,"capacity":3,"length":6,"width":5,"height":5},{"name":"L","cost":2,"capacity":9,"length":9,"width":8,"height":8}]}`
	}
	items := make([]string, lines)
	for i := range items {
		items[i] = fmt.Sprintf(`{"item_id":"sku-%d","quantity":%d,"size":%.3f,"volume":%.2f,"length":%d,"width":%d,"height":%d}`,
			i, quantity, 0.01+l.random.Float64(), l.random.Float64(), 2+l.random.IntN(4), 2+l.random.IntN(4), 2+l.random.IntN(4))
	}
	return pipeline.Record(tenant, `{"type":"order","tenant":%q,"order_id":%d,"settings":%s,"items":[%s]}`, tenant, l.orders, settings, strings.Join(items, ","))
}
