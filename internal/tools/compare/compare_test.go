package compare_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/compare"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/test/teststack/shared"
)

// settings returns the defaults with no closing limit, and then each name=value.
func settings(t *testing.T, changes ...string) event.Settings {
	settings := compare.Unlimited(event.DefaultSettings())
	for _, change := range changes {
		name, value, _ := strings.Cut(change, "=")
		if err := settings.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return settings
}

func read(t *testing.T, input compare.Input, stdin string, paths ...string) *compare.Workload {
	t.Helper()
	workload, err := input.Read(t.Context(), paths, cli.Streams{In: strings.NewReader(stdin), Err: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	return workload
}

func runComparison(t *testing.T, workload *compare.Workload, settings event.Settings, algorithms ...string) *compare.Report {
	t.Helper()
	comparison := compare.Comparison{Settings: settings, Algorithms: algorithms}
	var steps atomic.Int64
	report, err := comparison.Run(t.Context(), workload, func() { steps.Add(1) })
	if err != nil {
		t.Fatal(err)
	}
	if want := comparison.Steps(workload); int(steps.Load()) != want {
		t.Errorf("it took %d steps, and announced %d", steps.Load(), want)
	}
	return report
}

func compareText(t *testing.T, text string, settings event.Settings, algorithms ...string) *compare.Report {
	t.Helper()
	spatial := compare.Comparison{Settings: settings, Algorithms: algorithms}.Spatial()
	input := compare.Input{Defaults: state.Defaults{Settings: settings, DedupeWindow: 100}, Spatial: spatial}
	return runComparison(t, read(t, input, text, "-"), settings, algorithms...)
}

func rowOf(t *testing.T, report *compare.Report, algorithm string) compare.Row {
	t.Helper()
	i := slices.IndexFunc(report.Rows, func(row compare.Row) bool { return row.Algorithm == algorithm })
	if i < 0 {
		t.Fatalf("%s is not among %+v", algorithm, report.Rows)
	}
	return report.Rows[i]
}

// numbered returns n rows of an id and the size 10.
func numbered(n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "n%d,10\n", i)
	}
	return rows.String()
}

// ownGroups returns n rows of an id, a group that no other row has, and the size 1.
func ownGroups(n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "n%d,g%d,1\n", i, i)
	}
	return rows.String()
}

