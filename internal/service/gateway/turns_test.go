package gateway

import (
	"context"
	"strconv"
	"testing"
	"time"
)

func TestATenantWhoseClientsDoNotReadKeepsNoOtherWaiting(t *testing.T) {
	var ts turns
	briefly, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	var held []*turn
	take := func(tenant string) *turn {
		taken, err := ts.take(t.Context(), tenant, readingTurns)
		if err != nil {
			t.Fatal(err)
		}
		held = append(held, taken)
		return taken
	}
	for range readingTurns.own {
		take("slow").leaveShared()
	}
	if _, err := ts.take(briefly, "slow", readingTurns); err == nil {
		t.Error("a tenant got more than its own turns")
	}
	for i := range readingTurns.shared {
		take(strconv.Itoa(i))
	}
	if _, err := ts.take(briefly, "late", readingTurns); err == nil {
		t.Error("the tenants got more than the shared turns")
	}
	for _, taken := range held {
		taken.leaveOwn()
	}
	if len(ts.byTenant) > 0 {
		t.Errorf("%d tenants are kept, who hold no turn", len(ts.byTenant))
	}
}
