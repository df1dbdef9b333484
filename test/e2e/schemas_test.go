package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/stowage/stowage/test/framing"
	"github.com/stowage/stowage/test/pipeline"
)

const (
	avroID, protobufID, keyID, laterID = 1, 2, 3, 4

	registryPassword = "hunter2"
)

// standIn is franz-go's stand-in for a schema registry, with the schemas that Stowage ships.
type standIn struct {
	*srfake.Registry

	t *testing.T
}

func newStandIn(t *testing.T) standIn {
	r := standIn{srfake.New(srfake.WithAuth("Basic dXNlcjpodW50ZXIy")), t}
	t.Cleanup(r.Close)
	r.SeedSchema("avro", 1, avroID, sr.Schema{Schema: framing.Shipped(t, "record.avsc")})
	r.SeedSchema("protobuf", 1, protobufID, sr.Schema{Type: sr.TypeProtobuf, Schema: framing.Shipped(t, "record.proto")})
	r.SeedSchema("key", 1, keyID, sr.Schema{Schema: `"string"`})
	return r
}

func (r standIn) env() []string {
	return []string{"SCHEMA_REGISTRY_URL=" + r.URL(), "SCHEMA_REGISTRY_USERNAME=user", "SCHEMA_REGISTRY_PASSWORD=" + registryPassword}
}

// record returns a record with its tenant as a key in Avro, and its value in the format that goes with the id.
func (r standIn) record(id uint32, tenant, value string) *kgo.Record {
	encode, file := framing.Avro, "record.avsc"
	if id == protobufID {
		encode, file = framing.Protobuf, "record.proto"
	}
	return &kgo.Record{
		Key:   []byte(framing.Avro(r.t, keyID, `"string"`, fmt.Sprintf("%q", tenant))),
		Value: []byte(encode(r.t, id, framing.Shipped(r.t, file), value)),
	}
}

func (r standIn) failWith(status int) {
	r.ClearInterceptors()
	r.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		w.WriteHeader(status)
		return true
	})
}

func TestAvroAndProtobufKeepTheirOrderAmongJSONAndReplayWithTheRegistryWiped(t *testing.T) {
	registry, tenant := newStandIn(t), tenants[1]
	p := newPipeline(t, registry.env()...)
	replica := p.Start()
	damaged := registry.record(avroID, tenant, `{"item_id":"damaged","size":1}`)
	damaged.Value = damaged.Value[:12]
	p.SendTo(0, // not the tenant's home
		registry.record(avroID, tenant, `{"type":"configure","settings":{"capacity":0.3,"algorithm":"best-fit"}}`),
		registry.record(protobufID, tenant, `{"type":"configure","settings":{"max_items":5}}`),
		registry.record(avroID, tenant, `{"item_id":"a","size":0.1,"meta":{"n":1}}`),
		pipeline.Item(tenant, "b", 0.1),
		registry.record(laterID, tenant, `{"item_id":"early","size":0.1}`),
		damaged,
		registry.record(protobufID, tenant, `{"item_id":"c","size":0.1}`),
		registry.record(avroID, tenant, `{"type":"cancel","item_id":"ghost"}`),
	)
	p.Settle()
	registry.SeedSchema("later", 1, laterID, sr.Schema{Schema: framing.Shipped(t, "record.avsc")})
	p.SendTo(0, registry.record(laterID, tenant, `{"item_id":"d","size":0.1}`))
	p.Settle()

	replica.Kill()
	registry.Reset()
	p.WipeCache()
	replica = p.Start()
	p.SendTo(0, registry.record(protobufID, tenant, `{"item_id":"e","size":0.1}`))
	p.Settle()
	replica.Stop() // which prunes the checkpoints
	p.WipeCache()
	registry.failWith(http.StatusInternalServerError)
	p.Start()
	p.SendTo(0, registry.record(avroID, tenant, `{"type":"flush"}`))
	p.Settle()
	p.MustRun("stowage", "audit")
	contains(t, "an id that only a cancel had", p.Run("stowage", "find", "--json", "--tenant", tenant, "ghost").Stdout, `"status":"unknown"`)
	p.Verify()

	var bins []string
	for _, closed := range p.Closings() {
		bin := closed.Load.String()
		for _, item := range closed.Items {
			bin += " " + item.ItemID
		}
		bins = append(bins, bin)
	}
	equal(t, "the bins", strings.Join(bins, ", "), "0.3 a b c, 0.2 d e")
	rejections := map[string]string{}
	for _, e := range p.Rejections() {
		equal(t, "a rejection's tenant", e.Tenant, tenant)
		rejections[fmt.Sprint(e.Reason, " ", e.Message)] = string(e.Original)
	}
	equal(t, "rejections", len(p.Rejections()), 3)
	contains(t, "the rejections", fmt.Sprint(rejections), "malformed the value is Avro or Protobuf, and its schema id 4 is unknown",
		"malformed the value of schema id 1 is damaged", string(damaged.Value), "unknown_item")
}