func TestWhatBestFitMakesOfAFile(t *testing.T) {
	const configure = `{"type":"configure","tenant":"a","settings":{"capacity":20,"algorithm":"hm","max_items":1}}`
	for _, example := range []struct {
		shows, text           string
		settings              []string
		bins, bound, mostOpen int
	}{
		{"one stream", "size\n6\n6\n4\n4\n", nil, 2, 2, 2},
		{"tenants apart", "tenant,size\na,1\nb,1\na,1\n", nil, 2, 2, 1},
		{"groups apart", "tenant,group,size\na,x,1\na,y,1\nb,x,1\na,x,1\n", nil, 3, 3, 1},
		{"groups apart under a limit", "group,size\nx,1\ny,1\nx,1\n", []string{"max_open_bins=1"}, 2, 2, 1},
		{"bad rows left out", "id,size\na,5\nb,0\nc,11\nd,heavy\na,5\ne,5\n", nil, 1, 1, 1},
		{"volume takes its exact share", "size,volume\n1,2\n1,2\n1,1\n", []string{"max_volume=3"}, 2, 2, 2},
		{"the larger of two bounds", "size,volume\n9,0\n1,3\n", []string{"max_volume=3"}, 2, 1, 2},
		{"an id again after the window", "id,size\n" + strings.Repeat("a,10\n", 2) + numbered(99) + "a,10\nb,10\na,10\n", nil, 102, 102, 1},
		{"an open-bin limit", "size\n6\n6\n4\n4\n", []string{"max_open_bins=1"}, 3, 2, 1},
		{"an item limit", "size\n1\n1\n1\n1\n1\n", []string{"max_items=2"}, 3, 1, 1},
		{"a least room", "size\n8\n2\n", []string{"min_room=2"}, 2, 1, 1},
		{"no default limit on bins", strings.Repeat("6\n", 1001) + strings.Repeat("4\n", 1001), nil, 1001, 1001, 1001},
		{"no default limit on items", strings.Repeat("0.0001\n", 3001), nil, 1, 1, 1},
		{"more items in a bin than 16 bits count", strings.Repeat("0.0001\n", 70_000), nil, 1, 1, 1},
		{"more groups than the service keeps open", "id,group,size\n" + ownGroups(10_001), nil, 10_001, 10_001, 1},
		{
			"a cancel after a change of capacity has closed the bin",
			`{"tenant":"a","item_id":"x","size":1}` + "\n" + configure + "\n" + `{"type":"cancel","tenant":"a","item_id":"x"}`,
			nil, 1, 1, 1,
		},
		{
			"an order is left out",
			`{"item_id":"x","size":1}` + "\n" + `{"type":"order","order_id":"o","items":[{"item_id":"u","size":6,"quantity":3}]}` + "\n" +
				`{"item_id":"y","size":10}` + "\n" + `{"type":"cancel","item_id":"x"}`,
			nil, 1, 1, 2,
		},
		{
			"a file's capacity, but not its limits",
			configure + "\n" + `{"tenant":"a","size":12}` + "\n" + `{"type":"flush","tenant":"a"}` + "\n" + `{"tenant":"a","size":8}`,
			nil, 1, 1, 1,
		},
	} {
		row := compareText(t, example.text, settings(t, append(example.settings, "capacity=10")...), "best-fit").Rows[0]
		if row.Bins != example.bins || row.LowerBound != example.bound || row.MostOpen != example.mostOpen {
			t.Errorf("%s: got %+v, want %d bins, a bound of %d, and %d open", example.shows, row, example.bins, example.bound, example.mostOpen)
		}
	}
}

func TestTheLargestQuantitiesDoNotOverflow(t *testing.T) {
	const item = `{"size":6e11,"volume":5e11,"length":1e12,"width":1e12,"height":6e11}` + "\n"
	ran := map[string]bool{}
	for _, limits := range [][]string{nil, {"max_volume=999999999999.999999"}, {"length=1e12", "width=1e12", "height=1e12"}} {
		limits = append(limits, "capacity=1e12", `bin_types=[{"name":"a","cost":1e12}]`)
		for _, row := range compareText(t, strings.Repeat(item, 100), settings(t, limits...)).Rows {
			if ran[row.Algorithm] = true; row.Bins != 100 || row.LowerBound != 60 || row.FillPercent != 60 || *row.Cost != event.MaxQuantity {
				t.Errorf("got %+v, want 100 bins, 60%% full, at the largest cost", row)
			}
		}
	}
	if len(ran) != len(compare.Algorithms()) {
		t.Errorf("only %v ran", ran)
	}
}

// The figures are those of the service, and of an independent implementation.
func TestBrunelOrders(t *testing.T) {
	for capacity, want := range map[string]map[string]int{"30": {"hm": 1704, "rhm": 1705}, "1000": {"hm": 229, "best-fit": 187}} {
		free := settings(t, "capacity="+capacity)
		workload := read(t, compare.Input{
			Flags: itemfile.Flags{TenantColumn: "Plant_Code", SizeColumn: "Weight"}, Defaults: state.Defaults{Settings: free},
		}, "", shared.Data(t, "real/brunel-orders.csv"))
		direct := runComparison(t, workload, free)
		for algorithm, bins := range want {
			if row := rowOf(t, direct, algorithm); row.Bins != bins {
				t.Errorf("capacity %s: got %+v, want %d bins", capacity, row, bins)
			}
		}
		for _, limited := range runComparison(t, workload, settings(t, "max_open_bins=100000")).Rows {
			if row := rowOf(t, direct, limited.Algorithm); limited.Bins != row.Bins || limited.MostOpen != row.MostOpen {
				t.Errorf("capacity %s: a limit that is never met gave %+v, and none %+v", capacity, limited, row)
			}
		}
	}
}

