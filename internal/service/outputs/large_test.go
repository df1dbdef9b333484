package outputs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

func TestFewStreamsHoldLargeEventsAndTheOthersMissNone(t *testing.T) {
	f := newFixture(t)
	const tenants = allLargeStreams/tenantLargeStreams + 1
	for i := range tenants {
		f.publish(&event.Placement{Tenant: fmt.Sprint(i), Seq: 1, ItemID: strings.Repeat("x", batchBytes)})
	}
	var stuck []*Stream
	stick := func(tenant int) {
		for range tenantLargeStreams {
			s := f.stream(fmt.Sprint(tenant), 0)
			f.wantStream(s, "1")
			stuck = append(stuck, s)
		}
	}
	stick(0)
	ofStuckTenant := f.stream("0", 0)
	f.wantSilence(ofStuckTenant)
	for tenant := 1; tenant < tenants-1; tenant++ {
		stick(tenant)
	}
	ofLastTenant := f.stream(fmt.Sprint(tenants-1), 0)
	f.wantSilence(ofLastTenant)

	f.publish(placements("small", 1, 1)...)
	f.wantStream(f.stream("small", 0), "1")

	f.wantSilence(stuck[0]) // its client has read the event
	f.wantStream(ofStuckTenant, "1")
	stuck[1].Close()
	f.wantStream(ofLastTenant, "1")
}
