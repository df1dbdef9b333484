package compare_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/compare"
	"github.com/stowage/stowage/state"
)

// BenchmarkManyGroups shows what it costs to start a state machine, since each group gets one for each algorithm.
func BenchmarkManyGroups(b *testing.B) {
	for name, binTypes := range map[string]string{
		"plain":     "none",
		"bin_types": `[{"name":"whole","cost":10},{"name":"half","cost":6,"capacity":15},{"name":"third","cost":5,"capacity":10}]`,
	} {
		b.Run(name, func(b *testing.B) {
			settings := compare.Unlimited(event.DefaultSettings())
			settings.Capacity = 30 * event.Unit
			if err := settings.Set("bin_types", binTypes); err != nil {
				b.Fatal(err)
			}
			input := compare.Input{Defaults: state.Defaults{Settings: settings}}
			rows := strings.NewReader("id,group,size\n" + ownGroups(1000))
			workload, err := input.Read(b.Context(), []string{"-"}, cli.Streams{In: rows, Err: io.Discard})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := (compare.Comparison{Settings: settings}).Run(b.Context(), workload, func() {}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
