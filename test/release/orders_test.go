package release

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack/shared"
)

// brunelOrders returns an item for each order, with its plant as the tenant.
func brunelOrders(t *testing.T) (records []*kgo.Record) {
	t.Helper()
	file, err := os.ReadFile(shared.Data(t, "real/brunel-orders.csv"))
	must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(file))).ReadAll()
	must(t, err)
	id, plant, weight := slices.Index(rows[0], "Order_ID"), slices.Index(rows[0], "Plant_Code"), slices.Index(rows[0], "Weight")
	for _, row := range rows[1:] {
		records = append(records, pipeline.Record(row[plant], `{"item_id":%q,"size":%q}`, row[id], row[weight]))
	}
	return records
}

// sendDuring sends records while step runs, and whatever is left of them afterwards.
// About half of those left go in each second, so that a slow step is under load for longer.
func (f *fixture) sendDuring(records []*kgo.Record, step func()) {
	f.t.Helper()
	var sender errgroup.Group
	done := make(chan struct{})
	sender.Go(func() error {
		for len(records) > 0 {
			count := len(records)/75 + 1
			select {
			case <-done:
				count = len(records)
			case <-time.After(20 * time.Millisecond):
			}
			if err := f.Kafka.ProduceSync(f.t.Context(), records[:count]...).FirstErr(); err != nil {
				return err
			}
			records = records[count:]
		}
		return nil
	})
	step()
	close(done)
	must(f.t, sender.Wait())
}

func TestTheBrunelOrdersThroughARollingUpgrade(t *testing.T) {
	orders := brunelOrders(t)
	f := newFixture(t, fromLast, "PACK_CAPACITY=30", "PACK_MAX_OPEN_BINS=0", "UPGRADE_AFTER=1s", "KAFKA_SESSION_TIMEOUT=20s")
	old := []*pipeline.Replica{f.StartRelease(last), f.StartRelease(last)}
	var today *pipeline.Replica
	steps := []func(){
		func() { f.AwaitBalance(pipeline.Partitions) },
		func() { today = f.Start() },
		old[0].Stop,
		func() {
			f.Start()
			f.requireNoRise("beside the last release")
		},
		old[1].Stop,
		func() { f.awaitRise(today) },
		func() {},
	}
	for i, step := range steps {
		f.sendDuring(orders[len(orders)*i/len(steps):len(orders)*(i+1)/len(steps)], step)
	}

	f.Settle()
	flushed := map[string]bool{}
	for _, placement := range f.Placements() {
		if !flushed[placement.Tenant] {
			flushed[placement.Tenant] = true
			f.Send(pipeline.Flush(placement.Tenant))
		}
	}
	f.verify()
	shipped := 0
	for _, closing := range f.Closings() {
		shipped += len(closing.Items)
	}
	if shipped != 8066 {
		t.Errorf("the closed bins hold %d orders", shipped)
	}
	audit := f.MustRun("stowage", "audit").Stdout
	contains(t, "the audit", audit, "8,066 placements", "1,149 rejections", "No breach")
	t.Log(audit)
}
