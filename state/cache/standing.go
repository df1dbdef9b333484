package cache

import (
	"context"
	"fmt"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/state"
)

// Standing is a tenant as it was at a known place in the log.
type Standing struct {
	Mark    Mark
	Tenant  *state.Tenant // without its Bins; nil if the partition did not have it
	Tenants int64         // in the partition
}

// Standing reads a tenant from the view of its home in a pipeline. The error is ErrNoView if there is none.
func (c *Cache) Standing(ctx context.Context, pipeline string, home int32, name string) (Standing, error) {
	var view viewStatus
	var common, summary *redis.StringCmd
	err := transact(ctx, c.client, func(p redis.Pipeliner) {
		view = c.queueStatus(ctx, p, home)
		common, summary = p.HGet(ctx, c.key(home, viewKey), commonField), p.HGet(ctx, c.key(home, viewKey), summaryField+name)
	})
	if err != nil {
		return Standing{}, fmt.Errorf("read the tenant from Redis: %w", err)
	}
	if !view.usableFor(Mark{Pipeline: pipeline}) {
		return Standing{}, fmt.Errorf("partition %d: %w", home, ErrNoView)
	}
	s := Standing{Mark: parseMark(view.mark.Val()), Tenants: view.nameCount.Val()}
	sound := readCommon(common.Val(), &s.Mark)
	if sound && summary.Err() == nil {
		s.Tenant = new(state.Tenant)
		*s.Tenant, sound = decodeSummary(name, summary.Val())
	}
	if !sound {
		return Standing{}, c.discardView(ctx, home)
	}
	return s, nil
}

func appendCommon(data []byte, m *Mark) []byte {
	return codec.AppendText(codec.AppendNumbers(data, m.Outputs[:]...), m.Common)
}

func readCommon(data string, m *Mark) (sound bool) {
	r := codec.NewReader(data)
	for i := range m.Outputs {
		m.Outputs[i] = r.Counter()
	}
	m.Common = r.Text()
	return r.Finish() == nil
}
