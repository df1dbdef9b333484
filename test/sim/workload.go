package sim

import (
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// workload is what users send. Its limits are low, so that a few dozen records meet every rule.
type workload struct {
	*scheduler

	tenants []string
	items   int // so far
	orders  int
	senders []string // of each item
	// partitioner is a client's: Java's, librdkafka's, or one that ignores the key.
	partitioner func(key string, partitions int32) int32
}

func newWorkload(s *scheduler) *workload {
	names := []string{"acme", "globex", "Côte d'Ivoire", "initech", `"quoted"`, "umbrella"}
	s.random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	return &workload{scheduler: s, tenants: names[:1+s.random.IntN(4)], partitioner: pick(s,
		event.Home,
		func(key string, n int32) int32 { return int32(crc32.ChecksumIEEE([]byte(key)) % uint32(n)) },
		func(_ string, n int32) int32 { return s.random.Int32N(n) },
	)}
}

// defaults returns an environment for the consumer, which a pipeline at that level accepts.
func (w *workload) defaults(at int) state.Defaults {
	settings := event.DefaultSettings()
	settings.Capacity = pick[event.Quantity](w.scheduler, 10, 10, 12) * event.Unit
	settings.Algorithm = w.algorithm()
	settings.Classes = pick(w.scheduler, 2, 20)
	settings.MaxAge = pick[event.Duration](w.scheduler, 0, 0, 3000)
	if at >= level.Vector && w.chance(0.2) {
		settings.Algorithm, settings.MaxVolume = "vector", 9*event.Unit
	}
	configuredOnly := at >= level.Admission && w.chance(0.1)
	return state.Defaults{Settings: settings, DedupeWindow: pick(w.scheduler, 0, 3, 1000, 1000), ConfiguredOnly: configuredOnly}
}

func (w *workload) algorithm() string { return pick(w.scheduler, "hm", "rhm", "best-fit", "adaptive") }

// record returns the next record, in any client's wrapping and with any clock's timestamp.
func (w *workload) record() kafka.Record {
	tenant := pick(w.scheduler, w.tenants...)
	m := event.Message{Key: tenant, Time: event.Time(w.began.Add(w.now).UnixMilli())}
	if w.chance(0.1) {
		m.Time = pick(w.scheduler, -1, m.Time/2, m.Time*2)
	}
	switch n := w.random.IntN(100); {
	case n < 54:
		m.Value = w.item(tenant)
	case n < 62:
		m.Value = w.order()
	case n < 73:
		m.Key, m.Value = w.cancel(tenant)
		tenant = m.Key
	case n < 85:
		m.Value = `{"type":"configure","settings":` + w.settings() + `}`
	case n < 89:
		m.Value = fmt.Sprintf(`{"type":"flush","group":%q}`, w.group())
	case n < 94:
		m.Value = fmt.Sprintf(`{"type":"close","bin_id":%d}`, 1+w.random.IntN(1+w.items/(2*len(w.tenants))))
	default:
		m.Value = w.junk()
		m.Key = pick(w.scheduler, tenant, "")
	}
	if w.chance(0.1) && strings.HasPrefix(m.Value, `{"`) {
		m.Key, m.Value = pick(w.scheduler, "", "another"), fmt.Sprintf(`{"tenant":%q,%s`, tenant, m.Value[1:])
	}
	if w.chance(0.15) {
		m.Key = w.wrapKey(m.Key)
	}
	if w.chance(0.08) {
		m.Value = w.connectValue(m.Value)
	}
	if w.chance(0.2) {
		w.wrap(&m)
	}
	if w.chance(0.1) {
		w.frame(&m)
	}
	if w.chance(0.5) { // it means something only on a command
		m.Headers = append(m.Headers, event.Header{Key: event.AcknowledgeHeader, Value: "1"})
	}
	return kafka.Record{Message: m, Producer: kafka.NoProducer}
}

func (w *workload) item(tenant string) string {
	w.items, w.senders = w.items+1, append(w.senders, tenant)
	id := w.items
	if w.chance(0.1) {
		id -= w.random.IntN(min(id, 8)) // a producer's retry
	}
	size := fmt.Sprintf("%d.%d", w.random.IntN(pick(w.scheduler, 3, 7, 11)), pick(w.scheduler, 0, 5, w.random.IntN(1000)))
	value := fmt.Sprintf(`{"item_id":"p-%d","size":%s,"group":%q`, id, size, w.group())
	if w.chance(0.9) {
		value += fmt.Sprintf(`,"volume":%d`, w.random.IntN(6))
	}
	if w.chance(0.95) {
		value += fmt.Sprintf(`,"length":%d,"width":%d,"height":%d`, 1+w.random.IntN(2), 1+w.random.IntN(2), 1+w.random.IntN(2))
	}
	if w.chance(0.1) {
		value += `,"meta":{"order":"<A7>"}`
	}
	return value + "}"
}

// cancel returns a cancel of one of the latest items, and its tenant.
func (w *workload) cancel(anyTenant string) (tenant, value string) {
	id := w.items - w.random.IntN(4)
	if tenant = anyTenant; id > 0 {
		tenant = w.senders[id-1]
	}
	return tenant, fmt.Sprintf(`{"type":"cancel","item_id":"p-%d"%s}`, id, pick(w.scheduler, "", "", `,"bin_id":2`))
}

func (w *workload) group() string { return pick(w.scheduler, "", "", "berlin", "paris") }

func (w *workload) settings() string {
	return pick(w.scheduler,
		`null`,
		fmt.Sprintf(`{"algorithm":%q,"max_open_bins":%d}`, w.algorithm(), pick(w.scheduler, 0, 40)),
		fmt.Sprintf(`{"algorithm":%q,"classes":1,"max_open_bins":2}`, w.algorithm()), // too few for rhm
		fmt.Sprintf(`{"capacity":%d}`, 8+w.random.IntN(8)),
		fmt.Sprintf(`{"max_items":%d}`, 1+w.random.IntN(3)),
		fmt.Sprintf(`{"min_room":%d}`, w.random.IntN(4)),
		fmt.Sprintf(`{"max_age":%q}`, pick(w.scheduler, "500ms", "2s", "5s", "off")),
		fmt.Sprintf(`{"max_volume":%s}`, pick(w.scheduler, "4", "7", "9", `"off"`)),
		`{"algorithm":"vector","max_volume":7}`,
		`{"algorithm":"3d","length":2,"width":2,"height":6,"max_open_bins":2,"max_volume":"off","capacity":30}`,
		`{"bin_types":[{"name":"whole","cost":3},{"name":"half","cost":2,"capacity":5,"height":3}]}`,
		`{"bin_types":[{"name":"most","cost":3,"capacity":8},{"name":"slim","cost":2,"width":1,"tare":1}],"rates":`+pick(w.scheduler, `"none"`, `[{"up_to":9,"cost":1}]`)+`}`,
		`{"colour":"red"}`,
	)
}

func (w *workload) junk() string {
	if w.chance(0.02) {
		return strings.Repeat(" ", event.MaxValueBytes+1)
	}
	return pick(w.scheduler,
		"", "null", "\x00\x00\x00\x00\x07\x02\xff", `{"item_id":"cut","si`, strings.Repeat("[", 40),
		`{"item_id":"huge","size":1e999999999}`, `{"item_id":"negative","size":-1}`, `{"size":1}`,
		`{"type":"tick","pipeline":"another","at":99999999999999,"number":1}`, `{"type":"defaults"}`,
	)
}

const glueHeader = "\x03\x000123456789abcdef"

// wrapKey returns a key that names another tenant from level 3 than below it, or none.
func (w *workload) wrapKey(key string) string {
	quoted := strconv.Quote(key)
	return pick(w.scheduler,
		quoted, quoted, `{"schema":{"type":"string"},"payload":`+quoted+`}`, "\x00\x00\x00\x00\x07"+quoted, glueHeader+quoted,
		`{"id":7,"tenant":`+quoted+`}`, fmt.Sprintf(`{"id":%d}`, w.items), fmt.Sprintf("Struct{id=%d}", w.items),
	)
}

// connectValue returns a value that is read only from level 3.
func (w *workload) connectValue(value string) string {
	const schema = `{"type":"struct","fields":[{"type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"},"field":"size"}]}`
	return pick(w.scheduler,
		glueHeader+value,
		fmt.Sprintf(`{"before":null,"after":%s,"op":%q}`, value, pick(w.scheduler, "c", "c", "r", "u")),
		fmt.Sprintf(`{"schema":%s,"payload":{"item_id":"d-%d","size":"AH0="}}`, schema, w.items),
	)
}

func (w *workload) wrap(m *event.Message) {
	switch w.random.IntN(7) {
	case 0:
		m.Value = "\ufeff" + m.Value
	case 1:
		m.Value = "\x00\x00\x00\x00\x07" + m.Value
	case 2:
		m.Value = `{"schema":{"type":"struct"},"payload":` + m.Value + `}`
	case 3:
		m.Value = `{"specversion":"1.0","id":"1","source":"scale","type":"weighed","data":` + m.Value + `}`
	case 4:
		m.Headers = []event.Header{{Key: "ce_specversion", Value: "1.0"}, {Key: "ce_traceparent", Value: "00-ce-01"}}
	case 5:
		m.Headers = []event.Header{{Key: "traceparent", Value: fmt.Sprintf("00-%d-01", w.items)}}
	default:
		m.Headers = []event.Header{{Key: "stowage-forward", Value: "another 0 999999 1"}}
	}
	m.Value = m.Value[:min(len(m.Value), event.MaxOrderBytes+1)] // as Follow cuts it
}
