package itemfile_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// reading is a file, and what must come of it.
type reading struct {
	name, file string
	flags      itemfile.Flags
	needs      itemfile.Needs
	// items has tenant/id/size/group/volume of each record, less an empty end and
	// the default tenant; or a command's type; or "line N: reason" for a bad row.
	items string
	says  string // part of the notes or of a bad row's message
	quiet string // what the notes must not say
	fails string // part of the error
	// advice is the flags of the command with which a stop ends, and choice other flags that it offers.
	// The file is then read with them, and must give the items.
	advice, choice string
}

func check(t *testing.T, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			items, said, err := read(t.Context(), r.file, r.flags, itemfile.For(r.needs))
			if more := r.advice + r.choice; more != "" {
				if err == nil || r.advice != "" && !strings.HasSuffix(err.Error(), "\n  "+more) || r.choice != "" && !strings.Contains(err.Error(), ") "+more+": ") {
					t.Fatalf("got %q and error %v, want a stop with %s", items, err, more)
				}
				items, said, err = read(t.Context(), r.file, withFlags(t, r.flags, more), itemfile.For(r.needs))
			}
			if r.fails != "" || err != nil {
				if r.fails == "" || err == nil || !strings.Contains(err.Error(), r.fails) {
					t.Fatalf("got %q and error %v, want an error with %q", items, err, r.fails)
				}
				return
			}
			if items != r.items || !strings.Contains(said, r.says) || r.quiet != "" && strings.Contains(said, r.quiet) {
				t.Errorf("\n got %s\nwant %s\nsaid %s\nwant %s\n not %s", items, r.items, said, r.says, r.quiet)
			}
		})
	}
}

var shellWord = regexp.MustCompile(`'[^']*'|\S+`)

// withFlags adds flags as a command line does.
func withFlags(t *testing.T, given flags, typed string) flags {
	args := shellWord.FindAllString(typed, -1)
	for i, arg := range args {
		args[i] = strings.Trim(arg, "'")
	}
	var more flags
	_, err := kong.Must(&more).Parse(args)
	must(t, err)
	for field, value := range reflect.ValueOf(more).Fields() {
		if !value.IsZero() {
			reflect.ValueOf(&given).Elem().FieldByName(field.Name).Set(value)
		}
	}
	return given
}

func read(ctx context.Context, content string, flags itemfile.Flags, with ...itemfile.Option) (items, said string, err error) {
	file, err := itemfile.OpenBytes(ctx, "test", []byte(content), flags, with...)
	if err != nil {
		return "", "", err
	}
	defer file.Close()
	var shown, messages []string
	for record, err := range file.Records(ctx) {
		if err != nil {
			return "", "", err
		}
		if shown = append(shown, show(record)); record.Problem != nil {
			messages = append(messages, record.Problem.Message)
		}
	}
	return strings.Join(shown, " | "), strings.Join(append(file.Notes(), messages...), "\n"), nil
}

func show(record itemfile.Record) string {
	decoded, problem := event.Decode(&event.Message{Key: record.Tenant, Value: string(record.Value())}, level.Newest)
	switch {
	case record.Problem != nil:
		return fmt.Sprintf("line %d: %s", record.Line, record.Problem.Reason)
	case problem != nil:
		return "sent to be " + string(problem.Reason)
	case record.Command:
		return decoded.Kind.String() + " " + record.Tenant
	}
	volume := ""
	if decoded.HasVolume {
		volume = decoded.Volume.String()
	}
	item := strings.Join([]string{record.Tenant, decoded.ItemID, decoded.Size.String(), decoded.Group, volume, decoded.Meta}, "/")
	return strings.TrimPrefix(strings.TrimRight(item, "/"), "default/") + showShape(string(record.Value()))
}

func showShape(value string) (shown string) {
	var shape struct {
		Length, Width, Height json.RawMessage
		MaxLoad               json.RawMessage `json:"max_load"`
		Upright               bool
	}
	_ = json.Unmarshal([]byte(value), &shape) // a field of another type shows as missing
	if shape.Length != nil || shape.Width != nil || shape.Height != nil {
		shown = fmt.Sprintf(" %sx%sx%s", shape.Length, shape.Width, shape.Height)
	}
	if shape.Upright {
		shown += " upright"
	}
	if shape.MaxLoad != nil {
		shown += fmt.Sprintf(" max %s", shape.MaxLoad)
	}
	return shown
}