func TestAdvice(t *testing.T) {
	const command = "producer configure --tenant NAME --algorithm "
	for _, example := range []struct {
		text            string
		settings        []string
		algorithms      []string
		reason, command string
	}{
		{"0.6\n0.4\n", nil, nil, "Use algorithm hm (1 bin):", command + "hm"},
		{"0.6\n0.1\n", nil, []string{"hm", "best-fit"}, "(1 bin, 1 fewer than the default, hm)", command + "best-fit"},
		{"0.6\n0.1\n", nil, []string{"hm", "rom"}, "rom is tighter by 1 bin, but the service does not offer it.", command + "hm"},
		{"0.6\n", nil, []string{"rom"}, "The service offers none of these.", ""},
		{strings.Repeat("0.6\n", 1001), nil, nil, "hm kept up to 1,001 bins open", command + "hm --max-open-bins 0"},
		{strings.Repeat("0.0001\n", 3001), nil, nil, "compare again with --max-items 3000", command + "hm"},
		{"6\n", []string{"capacity=30", "max_open_bins=4", "classes=2"}, nil, "Use algorithm hm", command + "hm --capacity 30 --classes 2 --max-open-bins 4"},
		{"size,volume\n0.9,1\n0.1,9\n", []string{"max_volume=10"}, nil, "(1 bin, 1 fewer than the default, hm)", command + "vector --max-volume 10"},
		{"size,volume\n0.5,5\n0.5,5\n", []string{"max_volume=10"}, nil, "Use algorithm hm", command + "hm --max-volume 10"},
		{"size,volume\n1,1\n", []string{"max_volume=10"}, []string{"2d-best-fit"}, "add hm,adaptive,rhm,best-fit,vector to", ""},
		{
			"0.6\n0.1\n",
			[]string{`bin_types=[{"name":"Bob's","cost":10},{"name":"small","cost":1,"capacity":0.6}]`},
			[]string{"best-fit", "harmonic"},
			"harmonic costs 8 less", command + `best-fit --bin-type 'name=Bob'\''s,cost=10' --bin-type name=small,cost=1,capacity=0.6`,
		},
		{
			"size,length,width,height\n1,1,1,1\n",
			[]string{"length=1", "width=2", "height=3", "min_support=0"},
			nil,
			"Use algorithm 3d (1 bin)", command + "3d --max-open-bins 4 --length 1 --width 2 --height 3 --min-support 0",
		},
		{"0.6\n", []string{"max_items=5"}, nil, "Use algorithm hm", command + "hm --max-items 5"},
		{strings.Repeat("0.6\n", 1001), []string{"max_items=5"}, nil, "Use algorithm hm", command + "hm --max-open-bins 0 --max-items 5"},
	} {
		advice := compareText(t, example.text, settings(t, example.settings...), example.algorithms...).Advice()
		if !strings.Contains(advice.String(), example.reason) || advice.Command != example.command {
			t.Errorf("got\n%swant %q and %q", advice, example.reason, example.command)
		}
	}
}

func TestThePageKeepsNamesAsText(t *testing.T) {
	var page strings.Builder
	if err := compareText(t, "0.6\n0.1\n", settings(t, `bin_types=[{"name":"<script>","cost":0}]`)).WriteHTML(&page, []string{"<b>week & 1</b>\u202e.csv"}); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(page.String(), `&lt;b&gt;week &amp; 1&lt;/b&gt;\u202e.csv`) {
		t.Errorf("the name is not escaped in\n%s", &page)
	}
	for _, flaw := range []string{"NaN", "Inf", "ZgotmplZ", "src=", "href=", "<script"} {
		if strings.Contains(page.String(), flaw) {
			t.Errorf("the page has %q", flaw)
		}
	}
}

func TestAnInterruptedComparisonGivesNoReport(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	workload := read(t, compare.Input{Format: compare.BPPLIB}, "1\n10\n5\n", "-")
	if report, err := (compare.Comparison{Settings: settings(t)}).Run(ctx, workload, interrupt); report != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v", report, err)
	}
}
