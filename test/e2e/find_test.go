package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/find"
	"github.com/stowage/stowage/test/pipeline"
)

func TestFindSaysWhereAnItemIs(t *testing.T) {
	p := newPipeline(t)
	early := p.Run("stowage", "find", "a")
	equal(t, "the exit status with no pipeline", early.Status, 1)
	contains(t, "the error", early.Stderr, "TOPIC_PREFIX")

	p.Start()
	for record := range strings.Lines(`{"type":"configure","settings":{"capacity":10,"algorithm":"3d","length":4,"width":4,"height":4,"max_open_bins":1,"bin_types":[{"name":"free","cost":0}]}}
{"item_id":"shipped","size":1,"length":4,"width":4,"height":1,"group":"berlin"}
{"type":"flush"}
{"type":"cancel","item_id":"shipped"}
{"type":"configure","settings":{"algorithm":"best-fit"}}
{"item_id":"a<\"b","size":1}
{"item_id":"twice","size":1}
{"item_id":"twice","size":1}
{"item_id":"withdrawn","size":1}
{"type":"cancel","item_id":"withdrawn"}
{"item_id":"corrected","size":11}
{"item_id":"corrected","size":1}
{"type":"cancel","item_id":"corrected"}
{"item_id":"corrected","size":2}
{"item_id":"heavier","size":1}
{"type":"cancel","item_id":"heavier"}
{"item_id":"heavier","size":11}
{"item_id":"large","size":11}
{"type":"order","order_id":"A7","items":[{"item_id":"mug","quantity":2,"size":6,"length":1,"width":1,"height":1}]}
{"type":"order","order_id":"A7","items":[{"item_id":"pen","size":1}]}
{"type":"order","order_id":"A8","items":[]}
{"type":"cancel","item_id":"never"}`) {
		p.Send(pipeline.Record("acme", "%s", record))
	}
	p.Send(pipeline.Item("globex", "elsewhere", 1))
	p.Verify()

	lookUp := func(id string) (result find.Result) {
		p.Must(json.Unmarshal([]byte(p.Run("stowage", "find", "--tenant", "acme", "--json", id).Stdout), &result))
		return result
	}
	for _, test := range []struct {
		id     string
		status find.Status
		says   []string
	}{
		{"shipped", find.Closed, []string{"bin 1 for berlin, which closed at 20", "(flush)", "4 × 4 × 1 at x=0 y=0 z=0", "type free, cost 0", "rejected as too_late"}},
		{`a<"b`, find.Open, []string{`a<"b is in bin 2, which is open.`}},
		{"twice", find.Open, []string{"which is open", "rejected as duplicate"}},
		{"withdrawn", find.Cancelled, []string{"was cancelled at", "has left bin 2"}},
		{"corrected", find.Open, []string{"which is open"}},
		{"heavier", find.Rejected, []string{"rejected as too_large"}},
		{"large", find.Rejected, []string{"large was rejected as too_large: size 11 is over the capacity, 10"}},
		{"A7", find.Packed, []string{"order A7 in bins 3 to 4, cost 0", "rejected as duplicate"}},
		{"mug#2", find.Closed, []string{"mug#2 is in bin 4 of order A7, which closed"}},
		{"A8", find.Rejected, []string{"A8 was rejected as invalid: items is missing"}},
		{"never", find.Unknown, []string{"no trace"}},
		{"elsewhere", find.Unknown, []string{"no trace"}},
	} {
		result := p.Run("stowage", "find", "--tenant", "acme", test.id)
		contains(t, "the answer", result.Stdout, test.says...)
		equal(t, "whether the search for "+test.id+" fails", result.Status == 1, test.status == find.Unknown)
		equal(t, "the status of "+test.id, lookUp(test.id).Status, test.status)
	}
	corrected := lookUp("corrected")
	equal(t, "the corrected size", corrected.Size, 2*event.Unit)
	equal(t, "its later rejections", len(corrected.LaterRejections), 0)
	equal(t, "whether its bin may have closed", corrected.MayHaveClosed, false)

	closings := kafka.Partition{Topic: p.Topics.BinsClosed, Index: event.Home("acme", pipeline.Partitions)}
	deleteBefore(t, p, map[kafka.Partition]int64{closings: p.Ends(closings.Topic)[closings]})
	equal(t, "whether a bin may have closed, once its closing is deleted", lookUp("shipped").MayHaveClosed, true)
}
