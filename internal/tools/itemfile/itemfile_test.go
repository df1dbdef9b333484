package itemfile_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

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
}

func check(t *testing.T, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			items, said, err := read(t.Context(), r.file, r.flags, itemfile.For(r.needs))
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
	decoded, problem := event.Decode(new(record.Message()), level.Newest)
	switch {
	case record.Problem != nil:
		return fmt.Sprintf("line %d: %s", record.Line, record.Problem.Reason)
	case problem != nil:
		return "sent to be " + string(problem.Reason)
	case record.Command:
		return decoded.Kind.String() + " " + record.Key
	}
	volume := ""
	if decoded.HasVolume {
		volume = decoded.Volume.String()
	}
	item := strings.Join([]string{record.Key, decoded.ItemID, decoded.Size.String(), decoded.Group, volume, decoded.Meta}, "/")
	return strings.TrimPrefix(strings.TrimRight(item, "/"), "default/") + showShape(record.Value)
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
	firstID := func(path, content string) string {
		if path != "-" {
			path = filepath.Join(t.TempDir(), path)
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		file, err := itemfile.Open(t.Context(), path, strings.NewReader(content), itemfile.Flags{})
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		file.QualifyIDs()
		var id string
		for record, err := range file.Records(t.Context()) {
			must(t, err)
			id = cmp.Or(id, record.ItemID)
		}
		return id
	}
	// A later release must make the same ids, or a file sent again would be placed again.
	if id := firstID("a", "1\n2\n"); id != "a6e2b7a040683432-1" {
		t.Errorf("the first id is %s", id)
	}
	if firstID("a", "1\n2\n") == firstID("a", "1\n3\n") {
		t.Error("two files share an id")
	}
	if first, second := firstID("-", "1\n"), firstID("-", "1\n"); first == second {
		t.Error("standard input got the same id twice")
	}
	if id := firstID("a", "id,size\np,1\n"); id != "p" {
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
		chosen := []flags{{}, {Unit: "kg", LengthUnit: "mm", LargestFirst: true}, {QuantityColumn: "Qty", SizePer: "row"}, {SizeColumn: "2", FillDown: true}}[choice%4]
		needs := []itemfile.Needs{{Unknown: true}, {Sides: true}, {MaxVolume: 1}, {}}[choice/4%4]
		file, err := itemfile.OpenBytes(t.Context(), "fuzz", content, chosen, itemfile.For(needs), itemfile.KeepCells())
		if err != nil {
			return
		}
		defer file.Close()
		for record, err := range file.Records(t.Context()) {
			decoded, problem := event.Decode(new(record.Message()), level.Newest)
			if err == nil && record.Problem == nil && (decoded.Tenant != record.Key && decoded.Tenant != "" || problem != nil && !strings.HasPrefix(problem.Message, "size ")) {
				t.Errorf("%+v passes, but the pipeline reads tenant %q and says %v", record, decoded.Tenant, problem)
			}
		}
	})
}
