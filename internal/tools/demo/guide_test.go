package demo_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/demo"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/test/teststack"
	"github.com/stowage/stowage/test/teststack/shared"
)

func readGuide(t *testing.T) string {
	guide, err := os.ReadFile("../../../docs/guide.md")
	must(t, err)
	return string(guide)
}

// guideStep is a block of commands, and the block of output that may follow it.
var guideStep = regexp.MustCompile("```sh\n([^`]+)```(?:[^`]*(?:`[^`]+`[^`]+)*```text\n([^`]+)```)?")

// Each block of commands must succeed, unless its comment says otherwise, and print each line that the guide shows.
func TestGuideCommandsPrintWhatItShows(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the guide's commands need a POSIX shell")
	}
	if _, err := exec.LookPath("curl"); err != nil {
		shared.Missing(t, "curl")
	}
	guide := readGuide(t)
	steps := guideStep.FindAllStringSubmatch(guide, -1)
	if len(steps) < 8 || len(steps) != strings.Count(guide, "```sh") {
		t.Fatalf("found %d blocks of commands", len(steps))
	}
	stowage, directory, broker := teststack.Binary(t, "stowage"), t.TempDir(), teststack.FreeAddress(t)
	web := teststack.FreeAddress(t)
	must(t, os.CopyFS(filepath.Join(directory, "examples"), os.DirFS("../../../examples")))
	path := strings.Join([]string{filepath.Dir(stowage), filepath.Dir(teststack.Binary(t, "producer")), os.Getenv("PATH")}, string(os.PathListSeparator))
	environ := []string{"PATH=" + path, "KAFKA_BROKERS=" + broker}
	for _, step := range steps {
		commands, shown := step[1], step[2]
		if commands == "stowage dev\n" {
			_, port, _ := strings.Cut(broker, ":")
			dev := exec.CommandContext(t.Context(), stowage, "dev", "--kafka-port="+port, "--redis-port=0", "--http-addr="+web)
			dev.Env = environ
			teststack.Start(t, dev).Await("Stowage is ready")
			continue
		}
		shell := exec.CommandContext(t.Context(), "sh", "-ec", strings.ReplaceAll(commands, "curl localhost:8080", "curl --fail-with-body "+web))
		shell.Dir, shell.Env = directory, environ
		process, want := teststack.Start(t, shell), 0
		if strings.Contains(commands, "# exits with 1") {
			want = 1
		}
		if status := process.Wait(); status != want {
			t.Fatalf("%sexited with %d:\n%s", commands, status, process.Output())
		}
		for line := range strings.Lines(shown) {
			if !strings.Contains(process.Output(), line) {
				t.Errorf("%sdid not print %q:\n%s", commands, line, process.Output())
				break
			}
		}
	}
}

// costRow is a row of the guide's table: flags, then the pallets and their cost.
var costRow = regexp.MustCompile("(?m)^\\| [^|`]+ \\| (?:`(--[^`]+)` )?\\| ([\\d,]+) \\| ([\\d,]+) \\|")

func TestGuideGivesTheTrueCostOfEachRule(t *testing.T) {
	rows := costRow.FindAllStringSubmatch(readGuide(t), -1)
	if len(rows) < 8 {
		t.Fatalf("found %d rows of costs", len(rows))
	}
	for _, row := range rows {
		if got := packCartons(t, row[1]); cli.Number(got.bins) != row[2] || got.cost.String() != row[3] {
			t.Errorf("%q takes %d pallets at a cost of %s; the guide says %s and %s", row[1], got.bins, got.cost, row[2], row[3])
		}
	}
}

// guideSettings are the flags that the guide's depot starts from.
const guideSettings = `--algorithm vector --capacity 500 --max-volume 1.7 --max-open-bins 4 --bin-types [{"name":"whole","cost":10},` +
	`{"name":"half","cost":6,"capacity":250,"max_volume":0.85},{"name":"quarter","cost":4,"capacity":125,"max_volume":0.4}] `

// packCartons packs the guide's sample as it would arrive over ten hours.
func packCartons(t *testing.T, flags string) (total closedBins) {
	const start, betweenCartons event.Time = 1e12, 18_000
	settings, reading := event.DefaultSettings(), demo.SampleFlags(itemfile.Flags{})
	for words := strings.Fields(guideSettings + flags); len(words) > 0; words = words[2:] {
		if words[0] == "--group-column" {
			reading.GroupColumn = words[1]
		} else {
			must(t, settings.Set(strings.ReplaceAll(words[0][2:], "-", "_"), words[1]))
		}
	}
	machine, err := state.New(state.Config{Pipeline: "guide", Partitions: 1, Defaults: state.Defaults{Settings: settings}})
	must(t, err)
	sample, _ := demo.SampleFor("vector")
	file, err := itemfile.OpenBytes(t.Context(), "sample", sample, reading)
	must(t, err)
	defer file.Close()

	now := start
	tick := func() {
		must(t, machine.Apply(&event.Message{Offset: -1, Value: string(machine.TickRecord(now))}, &total))
	}
	for record, err := range file.Records(t.Context()) {
		must(t, err)
		tick() // closes what is due
		must(t, record.Apply(machine, &total))
		tick() // starts a new bin's age
		now += betweenCartons
	}
	must(t, machine.Apply(&event.Message{Offset: -1, Key: reading.Tenant, Value: `{"type":"flush"}`}, &total))
	return total
}

type closedBins struct {
	bins int64
	cost event.Quantity
}

func (c *closedBins) Emit(e event.Event) {
	if closed, ok := e.(*event.BinClosed); ok {
		c.bins, c.cost = c.bins+1, c.cost+closed.Cost
	}
}

func (*closedBins) Forward(int32, *event.Message) {}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
