package state

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

var update = flag.Bool("update", false, "rewrite the scripts with the events that they give")

// TestScripts runs testdata/*.txt. A line that starts with "> " is one of these, and
// the indented lines after it are its effects:
//
//	{...}                  a record with the key "acme"
//	ask {...}              the same, with the header that asks for an acknowledgement
//	level N                start afresh at that level, in place of the newest
//	view                   ask for the counters of the tenant "acme"
//	tenants                ask which tenants the state has
//	tick MILLIS            the owner's tick
//	next-tick MILLIS       ask when the state wants one
//	defaults NAME=VALUE…   the owner's defaults record; "window" is the duplicate window, and "admit" is ADMIT_TENANTS
//
// Each script runs twice: straight through, and from a snapshot after every line.
func TestScripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	if len(paths) == 0 {
		t.Fatal("no scripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if *update {
				want = []byte(runScript(t, string(want), false))
				if err := os.WriteFile(path, want, 0o644); err != nil {
					t.Fatal(err)
				}
			}
			for _, restarts := range []bool{false, true} {
				if got := runScript(t, string(want), restarts); got != string(want) {
					t.Errorf("with restarts %v it gives this; -update shows it as a diff:\n%s", restarts, got)
				}
			}
		})
	}
}

func runScript(t *testing.T, script string, restarts bool) string {
	m := newMachine(t, 0, 1)
	var text strings.Builder
	for line := range strings.Lines(script) {
		if !strings.HasPrefix(line, "  ") {
			text.WriteString(line)
		}
		if command, ok := strings.CutPrefix(strings.TrimSpace(line), "> "); ok {
			for _, effect := range runCommand(t, m, command) {
				text.WriteString("  " + effect + "\n")
			}
			if restarts {
				m.restart()
			}
		}
	}
	return text.String()
}

func runCommand(t *testing.T, m *machine, command string) (effects []string) {
	verb, rest, _ := strings.Cut(command, " ")
	number, _ := strconv.ParseInt(rest, 10, 64)
	var headers []event.Header
	switch verb {
	case "ask":
		command, headers = rest, askingHeaders
	case "level":
		*m = *newMachineAt(t, int(number), 0, 1)
		return nil
	case "view":
		v := m.byName["acme"].view()
		return []string{fmt.Sprintf("%d placed, %d cancelled, %d bins opened, %d closed, lower bound %d, cost %s %v",
			v.Items, v.Cancelled, v.BinsOpened, v.BinsClosed, v.LowerBound, v.Cost, v.BinsByType)}
	case "tenants":
		return []string{fmt.Sprint(slices.Sorted(maps.Keys(m.byName)))}
	case "next-tick":
		due, needed := m.NextTick(event.Time(number))
		if !needed {
			return []string{"none"}
		}
		return []string{fmt.Sprint("at ", max(int64(due), number))}
	case "tick":
		command = string(m.TickRecord(event.Time(number)))
	case "defaults":
		defaults := m.Config().Defaults
		for field := range strings.FieldsSeq(rest) {
			if name, value, _ := strings.Cut(field, "="); name == "window" {
				defaults.DedupeWindow, _ = strconv.Atoi(value)
			} else if name == "admit" {
				defaults.ConfiguredOnly = value == "configured"
			} else if err := defaults.Settings.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
		command = string(m.DefaultsRecord(defaults))
	}
	var out recorder
	m.feed(&out, event.Message{Key: "acme", Time: 1, Value: command, Headers: headers})
	for _, e := range out.events {
		effects = append(effects, brief(e))
	}
	return effects
}

func brief(e event.Event) string {
	optional := func(name string, value any) string {
		if text := fmt.Sprint(value); text != "" && text != "0" && text != "<nil>" {
			return fmt.Sprintf(", %s %s", name, text)
		}
		return ""
	}
	switch e := e.(type) {
	case *event.Placement:
		return fmt.Sprintf("%s %d: %s into bin %d (%s %s), load %s of %s", e.Tenant, e.Seq, e.ItemID, e.BinID, e.Algorithm, e.Rule, e.Load, e.Capacity) +
			optional("group", e.Group) + optional("volume", e.Volume) + optional("meta", string(e.Meta)) + optional("at", e.Position)
	case *event.Cancelled:
		return fmt.Sprintf("%s %d: %s of %s out of bin %d, load %s of %s", e.Tenant, e.Seq, e.ItemID, e.Size, e.BinID, e.Load, e.Capacity) +
			optional("group", e.Group) + optional("volume", e.Volume) + optional("from", e.Position)
	case *event.BinClosed:
		var ids []string
		for _, item := range e.Items {
			ids = append(ids, item.ItemID)
		}
		return fmt.Sprintf("%s %d: bin %d closed (%s) with %v, load %s of %s", e.Tenant, e.Seq, e.BinID, e.Reason, ids, e.Load, e.Capacity) +
			optional("group", e.Group) + optional("volume", e.Volume) + optional("type", e.BinType) + optional("cost", e.Cost) +
			optional("gross", e.Gross) + optional("billed", e.BilledWeight) + map[bool]string{true: ", turned"}[e.TypeTurned]
	case *event.OrderPacked:
		return fmt.Sprintf("%s %d: order %s in bins %v, cost %s", e.Tenant, e.Seq, e.OrderID, e.BinIDs, e.Cost) +
			optional("left", strings.Trim(fmt.Sprint(e.LeftBehind), "[]")) + optional("meta", string(e.Meta))
	case *event.Acknowledged:
		return fmt.Sprintf("%s acknowledged, %d bins closed", e.Command, e.BinsClosed)
	case *event.Rejected:
		return fmt.Sprintf("rejected (%s): %s", e.Reason, e.Message)
	default:
		panic(e)
	}
}
