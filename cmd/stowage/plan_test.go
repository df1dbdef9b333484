package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// planned runs stowage plan, and returns its events and its exit status.
func planned(t *testing.T, cores int, input, args string) (events string, status int) {
	command := exec.CommandContext(t.Context(), "stowage", append([]string{"plan"}, strings.Fields(args)...)...)
	var stdout, stderr bytes.Buffer
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(input), &stdout, &stderr
	command.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
	if err := command.Run(); stdout.Len() == 0 {
		t.Fatalf("stowage plan %s: %v\n%s", args, err, &stderr)
	}
	return stdout.String(), command.ProcessState.ExitCode()
}

// closings returns the type and the count of units of each bin, as in "mailer:2".
func closings(t *testing.T, events string) (bins []string) {
	for line := range strings.Lines(events) {
		var e struct {
			Type    string
			BinType string `json:"bin_type"`
			Items   []struct{}
		}
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatal(err)
		}
		if e.Type == "bin_closed" {
			bins = append(bins, fmt.Sprintf("%s:%d", e.BinType, len(e.Items)))
		}
	}
	return bins
}

func TestOrdersThatUsersReportGetTheirBins(t *testing.T) {
	const cartons, header = "- --bin-types ../../examples/cartons.csv", "id,Weight (kg),Length (mm),Width (mm),Height (mm)\n"
	for _, c := range []struct{ input, args, want string }{
		{"", "testdata/orders/order-needs-a-turn.csv --bin-type name=first,cost=1,length=9,width=19,height=6 --bin-type name=second,cost=2,length=22,width=20,height=16", "first:1"},
		{"", "testdata/orders/order-of-jars.csv --quantity-column qty --rotation any " +
			"--bin-type name=first,cost=1,length=240,width=150,height=180 --bin-type name=second,cost=2,length=340,width=180,height=260", "first:8"},
		{"", "testdata/orders/order-small-first.csv --quantity-column qty --rotation any --length 180 --width 140 --height 80", ":4"},
		{"", "testdata/orders/container-of-1050-cartons.csv --quantity-column qty --length 589 --width 235 --height 239", ":1050"},
		{"", "testdata/orders/sides-without-weights.csv --length 60 --width 40 --height 40", ":1"},
		{header + "a,0.4,297,210,12\nb,0.4,297,210,12\n", cartons, "mailer:2"},
		{header + "rod,2,900,100,100\n", cartons, "tube:1"},
	} {
		events, status := planned(t, 2, c.input, c.args+" --bin-kind carton")
		if got := closings(t, events); status != 0 || !slices.Equal(got, []string{c.want}) {
			t.Errorf("%s%s: got %q and status %d, want %s", c.input, c.args, got, status, c.want)
		}
	}
}

type eventLines struct{ bytes.Buffer }

func (l *eventLines) Emit(e event.Event)          { l.Write(append(e.AppendJSON(nil), '\n')) }
func (*eventLines) Forward(int32, *event.Message) {}

func TestRecordsGetTheServicesEventsOnAnyNumberOfCores(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	records := []string{
		`{"type":"order", "tenant":"t0", "order_id":"empty", "items":[]}`,
		`{"type":"configure","tenant":"t0","settings":{"capacity":5,"min_room":9}}`,
		`{"type":"order", "tenant":"t0", "order_id":"many", "items":[{"item_id":"pin","quantity":10001,"size":0.001}]}`,
		`{"type":"order","tenant":"t0","order_id":"odd","settings":{"colour":1},"items":[{"item_id":"a","size":1}]}`,
	}
	for i := range 120 {
		tenant := random.IntN(3)
		if i%10 == 9 {
			records = append(records, fmt.Sprintf(`{"type":"configure","tenant":"t%d","settings":{"bin_kind":"carton","bin_types":[`+
				`{"name":"S","cost":1,"length":%d,"width":20,"height":20,"count":2},{"name":"L","cost":3,"length":40,"width":30,"height":30,"count":1}]}}`, tenant, 15+i/10))
		}
		var lines []string
		for k := range 1 + random.IntN(4) {
			lines = append(lines, fmt.Sprintf(`{"item_id":"p%d","quantity":%d,"size":%d,"length":%d,"width":%d,"height":%d,"meta":{"k":%[1]d}}`,
				k, 1+random.IntN(4), 1+random.IntN(4), 5+random.IntN(38), 5+random.IntN(20), 5+random.IntN(20)))
		}
		records = append(records, fmt.Sprintf(`{"type":"order", "tenant":"t%d","order_id":%d,"items":[%s]}`, tenant, random.IntN(200), strings.Join(lines, ",")))
	}
	defaults := state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 1000}
	defaults.Settings.Capacity = 20 * event.Unit
	machine, err := state.New(state.Config{Partitions: 1, Defaults: defaults})
	if err != nil {
		t.Fatal(err)
	}
	var want eventLines
	for _, record := range records {
		if err := machine.Apply(&event.Message{Offset: -1, Value: record}, &want); err != nil {
			t.Fatal(err)
		}
	}
	for _, met := range []string{`"duplicate"`, `"too_large"`, `"limit"`, `"left_behind"`, `"bin_type":"S"`} {
		if !strings.Contains(want.String(), met) {
			t.Errorf("no event has %s", met)
		}
	}
	for _, cores := range []int{1, 7} {
		got, status := planned(t, cores, strings.Join(records, "\n"), "- --capacity 20")
		gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want.String(), "\n")
		for i := range min(len(gotLines), len(wantLines)) {
			if gotLines[i] != wantLines[i] {
				t.Fatalf("on %d cores, event %d is\n%s\nwant\n%s", cores, i, gotLines[i], wantLines[i])
			}
		}
		if status != 1 {
			t.Errorf("on %d cores, the exit status is %d", cores, status)
		}
	}
}

func TestATableIsNotHeldToAnOrdersLimits(t *testing.T) {
	for flags, want := range map[string][]string{"": {":12000"}, "--max-items 3000": {":3000", ":3000", ":3000", ":3000"}, "--max-items 6000": {":6000", ":6000"}} {
		events, status := planned(t, 2, "id,qty,weight\npin,12000,2\n", "- --quantity-column qty "+flags)
		if got := closings(t, events); status != 0 || !slices.Equal(got, want) {
			t.Errorf("with %q, got %q and status %d, want %q", flags, got, status, want)
		}
	}
}
