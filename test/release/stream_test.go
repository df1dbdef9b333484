package release

import (
	"fmt"
	"math/rand/v2"

	"github.com/stowage/stowage/event"
)

const binTypes = `[{"name":"whole","cost":10},{"name":"half","cost":6,"capacity":6,"max_volume":2,"height":50}]`

// steadyTenant keeps its settings and gets no flush, so that its bins are open whenever another release takes over.
type steadyTenant struct {
	name     string
	since    int // the level that brought its settings
	settings string
}

var steadyTenants = []steadyTenant{
	{"hm", 1, `{"algorithm":"hm","capacity":30}`},
	{"rhm", 1, `{"algorithm":"rhm","capacity":30}`},
	{"best-fit", 1, `{"algorithm":"best-fit","capacity":30}`},
	{"adaptive", 1, `{"algorithm":"adaptive","capacity":30}`},
	{"shares", 1, `{"algorithm":"best-fit","capacity":30,"max_volume":7}`}, // level 1 rounds these shares up
	{"vector", 2, `{"algorithm":"vector","capacity":30,"max_volume":9,"bin_types":` + binTypes + `}`},
	{"3d", 2, `{"algorithm":"3d","capacity":300,"length":120,"width":80,"height":100,"max_open_bins":3,"tolerance":1,"bin_types":` + binTypes + `}`},
}

// changingTenants get every setting and command.
var changingTenants = []string{"acme", "globex", "Côte d'Ivoire", "hooli"}

// stream draws records that use every algorithm, setting and command of a level, and fields and mistakes that the level ignores or rejects.
type stream struct {
	*rand.Rand

	level int
	// laterNames adds the records, settings and keys that later levels bring, which must mean nothing yet.
	laterNames bool
	windows    []int // the sizes of duplicate window that the defaults may have

	unconfigured []steadyTenant
	steady       []string
	items, ticks int
	sent         map[string][]int // the ids of each tenant's items
}

func newStream(seed uint64, level int) *stream {
	s := &stream{Rand: rand.New(rand.NewPCG(seed, 0)), windows: []int{0, 20, 1000, 1000}, sent: map[string][]int{}}
	s.raise(level)
	return s
}

// raise has the stream use what the levels up to level bring.
func (s *stream) raise(level int) {
	for _, tenant := range steadyTenants {
		if s.level < tenant.since && tenant.since <= level {
			s.unconfigured = append(s.unconfigured, tenant)
		}
	}
	s.level = level
}

func pick[T any](s *stream, choices ...T) T { return choices[s.IntN(len(choices))] }

// record returns a user's next record.
func (s *stream) record() (tenant, value string) {
	if len(s.unconfigured) > 0 {
		next := s.unconfigured[0]
		s.unconfigured, s.steady = s.unconfigured[1:], append(s.steady, next.name)
		return next.name, configure(next.settings)
	}
	changing := pick(s, changingTenants...)
	anyone := pick(s, changing, pick(s, s.steady...))
	switch n := s.IntN(1000); {
	case n < 880:
		return anyone, s.item(anyone)
	case n < 950 && s.level >= 2:
		return anyone, s.cancel(anyone)
	case n < 950:
		return anyone, s.item(anyone)
	case n < 965:
		return changing, configure(s.settings())
	case n < 968:
		return changing, fmt.Sprintf(`{"type":"flush","group":%q}`, s.group())
	case n < 980:
		return changing, fmt.Sprintf(`{"type":"close","bin_id":%d}`, 1+s.IntN(1+s.items/16))
	case n < 990 && s.laterNames:
		return s.laterRecord(changing)
	default:
		return pick(s, changing, ""), pick(s, "", "null", `{"item_id":"cut","si`, `{"size":1}`, `{"item_id":"none","size":0}`,
			`{"item_id":"huge","size":1e13}`, `{"type":"weigh"}`, `{"type":"tick"}`, `{"type":"defaults","rules":3}`, `{"type":"close"}`)
	}
}

func configure(settings string) string { return `{"type":"configure","settings":` + settings + `}` }

func (s *stream) item(tenant string) string {
	s.items++
	id := s.items
	if s.IntN(30) == 0 {
		id = s.recent(tenant) // a producer's retry
	}
	s.sent[tenant] = append(s.sent[tenant], id)
	size := fmt.Sprintf("%d.%d", s.IntN(pick(s, 3, 8, 14)), pick(s, 0, 0, 5, s.IntN(1000)))
	value := fmt.Sprintf(`{"item_id":"p-%d","size":%s,"group":%q`, id, size, s.group())
	if s.IntN(20) > 0 {
		value += fmt.Sprintf(`,"volume":%d.%d`, s.IntN(4), s.IntN(10))
	}
	if s.IntN(20) == 0 {
		return value + `,"quantity":40,"up":["width"],"length":"long","width":-1,"upright":"yes","max_load":{},"bin_id":"x"}`
	}
	value += fmt.Sprintf(`,"length":%d,"width":%d,"height":%d`, pick(s, 20, 30, 40, 60), pick(s, 15, 20, 40), pick(s, 10, 20, 21, 35))
	return value + pick(s, "", "", "", `,"meta":{"order":"A7"}`, `,"upright":true`, `,"max_load":5`) + "}"
}

