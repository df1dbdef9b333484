package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

const apiSecret = "a secret of more than thirty-two bytes"

// shop is a pipeline whose replicas take a token for all tenants.
type shop struct {
	*pipeline.Pipeline

	t       *testing.T
	token   string
	replica *pipeline.Replica // that want asks
}

func newShop(t *testing.T, env ...string) *shop {
	t.Helper()
	s := &shop{Pipeline: pipeline.New(t, teststack.New(t), append(env, "API_JWT_SECRET="+apiSecret)...), t: t}
	var err error
	s.token, err = access.Sign(apiSecret, access.Caller{Tenant: "*", Scopes: access.Scopes()}, time.Now().Add(time.Hour))
	s.Must(err)
	s.replica = s.Start()
	return s
}

// call may be used from any goroutine. The route is a method and a path under /api/v1/tenants/, such as "POST acme/items", or a whole path.
func (s *shop) call(replica *pipeline.Replica, route, body string) (status int, answer string, err error) {
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/tenants/" + path
	}
	request, err := http.NewRequestWithContext(s.t.Context(), method, replica.URL()+path, strings.NewReader(body))
	if err != nil {
		return 0, "", err
	}
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, strings.TrimSpace(string(text)), err
}

// want checks an answer's status, and that it has each of the texts.
func (s *shop) want(route, body string, status int, texts ...string) string {
	s.t.Helper()
	got, answer, err := s.call(s.replica, route, body)
	lacks := slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(answer, text) })
	if err != nil || got != status || lacks || !json.Valid([]byte(answer)) {
		s.t.Fatalf("%s %.200s = %d %.800s %v\nwant %d with %.800q", route, body, got, answer, err, status, texts)
	}
	return answer
}

type planJSON struct {
	event.OrderPacked

	Bins []struct {
		BinID int64 `json:"bin_id"`
		Items []struct {
			ItemID string          `json:"item_id"`
			Meta   json.RawMessage `json:"meta"`
		} `json:"items"`
	} `json:"bins"`
}

// metas returns the meta of each of a plan's units.
func (s *shop) metas(answer string) map[string]string {
	s.t.Helper()
	var plan planJSON
	s.Must(json.Unmarshal([]byte(answer), &plan))
	metas, ids := map[string]string{}, []int64{}
	for _, bin := range plan.Bins {
		ids = append(ids, bin.BinID)
		for _, unit := range bin.Items {
			metas[unit.ItemID] = string(unit.Meta)
		}
	}
	if !slices.Equal(ids, plan.BinIDs) {
		s.t.Fatalf("the plan has the bins %v, and the bin_ids %v", ids, plan.BinIDs)
	}
	return metas
}

const mugsAndABook = `{"order_id":"A7","meta":{"bins":1},"items":[{"item_id":"mug","quantity":3,"size":0.4,"meta":{"ean":"<1>"}},
	{"item_id":"{\"item_id\":,","size":0.9,"meta":[2]},{"item_id":"mug#4","size":0.1}]}`

