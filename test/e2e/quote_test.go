package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

const defaultQuote = "POST /api/v1/quote"

// without returns a plan or a rejection with none of these members, in it or in its bins.
func (s *shop) without(answer string, members ...string) string {
	var object map[string]json.RawMessage
	s.Must(json.Unmarshal([]byte(answer), &object))
	for _, member := range members {
		delete(object, member)
	}
	if object["bins"] != nil {
		var bins []json.RawMessage
		s.Must(json.Unmarshal(object["bins"], &bins))
		for i := range bins {
			bins[i] = []byte(s.without(string(bins[i]), members...))
		}
		object["bins"], _ = json.Marshal(bins)
	}
	text, err := json.Marshal(object)
	s.Must(err)
	return string(text)
}

var ofTheLog = strings.Fields("seq bin_id bin_ids time opened_at closed_at source")

func randomSettings(random *rand.Rand) string {
	n := random.IntN
	choices := []string{
		fmt.Sprintf(`{"capacity":%d}`, 5+n(40)),
		fmt.Sprintf(`{"max_items":%d}`, 2+n(12)),
		fmt.Sprintf(`{"padding":%d,"bin_kind":%q}`, n(3), []string{"carton", "pallet"}[n(2)]),
		fmt.Sprintf(`{"dim_divisor":%d,"rates":[{"up_to":8,"cost":%d},{"up_to":90,"cost":9}]}`, 3000+n(3000), 1+n(8)),
		fmt.Sprintf(`{"bin_types":[{"name":"S","cost":1,"tare":0.1,"length":%d,"width":25,"height":20},{"name":"L","cost":%d,"count":1,"length":50,"width":40,"height":%d}]}`, 25+n(15), 2+n(3), 25+n(20)),
		fmt.Sprintf(`{"bin_types":[{"name":"only","cost":2,"count":%d,"length":40,"width":30,"height":30}]}`, 1+n(2)),
		`{"rates":null,"dim_divisor":null,"max_items":null}`,
		`{"capacity":-1,"max_items":1}`,
	}
	return choices[n(len(choices))]
}

func randomGoods(random *rand.Rand) string {
	n := random.IntN
	var lines []string
	for i := range 1 + n(4) {
		lines = append(lines, fmt.Sprintf(`{"item_id":"l%d","quantity":%d,"size":%d.5,"length":%d,"width":%d,"height":%d,"upright":%t,"group":%q,"meta":{"seq":0,"n":%d}}`,
			i, 1+n(3), n(7), 5+n(28), 5+n(18), 3+n(15), n(4) == 0, []string{"", "", "cold"}[n(3)], n(9)))
	}
	goods := `"meta":{"bin_id":0},"items":[` + strings.Join(lines, ",") + "]}"
	if n(4) == 0 {
		return `"settings":` + randomSettings(random) + "," + goods
	}
	return goods
}

// configureThrough sends a configure to a partition, and waits for its answer.
func (s *shop) configureThrough(partition int32, tenant, settings string) {
	record, before := pipeline.Configure(tenant, settings), s.Ends(s.Topics.Outputs()...)
	record.Headers = []kgo.RecordHeader{{Key: event.AcknowledgeHeader, Value: []byte("true")}}
	s.SendTo(partition, record)
	s.Await(func() error {
		if maps.Equal(before, s.Ends(s.Topics.Outputs()...)) {
			return errors.New("the configure has no answer")
		}
		return nil
	})
}

func TestAQuoteIsThePlanOfTheOrderWithTheSettingsThatAnyReplicaHasAnswered(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_CAPACITY=20")
	s.Launch()
	s.AwaitBalance(pipeline.Partitions)
	replicas, random := s.Replicas(), rand.New(rand.NewPCG(26, 2))
	ask := func(replica int, route, body string) (int, string) {
		status, answer, err := s.call(replicas[replica], route, body)
		s.Must(err)
		return status, answer
	}
	seen := map[string]int{}
	for round := range 150 {
		tenant, first := tenants[random.IntN(len(tenants))], random.IntN(2)
		switch change := random.IntN(12); {
		case change < 6:
			ask(first, "PATCH "+tenant+"/settings", randomSettings(random))
		case change < 8: // by Kafka, and so perhaps by another partition
			s.configureThrough(random.Int32N(pipeline.Partitions), tenant, randomSettings(random))
		case change < 9:
			ask(first, "PATCH "+tenant+"/settings", `{"settings":null}`)
		}
		if round == 100 {
			s.WipeCache()
		}
		order := fmt.Sprintf(`{"order_id":"%d",%s`, round, randomGoods(random))
		quoteStatus, quoted := ask(1-first, "POST "+tenant+"/quote", order)
		status, packed := ask(first, "POST "+tenant+"/orders", order)
		if quoteStatus != status || s.without(quoted) != s.without(packed, ofTheLog...) {
			t.Fatalf("%s\nis quoted as %d %s\nand packed as %d %s", order, quoteStatus, quoted, status, packed)
		}
		for _, text := range []string{"order_packed", "rejected", "position", "left_behind", "billed_weight"} {
			seen[text] += min(strings.Count(packed, text), 1)
		}
	}
	for text, count := range seen {
		if count < 3 {
			t.Errorf("only %d answers have %s", count, text)
		}
	}
}