// recent returns the id of one of the tenant's last items, or 0 if it has too few.
func (s *stream) recent(tenant string) int {
	sent := s.sent[tenant]
	back := 1 + s.IntN(pick(s, 1, 5, 40))
	if back > len(sent) {
		return 0
	}
	return sent[len(sent)-back]
}

func (s *stream) cancel(tenant string) string {
	return fmt.Sprintf(`{"type":"cancel","item_id":"p-%d"}`, s.recent(tenant))
}

func (s *stream) group() string { return pick(s, "", "", "", "berlin", "paris") }

func (s *stream) algorithm() string { return pick(s, "hm", "rhm", "best-fit", "adaptive") }

func (s *stream) settings() string {
	if s.level >= 2 && s.IntN(3) == 0 {
		return s.secondLevelSettings()
	}
	return pick(s,
		`null`,
		fmt.Sprintf(`{"algorithm":%q,"max_open_bins":%d}`, s.algorithm(), pick(s, 0, 40, 100)),
		fmt.Sprintf(`{"algorithm":%q,"classes":%d,"max_open_bins":6}`, s.algorithm(), 1+s.IntN(4)),
		fmt.Sprintf(`{"max_open_bins":%d}`, pick(s, 0, 3, 41)),
		fmt.Sprintf(`{"capacity":%d}`, 8+s.IntN(30)),
		fmt.Sprintf(`{"max_items":%s}`, pick(s, "2", "5", "null")),
		fmt.Sprintf(`{"min_room":%s}`, pick(s, "0", "0.25", "1", "50")),
		fmt.Sprintf(`{"max_age":%q}`, pick(s, "2s", "1m", "off")),
		fmt.Sprintf(`{"max_volume":%s}`, pick(s, "4", "5", "3.3", "7", `"off"`)),
		pick(s, `{"colour":"red"}`, `{"algorithm":"worst-fit"}`),
	)
}

func (s *stream) secondLevelSettings() string {
	return pick(s,
		fmt.Sprintf(`{"algorithm":"vector","max_volume":%s}`, pick(s, "4", "7")),
		fmt.Sprintf(`{"algorithm":"3d","max_volume":"off","capacity":90,"length":100,"width":80,"height":90,"max_open_bins":%d,`+
			`"rotation":%q,"min_support":%d,"tolerance":%d,"balance":%t}`,
			1+s.IntN(3), pick(s, "upright", "any", "none"), pick(s, 0, 60, 100), s.IntN(3), s.IntN(2) == 0),
		`{"bin_types":`+pick(s, binTypes, "[]", "null", `[{"name":"tiny","cost":1,"capacity":1}]`)+`}`,
	)
}

// laterRecord returns what only a level above the stream's understands.
func (s *stream) laterRecord(tenant string) (key, value string) {
	if s.level < 2 && s.IntN(2) == 0 {
		return tenant, pick(s, s.cancel(tenant), configure(s.secondLevelSettings()))
	}
	if s.IntN(4) == 0 {
		return `"` + tenant + `"`, s.item(tenant)
	}
	return tenant, pick(s,
		`{"type":"order","order_id":"A7","items":[{"item_id":"mug","quantity":3,"size":0.4}]}`,
		configure(pick(s, `{"tilt":0}`, `{"padding":1}`, `{"bin_kind":"carton"}`, `{"dim_divisor":5000}`, `{"rates":[{"up_to":50,"cost":4.5}]}`,
			`{"bin_types":[{"name":"whole","cost":1,"count":2,"tare":0.5}]}`)),
	)
}

// log returns messages of an items partition, with offsets from start: users' records, and the ticks and defaults of the pipeline's owner.
func (s *stream) log(pipeline string, start, count int64) (messages []event.Message) {
	for offset := start; offset < start+count; offset++ {
		m := event.Message{Offset: offset, Time: event.Time(1_700_000_000_000 + 20*offset)}
		switch n := s.IntN(1000); {
		case offset == start: // which raises a state that is below the stream's level
			m.Value = s.defaultsRecord(pipeline)
		case n < 20:
			s.ticks++
			m.Value = fmt.Sprintf(`{"type":"tick","pipeline":%q,"at":%d,"number":%d}`, pipeline, m.Time, s.ticks)
		case n < 21:
			m.Value = s.defaultsRecord(pipeline)
		default:
			m.Key, m.Value = s.record()
		}
		messages = append(messages, m)
	}
	return messages
}

func (s *stream) defaultsRecord(pipeline string) string {
	return fmt.Sprintf(`{"type":"defaults","pipeline":%q,"rules":%d,%s}`, pipeline, s.level, s.defaults())
}

// defaults returns the fields of a pipeline's defaults, as JSON with no braces around it.
func (s *stream) defaults() string {
	return fmt.Sprintf(`"settings":{"capacity":%d,"algorithm":%q,"classes":20,"max_open_bins":1000,"max_items":3000},"dedupe_window":%d`,
		pick(s, 12, 20), s.algorithm(), pick(s, s.windows...))
}

// markForwarded makes a quarter of the messages forwards from a partition, and some of those repeats.
func (s *stream) markForwarded(messages []event.Message, pipeline string, from int32) {
	for i := range messages {
		if m := &messages[i]; m.Key != "" && s.IntN(4) == 0 {
			origin := fmt.Sprintf("%s %d %d %d", pipeline, from, max(m.Offset-pick[int64](s, 0, 0, 0, 20), 0), m.Time-5)
			m.Headers = []event.Header{{Key: "stowage-forward", Value: origin}}
		}
	}
}
