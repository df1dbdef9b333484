package loadlist_test

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/loadlist"
	"github.com/stowage/stowage/state"
)

// packed packs a text by best-fit into bins of 10, unless the settings, each a name and a value, say otherwise.
func packed(t *testing.T, text string, flags itemfile.Flags, settings ...string) *loadlist.List {
	defaults := state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 1000}
	for setting := range slices.Chunk(append([]string{"capacity", "10", "algorithm", "best-fit"}, settings...), 2) {
		must(t, defaults.Settings.Set(setting[0], setting[1]))
	}
	file, err := itemfile.OpenBytes(t.Context(), "orders.csv", []byte(text), flags, itemfile.KeepCells(), itemfile.For(itemfile.NeedsOf(defaults.Settings)))
	must(t, err)
	t.Cleanup(file.Close)
	list, _, err := loadlist.Pack(t.Context(), file, nil, pack.Options{Defaults: defaults, Progress: cli.NewProgress(io.Discard, "", 0)})
	must(t, err)
	return list
}

func save(ctx context.Context, list *loadlist.List, path string) error {
	output, err := loadlist.NewOutput(path, nil)
	if err != nil {
		return err
	}
	return output.Save(ctx, list)
}

// saved returns the path of a new file with the list.
func saved(t *testing.T, list *loadlist.List, name string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, save(t.Context(), list, path))
	return path
}

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sheet reads a workbook's sheet without Excelize. Each row is a line, with text in quotes and a formula in braces.
func sheet(t *testing.T, path, number string) string {
	archive, err := zip.OpenReader(path)
	must(t, err)
	defer archive.Close()
	content, err := fs.ReadFile(archive, "xl/worksheets/sheet"+number+".xml")
	must(t, err)
	var parsed struct {
		Dimension struct {
			Range string `xml:"ref,attr"`
		} `xml:"dimension"`
		Columns []struct {
			First int `xml:"min,attr"`
		} `xml:"cols>col"`
		Rows []struct {
			Cells []struct {
				Place   string `xml:"r,attr"`
				Type    string `xml:"t,attr"`
				Formula string `xml:"f"`
				Value   string `xml:"v"`
				Text    string `xml:"is>t"`
			} `xml:"c"`
		} `xml:"sheetData>row"`
	}
	must(t, xml.Unmarshal(content, &parsed))
	if want := fmt.Sprintf("A1:%c%d", 'A'+len(parsed.Columns)-1, len(parsed.Rows)); parsed.Dimension.Range != want || parsed.Columns[0].First != 1 {
		t.Errorf("sheet %s declares the range %s, want %s, and the columns %v", number, parsed.Dimension.Range, want, parsed.Columns)
	}
	var lines strings.Builder
	for _, row := range parsed.Rows {
		var cells []string
		for _, c := range row.Cells {
			if c.Formula != "" {
				c.Value = "{" + c.Formula + "}"
			} else if c.Type == "inlineStr" {
				c.Value = `"` + c.Text + `"`
			}
			cells = append(cells, c.Place[:1]+":"+c.Value)
		}
		lines.WriteString(strings.Join(cells, " ") + "\n")
	}
	return lines.String()
}

func TestWorkbookKeepsTextAsTextAndNumbersAsNumbers(t *testing.T) {
	const orders = "id;weight;group;=note\n007;2,5;=A1;=1+1\n12;7,5;=A1;12345678901234567890\nbig;11;;<b>\nTotal;21;;\n"
	path := saved(t, packed(t, orders, itemfile.Flags{}, "bin_types", `[{"name":"+box","cost":1.5}]`), "plan.xlsx")
	for number, want := range map[string]string{
		"1": `A:"id" B:"weight" C:"group" D:"=note" E:"bin_id" F:"rejected" G:"bin_type"
A:"007" B:2.5 C:"=A1" D:"=1+1" E:1 G:"+box"
A:"12" B:7.5 C:"=A1" D:"12345678901234567890" E:1 G:"+box"
A:"big" B:11 D:"<b>" F:"too_large"
`,
		"2": `A:"bin_id" B:"tenant" C:"group" D:"bin_type" E:"items" F:"load" G:"capacity" H:"fill (%)" I:"cost"
A:1 B:"default" C:"=A1" D:"+box" E:2 F:10 G:10 H:100 I:1.5
`,
		"3": `A:"line" B:"item_id" C:"reason" D:"message" E:"id" F:"weight" G:"group" H:"=note"
A:4 B:"big" C:"too_large" D:"size 11 is over the capacity, 10" E:"big" F:11 H:"<b>"
`,
		"4": `A:"line" B:"skipped as" C:"id" D:"weight" E:"group" F:"=note"
A:5 B:"a total" C:"Total" D:21
`,
	} {
		if got := sheet(t, path, number); got != want {
			t.Errorf("sheet %s is\n%swant\n%s", number, got, want)
		}
	}
}

func TestAWorkbookMayBeAsWideAsASheet(t *testing.T) {
	const others = 16_000
	list := packed(t, "weight"+strings.Repeat(",note", others)+"\n1"+strings.Repeat(",x", others)+"\n", itemfile.Flags{})
	file, err := itemfile.Open(t.Context(), saved(t, list, "plan.xlsx"), nil, itemfile.Flags{Sheet: "Items"})
	must(t, err)
	defer file.Close()
	if got := file.Headings(); len(got) != others+3 || got[others+1] != "bin_id" {
		t.Errorf("got %d headings, which end with %q", len(got), got[len(got)-2:])
	}
}

func TestCSVHasAByteOrderMarkOnlyBeyondASCII(t *testing.T) {
	for id, want := range map[string]string{"Koln": "id,", "Köln": "\ufeffid,"} {
		if got := read(t, saved(t, packed(t, "id,weight\n"+id+",1\n", itemfile.Flags{}), "plan.csv")); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want it to start with %q", got, want)
		}
	}
}

func TestAFailedSaveLeavesTheEarlierFileAndNoOther(t *testing.T) {
	interrupted, stop := context.WithCancel(t.Context())
	stop()
	list := packed(t, "weight,note\n1,"+strings.Repeat("x", 32768)+"\n", itemfile.Flags{})
	for _, name := range []string{"plan.csv", "plan.xlsx", "plan.html"} {
		path := filepath.Join(t.TempDir(), name)
		must(t, os.WriteFile(path, []byte("earlier"), 0o600))
		err := save(interrupted, list, path)
		if name == "plan.xlsx" && (err == nil || !strings.Contains(err.Error(), "write a .csv file instead")) || name != "plan.xlsx" && !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got the error %v", name, err)
		}
		if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 || read(t, path) != "earlier" {
			t.Errorf("%s: left %v, and %.20q in the file", name, files, read(t, path))
		}
	}
}

func TestSavingThroughALinkKeepsTheLinkAndThePermissions(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "plan.csv")
	must(t, os.WriteFile(target, nil, 0o600))
	must(t, os.Symlink(target, link))
	must(t, save(t.Context(), packed(t, "weight\n1\n", itemfile.Flags{}), link))
	info, err := os.Stat(target)
	must(t, err)
	if got := read(t, target); got != "weight,bin_id,rejected\n1,1,\n" || info.Mode().Perm() != 0o600 {
		t.Errorf("the target has %q, with the mode %v", got, info.Mode())
	}
}
