package cache_test

import (
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// dump writes out the namespace's keys, a line for each value: type, key, field, value.
func dump(f fixture) string {
	var text strings.Builder
	ctx := f.t.Context()
	for _, key := range f.keys() {
		kind, values := f.client.Type(ctx, key).Val(), map[string]string{}
		switch kind {
		case "hash":
			values = f.client.HGetAll(ctx, key).Val()
		case "zset":
			for _, member := range f.client.ZRangeWithScores(ctx, key, 0, -1).Val() {
				values[fmt.Sprint(member.Member)] = fmt.Sprint(member.Score)
			}
		default:
			values[""] = f.client.Get(ctx, key).Val()
		}
		for _, field := range slices.Sorted(maps.Keys(values)) {
			fmt.Fprintf(&text, "%s %s %+q %+q\n", kind, strings.Replace(key, f.namespace, "NAMESPACE", 1), field, values[field])
		}
	}
	return text.String()
}

// pallets returns a tenant with every field set.
func pallets(t *testing.T) state.Tenant {
	sample := tenant("pallets", 1)
	for name, text := range map[string]string{
		"algorithm": "3d", "bin_types": `[{"name":"half","cost":6,"height":1},{"name":"whole","cost":10}]`,
		"length": "1.2", "width": "0.8", "height": "2", "rotation": "any", "min_support": "50", "tolerance": "0.01",
		"bin_kind": "carton", "tilt": "15", "padding": "0.02", "rates": `[{"up_to":2,"cost":4.5}]`, "dim_divisor": "0.005",
	} {
		must(t, sample.Settings.Set(name, text))
	}
	sample.Cancelled, sample.Cost, sample.BinsByType = 3, 16*event.Unit, []state.BinTypeCount{{Name: "whole", Bins: 1}, {Name: "half", Bins: 1}}
	sample.Bins[0].Container = sample.Settings.Container()
	for i := range sample.Bins[0].Items {
		sample.Bins[0].Items[i].Position = &event.Position{X: 1, Y: 2, Z: event.Quantity(3 + i), Length: 4, Width: 5, Height: 1}
	}
	return sample
}

func TestAViewKeepsEveryField(t *testing.T) {
	f := newFixture(t)
	must(t, f.storeView(cache.Mark{Pipeline: "p", Partitions: 1}, true, tenant("acme", 2), pallets(t)))
	f.wantTenant(tenant("acme", 2))
	f.wantTenant(pallets(t))
}

// An earlier release may take the pipeline back, and then starts from its own keys.
func TestTheKeysOfEarlierReleasesAreLeftAlone(t *testing.T) {
	for _, path := range []string{"testdata/v1.txt", "testdata/v2.txt"} {
		sample, err := os.ReadFile(path)
		must(t, err)
		f := newFixture(t)
		for line := range strings.Lines(strings.ReplaceAll(string(sample), "NAMESPACE", f.namespace)) {
			var kind, key, field, value string
			_, err := fmt.Sscanf(line, "%s %s %q %q", &kind, &key, &field, &value)
			must(t, err)
			command := map[string][]any{"hash": {"HSET", key, field, value}, "zset": {"ZADD", key, value, field}, "string": {"SET", key, value}}[kind]
			must(t, f.client.Do(t.Context(), command...).Err())
		}
		before := dump(f)
		f.wantSnapshot("p", nil)

		mark := cache.Mark{Pipeline: "p", Partitions: 1, Offset: 1}
		must(t, f.Store(t.Context(), 0, mark, []byte("new")))
		must(t, f.storeView(mark, true, pallets(t)))
		f.wantSnapshot("p", []byte("new"))
		if after := dump(f); before == "" || !strings.Contains(after, before) {
			t.Errorf("Redis held\n%s\nand now holds\n%s", before, after)
		}
	}
}

// A field added to state.Tenant fails here until the sample has it, and then above until the codec has.
func TestTheSampleFillsEveryField(t *testing.T) {
	sample := pallets(t)
	for _, value := range []any{sample, sample.Settings, sample.Bins[0], sample.Bins[0].Items[0]} {
		for field, content := range reflect.ValueOf(value).Fields() {
			if content.IsZero() {
				t.Errorf("%T.%s is zero", value, field.Name)
			}
		}
	}
}