func TestARegistryThatIsAwayStallsOnlyWhatNeedsItAndSaysSo(t *testing.T) {
	t.Parallel()
	registry := newStandIn(t)
	registry.failWith(http.StatusUnauthorized)
	s := newShop(t, registry.env()...)
	s.SendTo(0, pipeline.Item(tenants[0], "a", 0.1), registry.record(avroID, tenants[0], `{"item_id":"b","size":0.1}`), pipeline.Item(tenants[0], "c", 0.1))
	s.Send(pipeline.Item(tenants[1], "elsewhere", 0.1))
	s.AwaitCount(2, s.Topics.Placements, tenants...)
	s.replica.Await("SCHEMA_REGISTRY_PASSWORD")
	s.want("POST "+tenants[0]+"/quote", `{"items":[{"item_id":"q","size":0.1}]}`, 200)
	s.MustRun("stowage", "audit")
	check := s.Run("consumer", "--check")
	contains(t, "the check", check.Stdout+check.Stderr, "SCHEMA_REGISTRY_PASSWORD")
	registry.failWith(http.StatusServiceUnavailable)
	s.Await(func() error {
		_, status, err := s.call(s.replica, "GET /api/v1/status", "")
		if err == nil && (!strings.Contains(status, "waiting for schema id 1") || !strings.Contains(status, "status 503")) {
			err = errors.New(status)
		}
		return err
	})
	equal(t, "the failures are counted", s.replica.Metric("stowage_registry_errors_total") > 1, true)
	equal(t, "the stall is measured", s.replica.Metric(`stowage_stalled_seconds{partition="0"}`) > 0, true)
	equal(t, "readiness", s.replica.Ready(), nil)
	registry.ClearInterceptors()
	contains(t, "the check", s.Run("consumer", "--check").Stdout, "answers requests for schemas")
	s.Verify()
	equal(t, "placements", s.Count(s.Topics.Placements, tenants[0]), 3)
	equal(t, "rejections", len(s.Rejections()), 0)
	equal(t, "the log has the password", strings.Contains(s.replica.Output(), registryPassword), false)
}

func TestQuotesAndLookupsSeeWhatWasSentInAvro(t *testing.T) {
	t.Parallel()
	registry, tenant := newStandIn(t), tenants[0]
	s := newShop(t, registry.env()...)
	const goods = `"items":[{"item_id":"mug","size":2,"meta":{"sku":"m"}}]}`
	for capacity := 5; capacity < 15; capacity++ {
		s.SendTo(int32(capacity%2), registry.record(uint32(avroID+capacity/10), tenant, fmt.Sprintf(`{"type":"configure","settings":{"capacity":%d}}`, capacity)),
			pipeline.Item(tenant, fmt.Sprint(capacity), 1))
		s.AwaitCount(capacity-4, s.Topics.Placements, tenant)
		s.want("POST "+tenant+"/quote", "{"+goods, 200, fmt.Sprintf(`"capacity":%d,`, capacity))
	}
	s.SendTo(1, registry.record(avroID, tenant, `{"type":"order","order_id":"A7",`+goods))
	s.Settle()
	s.want("GET "+tenant+"/orders/A7", "", 200, `"sku":"m"`)
	s.want("POST "+tenant+"/orders", `{"order_id":"A7",`+goods, 200, `"sku":"m"`)
	s.want("POST "+tenant+"/orders", `{"order_id":"A7","items":[{"item_id":"mug","size":3}]}`, 409)
	s.Verify()
}

func TestAResetReplaysAvroForEventsThatWereDeleted(t *testing.T) {
	registry := newStandIn(t)
	p := withHistory(t)
	replica := p.Start(registry.env()...)
	p.SendTo(0, registry.record(avroID, unlucky, `{"item_id":"avro","size":6}`))
	p.Settle()
	replica.Kill()
	p.WipeCache()
	deleteBefore(t, p, p.Ends(p.Topics.Placements))
	replica = startHalted(t, p)
	result := p.MustRun("stowage", "reset", "--partition", "0", "--yes")
	contains(t, "the reset", result.Stdout+result.Stderr, "Open bins: 4.")
	replica.AwaitMetric(`stowage_partition_halted{partition="0"}`, 0)
}