func TestAQuoteNeedsNoIDAndWritesNothing(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_CAPACITY=2")
	s.want("PATCH acme/settings", `{"capacity":1}`, 200)
	topics := append(s.Topics.Outputs(), s.Topics.Items)
	before := s.Ends(topics...)
	goods := strings.Replace(mugsAndABook, `"order_id":"A7",`, "", 1)
	own, unknown := s.want("POST acme/quote", goods, 200, `"capacity":1,`), s.want("POST nobody/quote", goods, 200, `"capacity":2,`)
	equal(t, "a quote from the defaults", s.without(s.want(defaultQuote, goods, 200)), s.without(unknown, "tenant"))
	equal(t, "one with settings", s.without(s.want(defaultQuote, `{"settings":{"capacity":1},`+goods[1:], 200)), s.without(own, "tenant"))
	for _, route := range []string{"POST acme/quote", defaultQuote} {
		s.want(route, `{"items":[{"item_id":"anvil","size":99}]}`, 422, `"type":"rejected"`, `"reason":"too_large"`, "anvil")
		s.want(route, `{"items":[{"item_id":"sand","size":1,"quantity":10001}]}`, 422, `"type":"rejected"`)
		s.want(route, `{"settings":{"capacity":0},`+goods[1:], 422, `"reason":"invalid"`)
		s.want(route, `{}`, 422, "items")
		s.want(route, `{"type":"configure","settings":{}}`, 400)
	}
	s.want("POST acme/quote", `{"tenant":"other",`+goods[1:], 403)
	if after := s.Ends(topics...); !reflect.DeepEqual(before, after) {
		t.Errorf("the topics ended at %v, and now at %v", before, after)
	}
	equal(t, "the order's plan", s.without(s.want("POST acme/orders", mugsAndABook, 200), append(ofTheLog, "order_id")...), s.without(own))
}

func TestAQuoteFromTheDefaultsNeedsNeitherKafkaNorRedis(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_CAPACITY=2")
	want := s.want(defaultQuote, mugsAndABook, 200)
	s.replica.Stop()
	s.replica = s.Launch("KAFKA_BROKERS="+teststack.FreeAddress(t), "REDIS_URL=redis://"+teststack.FreeAddress(t))
	s.Await(func() error {
		_, err := s.replica.Get("/healthz")
		return err
	})
	s.want(defaultQuote, mugsAndABook, 200, want)
	s.want("POST acme/quote", mugsAndABook, http.StatusServiceUnavailable, "/api/v1/quote")
	s.want("GET acme/events", "", http.StatusServiceUnavailable, "connect again")
}

func TestAQuoteFollowsAFloodOfSettingsAndNewDefaults(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_CAPACITY=2")
	s.want("POST acme/quote", mugsAndABook, 200, `"capacity":2,`)
	var flood []*kgo.Record
	for i := range 1000 { // more than a replica remembers for a tenant
		flood = append(flood, pipeline.Configure("busy", fmt.Sprintf(`{"capacity":%d}`, i+1)))
	}
	s.Send(flood...)
	s.want("POST busy/quote", mugsAndABook, 200, `"capacity":1000,`)

	s.replica.Stop()
	s.replica = s.Start("PACK_CAPACITY=3")
	s.Await(func() error {
		_, packed, err := s.call(s.replica, "POST acme/orders", strings.Replace(mugsAndABook, "A7", fmt.Sprint(time.Now().UnixNano()), 1))
		if err == nil && !strings.Contains(packed, `"capacity":3,`) {
			err = errors.New("an order gets " + packed)
		}
		return err
	})
	s.want("POST acme/quote", mugsAndABook, 200, `"capacity":3,`)
	s.want("POST busy/quote", mugsAndABook, 200, `"capacity":1000,`)
}

func TestLargeQuotesAreRefusedPastTheirBoundWhileOthersAreServed(t *testing.T) {
	t.Parallel()
	s := newShop(t, "GOMAXPROCS=2")
	var lines []string
	for i := range 30 {
		lines = append(lines, fmt.Sprintf(`{"item_id":%d,"quantity":50,"length":%d,"width":%d,"height":%d}`, i, 21+i, 60-i, 17+i*i%23))
	}
	container := `{"settings":{"bin_kind":"vehicle","bin_types":[{"name":"40ft","cost":1,"length":1200,"width":235,"height":239}]},"items":[` + strings.Join(lines, ",") + "]}"
	const asked, allowed = 12, 4
	answers := make(chan string, asked)
	for range asked {
		go func() {
			status, answer, _ := s.call(s.replica, "POST greedy/quote", container) // the end of the test ends those that are left
			answers <- fmt.Sprint(status, " ", answer)
		}()
	}
	for range asked - allowed {
		contains(t, "an early answer", <-answers, "429 ", "large quotes")
	}
	s.want("POST acme/quote", `{"items":[{"item_id":"a","size":0.5}]}`, 200)
	s.want("POST acme/items", `{"item_id":"a","size":0.5}`, 200)
	if len(answers) == allowed {
		t.Error("a small quote and an item waited for all the large quotes")
	}
}
