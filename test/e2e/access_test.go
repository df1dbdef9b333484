package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
)

func TestAPrintedTokenActsForItsTenantAlone(t *testing.T) {
	t.Parallel()
	s := newShop(t, "LOG_FORMAT=json")
	token := func(flags ...string) string {
		return strings.TrimSpace(s.MustRun("stowage", append([]string{"token", "--tenant", "acme"}, flags...)...).Stdout)
	}
	const item = `{"item_id":"a","size":0.5}`
	s.token = token("--scope", "read,send", "--ttl", "720h")
	s.want("POST acme/items", item, 200, `"tenant":"acme"`)
	s.want("POST globex/items", item, 403)
	s.want("PATCH acme/settings", `{"capacity":2}`, 403, "scope configure")
	s.token = token()
	s.want("GET acme/orders/A7", "", 404)
	s.want("POST acme/items", item, 403, "scope send")
	s.token = token("--scope", "configure", "--subject", "night-shift")
	s.want("PATCH acme/settings", `{"capacity":2}`, 200)
	s.Verify()
	contains(t, "the log", s.replica.Output(), `"subject":"night-shift","tenant":"acme"`)
}

func TestOnlyConfiguredTenantsAreAdmitted(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	const order, unknown = `{"order_id":"A7","items":[{"item_id":"mug","size":0.5}]}`, `"reason":"unknown_tenant"`
	placed := s.want("POST old/items", `{"item_id":"a","size":0.5}`, 200)
	s.replica.Stop()
	s.replica = s.Start("ADMIT_TENANTS=configured")
	s.Await(func() error { // until each partition has its defaults record
		lacksIt := func(m event.Message) bool { return !strings.Contains(m.Value, `"configured_only":true`) }
		if found := len(slices.DeleteFunc(s.Messages(s.Topics.Items), lacksIt)); found < pipeline.Partitions {
			return fmt.Errorf("%d defaults records admit only configured tenants", found)
		}
		return nil
	})

	s.want("PATCH acme/settings", `{"settings":{}}`, 200)
	s.want("POST acme/quote", order, 200)
	s.want("POST acme/orders", order, 200)
	for _, tenant := range []string{"acne", "old"} {
		s.want("POST "+tenant+"/items", `{"item_id":"b","size":0.5}`, 422, unknown)
		s.want("POST "+tenant+"/orders", order, 422, unknown)
		s.want("POST "+tenant+"/quote", order, 422, unknown, `tenant \"`+tenant+`\" is not configured`)
	}
	s.want("POST acne/flush", "", 422, unknown)
	s.want("DELETE acne/items/b", "", 422, unknown)
	s.want("PATCH acne/settings", `{"settings":null}`, 422, unknown)
	s.want("POST old/items", `{"item_id":"a","size":0.5}`, 200, placed)
	s.want("POST old/flush", "", 200, `"bins_closed":1,`)
	for partition := range int32(pipeline.Partitions) { // all but one of them forward it
		s.SendTo(partition, pipeline.Item("acne", "c", 0.5), pipeline.Flush("acne"))
	}
	s.Settle()

	s.replica.Kill()
	s.WipeCache()
	s.replica = s.Start("ADMIT_TENANTS=configured")
	s.want("POST acne/items", `{"item_id":"b","size":0.5}`, 422, unknown)
	s.want("PATCH acme/settings", `{"settings":null}`, 200)
	s.want("POST acme/quote", order, 422, unknown)
	s.want("PATCH acne/settings", `{}`, 200)
	s.want("POST acne/items", `{"item_id":"b","size":0.5}`, 200, `"seq":1,`)
	s.Verify()
	contains(t, "the audit", s.MustRun("stowage", "audit").Stdout, "No breach.")
}