func TestRoutesThatWriteAnswerWithTheEvents(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.want("PATCH acme/settings", `{"settings":{"capacity":2,"algorithm":"best-fit"}}`, 200, `"capacity":2,`)
	s.want("PATCH acme/settings", `{"max_items":50}`, 200, `"capacity":2,`, `"max_items":50`)
	s.want("PATCH acme/settings", `{"capacity":-1}`, 422, `"reason":"invalid"`)
	for _, noName := range []string{"%FF/flush", "%00/flush", "-/flush?name=", strings.Repeat("x", 129) + "/flush"} {
		s.want("POST "+noName, "", 400, "cannot be a tenant's name")
	}

	placed := s.want("POST acme/items", `{"item_id":"a","size":1.5,"meta":{"x":"<"}}`, 200, `"bin_id":1,`)
	s.want("POST acme/items", `{ "size": 1.50, "item_id": "a", "meta": {"x": "<"}, "tenant": "acme" }`, 200, placed)
	s.want("POST acme/items", `{"item_id":"a","size":1.4}`, 409, `"reason":"duplicate"`, `"differs":true`)
	s.want("POST acme/items", `{"item_id":"b","size":3}`, 422, `"reason":"too_large"`)
	s.want("POST acme/items", `{"item_id":"b"}`, 422, "size is missing")
	if published := s.Messages(s.Topics.Placements); !slices.ContainsFunc(published, func(m event.Message) bool { return m.Value == placed }) {
		t.Errorf("%s is not what was published", placed)
	}
	for _, id := range []string{"a/b?c#d%2F e+", `"é"\`, "..", "/"} {
		quoted, _ := json.Marshal(id)
		s.want("POST acme/items", `{"item_id":`+string(quoted)+`,"size":0.1}`, 200)
		cancel := "DELETE acme/items/" + url.PathEscape(id)
		if len(id) <= len("..") {
			cancel = "DELETE acme/items/-?id=" + url.QueryEscape(id)
		}
		s.want(cancel, "", 200, `"type":"cancelled"`, string(quoted))
		s.want(cancel, "", 422, `"reason":"unknown_item"`)
	}
	s.want("DELETE acme/items/a?bin_id=9", "", 422, "not bin 9")
	s.want("DELETE acme/items/%FF", "", 400, "UTF-8")

	for id, group := range map[string]string{"c": "north", "d": "south"} {
		s.want("POST acme/items", fmt.Sprintf(`{"item_id":%q,"size":1,"group":%q}`, id, group), 200)
	}
	s.want("POST acme/bins/1/close", "", 200, `"bins_closed":1,`, `"reason":"manual"`)
	s.want("POST acme/bins/1/close", "", 422, `"reason":"unknown_bin"`)
	s.want("POST acme/bins/one/close", "", 422, `"reason":"invalid"`)
	s.want("POST acme/flush", `{"group":"south"}`, 200, `"bins_closed":1,`, `"item_id":"d"`)
	s.want("POST acme/flush", "", 200, `"bins_closed":1,`, `"item_id":"c"`)
	s.want("POST acme/flush", "", 200, `"bins":[]`)

	s.want("GET acme/orders/A7", "", 404, "no such order")
	plan := s.want("POST acme/orders", mugsAndABook, 200, `"type":"order_packed"`, `"meta":{"bins":1}`)
	mug := `{"ean":"<1>"}`
	if got, want := s.metas(plan), map[string]string{"mug#1": mug, "mug#2": mug, "mug#3": mug, `{"item_id":,`: "[2]", "mug#4": ""}; !reflect.DeepEqual(got, want) {
		t.Errorf("the units have the metas %v, want %v", got, want)
	}
	s.want("POST acme/orders", mugsAndABook, 200, plan)
	s.want("POST acme/orders", strings.Replace(mugsAndABook, "[2]", "[3]", 1), 409, `"order_id":"A7"`)
	s.want("GET acme/orders/A7", "", 200, plan)
	s.want("GET other/orders/A7", "", 404)
	refused := s.want("POST acme/orders", `{"order_id":"B/8","items":[{"item_id":"anvil","size":99}]}`, 422, `"reason":"too_large"`)
	s.want("GET acme/orders/B%2F8", "", 422, refused)
	mended := s.want("POST acme/orders", `{"order_id":"B/8","items":[{"item_id":"anvil","size":1}]}`, 200)
	s.want("GET acme/orders/B%2F8", "", 200, mended)

	quotedTenant := url.PathEscape(`"acme"`)
	plan = s.want("POST "+quotedTenant+"/orders", mugsAndABook, 200, `"tenant":"\"acme\""`)
	s.want("GET "+quotedTenant+"/orders/A7", "", 200, plan)
	s.Verify()
}

func TestABodyReachesNoOtherTypeOrTenantAndALookupWritesNothing(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	before := s.Ends(append(s.Topics.Outputs(), s.Topics.Items)...)
	for body, status := range map[string]int{
		`{"type":"configure","settings":{"capacity":9}}`:                      400,
		`{"type":"tick","at":1,"number":1}`:                                   400,
		`{"type":"defaults","rules":9}`:                                       400,
		`{"specversion":"1.0","data":{"type":"flush"}}`:                       400,
		`{"specversion":"1.0","data":{"tenant":"b","item_id":1,"size":1}}`:    403,
		`{"tenant":"acme","item_id":"a","size":1,"t\u0065nant":"b"}`:          403,
		"\x00\x00\x00\x00\x01" + `{"item_id":"a","size":1}`:                   400,
		`{"item_id":"a","size":1,"pad":"` + strings.Repeat("x", 65536) + `"}`: 413,
	} {
		s.want("POST acme/items", body, status)
	}
	s.want("GET nobody/orders/A7", "", 404)
	if after := s.Ends(append(s.Topics.Outputs(), s.Topics.Items)...); !reflect.DeepEqual(before, after) {
		t.Errorf("the topics ended at %v, and now at %v", before, after)
	}
	s.want("POST acme/items", `{"schema":{},"payload":{"type":"configure","settings":{"capacity":9}}}`, 422, "item_id is missing")
}

func TestLargeAnswersAreWhole(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_MAX_OPEN_BINS=5000")
	meta := `"` + strings.Repeat("m", 1000) + `"`
	order := `{"order_id":"big","items":[{"item_id":"u","quantity":2000,"size":0.3,"meta":` + meta + `}]}`
	plan := s.want("POST acme/orders", order, 200)
	if metas := s.metas(plan); len(metas) != 2000 || metas["u#2000"] != meta {
		t.Errorf("the plan has %d units, and the last the meta %.20s", len(metas), metas["u#2000"])
	}
	s.want("GET acme/orders/big", "", 200, plan)

	s.Send(pipeline.Items("acme", "i", 3000, 0.6)...)
	if flushed := s.want("POST acme/flush", "", 200, `"bins_closed":3000,`); strings.Count(flushed, `"reason":"flush"`) != 3000 {
		t.Errorf("the flush lists %d bins", strings.Count(flushed, `"reason":"flush"`))
	}
}

func TestANewReplicaWithNoRedisGivesFirstAnswersOfForwardedRecords(t *testing.T) {
	t.Parallel()
	s := newShop(t, "DEDUPE_WINDOW=100", "FAILOVER_AFTER=off")
	tenant, busy := pipeline.Tenants("shop", pipeline.Partitions)[0], pipeline.Tenants("busy", pipeline.Partitions)[0]
	const item = `{"item_id":"a","size":0.5}`
	order := func(id string) string { return strings.Replace(mugsAndABook, `"A7"`, `"`+id+`","type":"order"`, 1) }
	sent := 0
	noise := func(partition int32) {
		sent++
		s.SendTo(partition, pipeline.Items(busy, fmt.Sprint(sent, "-"), 2000, 0.5)...)
		s.Settle()
	}
	noise(1)
	s.SendTo(2, pipeline.Record(tenant, "%s", item), pipeline.Record(tenant, "%s", order("stored")))
	noise(2)
	noise(0)
	s.replica.Stop() // which takes a checkpoint
	s.replica = s.Start()
	s.SendTo(1, pipeline.Record(tenant, "%s", order("since")))
	noise(1)
	s.replica.Kill()
	s.replica = s.Start("REDIS_URL=redis://" + teststack.FreeAddress(t))

	for _, id := range []string{"stored", "since"} {
		plan := s.want("GET "+tenant+"/orders/"+id, "", 200, `"order_id":"`+id+`"`, `"meta":[2]`)
		s.want("POST "+tenant+"/orders", order(id), 200, plan)
	}
	s.want("POST "+tenant+"/items", item, 200, `"seq":1,`, `"source":{"partition":2,"offset":`)
	s.want("GET "+busy+"/orders/stored", "", 404)
	s.Verify()
}