func TestWrongFlags(t *testing.T) {
	check(t, []reading{
		{name: "column 0", flags: itemfile.Flags{IDColumn: "0"}, fails: "--id-column 0: columns count from 1"},
		{name: "no size", flags: itemfile.Flags{SizeColumn: "none"}, fails: "every item needs a size"},
		{name: "decimal", flags: itemfile.Flags{Decimal: "dot"}, fails: "use point or comma"},
		{name: "separator", flags: itemfile.Flags{Separator: "::"}, fails: "--separator"},
		{name: "encoding", flags: itemfile.Flags{Encoding: "klingon"}, fails: "windows-1250"},
		{name: "header", flags: itemfile.Flags{HeaderLine: new(-1)}, fails: "--header-line"},
		{name: "tenant", flags: itemfile.Flags{Tenant: "a\tb"}, fails: "control characters"},
	})
}

func TestQualifiedIDs(t *testing.T) {
	ids := func(batch, content string) (ids []string) {
		file, err := itemfile.OpenBytes(t.Context(), "test", []byte(content), flags{})
		must(t, err)
		defer file.Close()
		file.QualifyIDs(batch)
		for record, err := range file.Records(t.Context()) {
			must(t, err)
			ids = append(ids, record.ItemID)
		}
		return ids
	}
	first := ids("a.csv", "Goods,kg\nsoap,1\nsoap,1\nmug,2\n")
	// A later release must make the same ids, or a file sent again would be placed again.
	if want := "d5e5535cbccace1c"; first[0] != want+"-1" || first[1] != want+"-2" {
		t.Errorf("the ids are %s", first)
	}
	edited := ids("a.csv", "Goods,kg\ncomb,1\nmug,2\nsoap,1\nsoap,1\nsoap,1\n")
	if edited[1] != first[2] || !slices.Equal(edited[2:4], first[:2]) || slices.Contains(first, edited[0]) || slices.Contains(first, edited[4]) {
		t.Errorf("the ids were %s, and after an edit are %s", first, edited)
	}
	if ids("a.csv", "Goods,kg\nsoap,1.50\n")[0] != ids("a.csv", "Goods;kg\nsoap;1,5\n")[0] {
		t.Error("saving in a spreadsheet program changed an id")
	}
	if id := ids("a.json", `{"schema":{},"payload":{"item_id":"o\u0302","size":1}}`)[0]; id != "ô" {
		t.Errorf("the id in an envelope became %s", id)
	}
	if ids("a.csv", "1\n")[0] == ids("b.csv", "1\n")[0] {
		t.Error("two files share an id")
	}
	if once, again := ids("", "1\n"), ids("", "1\n"); once[0] == again[0] {
		t.Error("standard input got the same id twice")
	}
	if id := ids("a.csv", "id,size\np,1\n")[0]; id != "p" {
		t.Errorf("the file's own id became %s", id)
	}
}

func TestInterruptedWhileWaitingForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer writer.Close()
	if _, err := itemfile.Open(ctx, "-", silent, itemfile.Flags{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzRecords(f *testing.F) {
	for _, seed := range []string{
		"id;Weight (kg)\r\n\"a\"\"\";1.234,5\r\n", "1\n2,5\n", `[{"size":1,"meta":{"a":[1]}},2]`,
		"{\"weight\":\"1\",\"tenant\":\"\\u0041\"}\n{\"type\":\"flush\"}", "sep=|\nTitle\n\nsize|group\n1|\"a\nb\"\nTotal|",
		"id,Weight (lb),Oz,Qty,Dims (WxHxD),Max load\nTotal,,,,,\na,3 lb 4 oz,2,2 pcs,1x2x3 cm,5 kg\na Total,3,,,,\n",
		"id,Weight,,L,l,H\n,Net,Gross,,,\n,g,g,m,m,m\na,1,2,1' 2\",2,3\n", `{"weight":{"value":1,"unit":"g"},"dims":[1,2,3],"Qty":2,"upright":true}`,
	} {
		for choice := range byte(4) {
			f.Add([]byte(seed), choice)
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, choice byte) {
		chosen := []flags{{}, {Unit: "kg", LengthUnit: "mm", LargestFirst: true}, {QuantityColumn: "Qty", SizePer: "row"}, {SizeColumn: "2", FillDown: new(true)}}[choice%4]
		needs := []itemfile.Needs{{Unknown: true}, {Sides: true}, {MaxVolume: 1}, {}}[choice/4%4]
		file, err := itemfile.OpenBytes(t.Context(), "fuzz", content, chosen, itemfile.For(needs), itemfile.KeepCells())
		if err != nil {
			return
		}
		defer file.Close()
		for record, err := range file.Records(t.Context()) {
			decoded, problem := event.Decode(&event.Message{Key: record.Tenant, Value: string(record.Value())}, level.Newest)
			if err == nil && record.Problem == nil && (decoded.Tenant != record.Tenant && decoded.Tenant != "" || problem != nil && !strings.HasPrefix(problem.Message, "size ")) {
				t.Errorf("%+v passes, but the pipeline reads tenant %q and says %v", record, decoded.Tenant, problem)
			}
		}
	})
}
