package loadlist_test

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/test/teststack/shared"
)

func TestPageShowsMarkupAsText(t *testing.T) {
	const orders = "id,weight,group,tenant,<u>\n<script>,1,<img>,<a1>,</table>a\u202eb\n<i>,<em>,,,\n"
	page := read(t, saved(t, packed(t, orders, itemfile.Flags{Tenant: "x", FillDown: new(false)}, "bin_types", `[{"name":"<q>","cost":1}]`), "plan.html"))
	for _, tag := range []string{"script", "img", "a1", "u", "i", "em", "q"} {
		if strings.Contains(page, "<"+tag+">") || !strings.Contains(page, "&lt;"+tag+"&gt;") {
			t.Errorf("<%s> is not shown as text", tag)
		}
	}
	if !strings.Contains(page, `&lt;/table&gt;a\u202eb`) {
		t.Error("a change of direction is not shown as an escape")
	}
}

func TestChecklistHasWhatIsInTheBinAndRepeatsNoColumn(t *testing.T) {
	const orders = `{"item_id":"a","weight_kg":1,"product":"Tea"}
{"item_id":"b","weight_kg":2,"product":"Rice"}
{"item_id":"c","weight_kg":3,"product":"Salt"}
{"type":"cancel","item_id":"b"}
`
	overview, bin, _ := strings.Cut(read(t, saved(t, packed(t, orders, itemfile.Flags{}), "plan.html")), `<section class="bin"`)
	if want := "No. Item product Weight (kg) 1 a Tea 1 2 c Salt 3 Loaded by"; !strings.Contains(words(bin), want) {
		t.Errorf("the bin's page has %q, want %q in it", words(bin), want)
	}
	if want := "2 b cancelled line 4 cancels it"; !strings.Contains(words(overview), want) {
		t.Errorf("the overview lacks %q", want)
	}
}

func TestChecklistHasOneWeightAndTheFilesUnits(t *testing.T) {
	const orders = "id,Qty,Net weight,Weight,Unit,Dimensions (cm),Note\na,2,380,400,g,10x20x5,fragile\nb,1,1,2,kg,10x10x10,\n"
	list := packed(t, orders, itemfile.Flags{SizeColumn: "4", QuantityColumn: "2", Unit: "kilos"}, "max_volume", "9000")
	const want = "No. Item Dimensions (cm) Note Weight (kg) Volume (cm³) 1 a#1 10x20x5 fragile 0.4 1000"
	if got := words(read(t, saved(t, list, "plan.html"))); !strings.Contains(got, want) {
		t.Errorf("the page has %q, want %q in it", got, want)
	}
}

func words(markup string) string {
	return strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(markup, " ")), " ")
}

// Each group is one bin, with the most items that a layout of the page is meant to hold.
func TestChromiumPrintsAPageABin(t *testing.T) {
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		shared.Missing(t, "chromium on the PATH")
	}
	var orders strings.Builder
	orders.WriteString(`{"type":"configure","tenant":"piles","settings":{"algorithm":"3d","length":120,"width":80,"height":150,"max_open_bins":1,"max_volume":"off"}}` + "\n")
	bins := []struct {
		tenant               string
		items, length, width int
	}{{"bars", 1, 1, 1}, {"bars", 30, 1, 1}, {"bars", 92, 1, 1}, {"bars", 93, 1, 1}, {"piles", 15, 120, 80}, {"piles", 25, 120, 80}, {"piles", 42, 120, 80}, {"piles", 43, 120, 80}, {"piles", 46, 30, 20}}
	const continued = 2 // for the bin of 93 items, and the pile of 43 stages
	for group, bin := range bins {
		for i := range bin.items {
			fmt.Fprintf(&orders, `{"tenant":%q,"group":"%d","item_id":"P%d%03d","product":"Tinned beans","size":1.5,"volume":1,"length":%d,"width":%d,"height":3}`+"\n",
				bin.tenant, group, group, i, bin.length, bin.width)
		}
	}
	const wordyBins = 2 // whose rows would wrap, and overrun the page, in normal type
	for group, items := range [wordyBins]int{16, 23} {
		for i := range items {
			fmt.Fprintf(&orders, `{"tenant":"words","group":"%d","item_id":"W%d%03d","size":1.5,"volume":1,"product":%q,"note":%q}`+"\n", group, group, i,
				"Tinned beans in tomato sauce, 24 tins of 400 g", "Keep dry, and ring the bell at the gate on Monday")
		}
	}
	path := saved(t, packed(t, orders.String(), itemfile.Flags{}, "capacity", "500", "max_volume", "500"), "plan.html")

	command := exec.CommandContext(t.Context(), chromium, "--headless", "--no-sandbox", "--disable-background-networking", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+t.TempDir(), "--no-pdf-header-footer", "--print-to-pdf="+path+".pdf", path)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if got, want := len(regexp.MustCompile(`/Type /Page\b`).FindAllString(read(t, path+".pdf"), -1)), 1+len(bins)+wordyBins+continued; got != want {
		t.Errorf("printed %d pages, want %d", got, want)
	}
}

func TestASheetGoesByTheBinsOwnType(t *testing.T) {
	const types = `[{"name":"lorry","cost":9},{"name":"van","cost":5,"capacity":2800,"length":20,"width":60,"height":40}]`
	list := packed(t, "id,weight,length,width,height\na,1400,60,20,20\n", itemfile.Flags{}, "capacity", "3500", "algorithm", "3d",
		"length", "100", "width", "100", "height", "100", "rotation", "none", "bin_types", types)
	page := read(t, saved(t, list, "plan.html"))
	for _, want := range []string{"1400 of 2800 50.0% full", "20 of 40 on 60 × 20", "Volume 50.0% full", "with its length along y"} {
		if !strings.Contains(words(page), want) {
			t.Errorf("the page has %q, want %q in it", words(page), want)
		}
	}
	alone := packed(t, "id,weight,length,width,height\na,1400,60,20,20\n", itemfile.Flags{}, "capacity", "2800", "algorithm", "3d",
		"length", "60", "width", "20", "height", "40", "rotation", "none")
	pile := regexp.MustCompile(`<svg class="pile".*?</svg>`)
	if got := pile.FindString(page); got == "" || got != pile.FindString(read(t, saved(t, alone, "plan.html"))) {
		t.Error("the picture is not that of a bin with the type's sides")
	}
	if got, want := sheet(t, saved(t, list, "plan.xlsx"), "2"), "F:1400 G:2800 H:50 I:50"; !strings.Contains(got, want) {
		t.Errorf("the sheet of bins is\n%swant %s in it", got, want)
	}
}

func TestSmallItemsGetDrawingsInWhichTheirNumbersCanBeRead(t *testing.T) {
	for side, want := range map[int]string{200: `class="stages across-3"`, 60: `class="steps of-2"`, 30: `class="steps of-1"`} {
		var rows strings.Builder
		rows.WriteString("id,weight,length,width,height\n")
		for i := range 15 {
			fmt.Fprintf(&rows, "item%d,1,%d,%d,30\n", i, side, side)
		}
		list := packed(t, rows.String(), itemfile.Flags{}, "capacity", "500", "algorithm", "3d", "length", "1200", "width", "800", "height", "30")
		if !strings.Contains(read(t, saved(t, list, "plan.html")), want) {
			t.Errorf("with sides of %d, the page lacks %s", side, want)
		}
	}
}
