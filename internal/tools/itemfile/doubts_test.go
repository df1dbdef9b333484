package itemfile_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

var pile = itemfile.Needs{Sides: true}

func TestQuantitiesThatNoFlagNames(t *testing.T) {
	const three = "1#1/5 | 1#2/5 | 2#1/6"
	checkFormats(t, []reading{
		{name: "Polish", file: "Towar|Ilość|Waga (kg) / a|2|5 / b|1|6", advice: "--quantity-column Ilość", items: three},
		{name: "Chinese", file: "品名|箱数|每箱毛重(kg) / a|2|5 / b|1|6", advice: "--quantity-column 箱数", items: three},
		{name: "an unknown language", file: "Prece|Skaits|Svars (kg) / a|2|5 / b|1|6", advice: "--quantity-column Skaits", items: three},
		{name: "by its cells", file: "Goods|Lot|Weight / a|2 pcs|5 / b|1 pc|6", advice: "--quantity-column Lot", items: three},
		{name: "by a product", file: "Goods|Lot|Weight|Price|Value / a|2|5|7|14 / b|3|6|4|12", advice: "--quantity-column Lot", items: three + " | 2#2/6 | 2#3/6"},
		{name: "cartons before pieces", file: "Goods|Pcs/Ctn|Total Qty|Ctns|G.W./Ctn / a|24|48|2|5 / b|12|12|1|6", advice: "--quantity-column Ctns", items: three},
		{name: "pieces for a piece's weight", file: "Goods|Cartons|Qty|Unit weight / a|7|2|5 / b|9|1|6", advice: "--quantity-column Qty", items: three},
		{name: "a line's weight", file: "Goods|Qty|Total weight / a|2|10 / b|1|6", advice: "--quantity-column Qty --size-per row", items: three},
		{name: "both weights", file: "Goods|Qty|Unit weight|Total weight / a|2|5|10 / b|1|6|6", advice: "--size-column 'Unit weight' --quantity-column Qty", items: three},
		{name: "proved by a total", file: "Ware|Kolli|Brutto kg / a|2|10 / b|1|6 / Summe|3|16", flags: flags{QuantityColumn: "Kolli"}, advice: "--size-per row", items: three},
		{name: "ranges", file: "Colis n°|Poids par colis / 1 à 2|5 / 3|6", advice: "--quantity-column 'Colis n°'", items: three},
		{name: "ranges with letters", file: "C/NO|Weight / C1~C2|5 / C3|6", advice: "--quantity-column C/NO", items: three},
		{name: "ranges in any language", file: "Kastes|Weight / 1-2|5 / 3-3|6", advice: "--quantity-column Kastes", items: three},
		{name: "ranges in two columns", file: "Ctn from|Ctn to|Weight / 1|2|5 / 3|3|6", advice: "--quantity-column 'Ctn from'", items: three},
		{name: "a range in another numbering", file: "Kartonnummer|Gewicht je Karton / 101-102|5 / 103|6", advice: "--quantity-column Kartonnummer", items: three},
		{name: "Finnish", file: "Tuote|Lukumäärä|Paino / a|2|5 / b|1|6", advice: "--quantity-column Lukumäärä", items: three},
		{name: "a bare number", file: "Goods|Number|Weight / a|2|5 / b|1|6", advice: "--quantity-column Number", items: three},
		{name: "beside a weight for each", file: "Goods|Kegs|Weight each / a|2|5 / b|1|6", advice: "--quantity-column Kegs", items: three},
		{name: "ranges with a slash", file: "Marks|Weight / 1/2|5 / 3|6", advice: "--quantity-column Marks", items: three},
		{name: "ranges out of so many", file: "Box No|Weight / 1 through 2 of 3|5 / 3/3|6", advice: "--quantity-column 'Box No'", items: three},
		{name: "one huge count", file: "Goods|Qty|Weight / a|12000000|5 / b|2|6", choice: "--quantity-column none", items: "1/5 | 2/6"},
		{name: "huge counts of weighed pieces", file: "Goods|Qty|Unit weight / a|9000000|5 / b|9000000|6", choice: "--quantity-column none", items: "1/5 | 2/6"},

		{name: "consignments", file: "Goods|Qty|Weight / a|9000000|5 / b|9000000|6", items: "1/5 | 2/6", says: "more items than a file may have"},
		{name: "numbered rows", file: "No.|Weight / 4|5 / 9|6", items: "1/5 | 2/6"},
		{name: "one of so many", file: "Box|Weight / 1/2|5 / 2/2|6", items: "1/5 | 2/6"},
		{name: "a word beside days", file: "Carrier|Lead time|Weight / UPS|1-3|5 / DHL|1-3|6", items: "1/5 | 2/6"},
		{name: "days are no range of cartons", file: "Goods|Lead time|Weight / a|1-3|5 / b|1-3|6", items: "1/5 | 2/6"},
		{name: "contents", file: "Karton|Stück pro Karton|Gewicht / a|24|5 / b|12|6", items: "1/5 | 2/6"},
		{name: "contents by other words", file: "Caja|Uds/caja|Case pack|Inner qty|Pack size|Peso / a|24|6|3|2|5 / b|12|6|3|2|6", items: "1/5 | 2/6"},
		{name: "a numbered carton's pieces", file: "Box No.|Pcs|Gross weight / 1|24|5 / 2|12|6", items: "1/5 | 2/6"},
		{
			name: "a shop's stock", items: "1/5 | 2/6",
			file: "SKU|Stock|Variant Inventory Qty|Qty on hand|min_sale_qty|Low stock amount|Position|Published|Year|Reviews|Weight (kg) / a|9|9|9|2|3|4|1|2020|17|5 / b|8|8|8|2|3|7|0|2021|3|6",
		},
	})
}

func TestCountsByTheirSigns(t *testing.T) {
	var readings []reading
	for _, name := range []string{"Coils", "Koli Adedi", "NOP", "To ship", "Units despatched", "Boxes to load", "# of HUs", "Kollin", "x"} {
		readings = append(readings, reading{
			name: name, file: "Goods|" + name + "|Weight / a|2|5 / b|1|6", choice: "--quantity-column " + cli.ShellWords([]string{name}), items: "1#1/5 | 1#2/5 | 2#1/6",
		})
	}
	for name, file := range map[string]string{
		"lead times that follow on": "sku|Lead time|Weight / a|1-3|5 / b|4-6|6",
		"the goods' value":          "sku|Items value|Weight / a|30|5 / b|45|6",
		"a zone":                    "sku|Zone|Weight / a|4|5 / b|2|6",
		"a number after the weight": "sku|Weight|RRP / a|5|25 / b|6|12",
		"one of many numbers":       "sku|Brand|Rim|Weight|Noise / a|x|17|5|71 / b|y|16|6|68",
		"what a carton holds":       "Carton|Packing Qty|G.W. / A1|24|5 / A2|12|6",
	} {
		readings = append(readings, reading{name: name, file: file, items: "1/5 | 2/6"})
	}
	counted := flags{QuantityColumn: "2"}
	checkFormats(t, append(readings, []reading{
		{name: "in the goods' names", file: "Goods|Weight each / 2 x Oil|5", choice: "--quantity-column Goods", items: "1#1/5 | 1#2/5"},
		{name: "an unknown name after the weight", file: "id|Weight|Mult / a|5|2 / b|6|1", advice: "--quantity-column Mult", items: "a#1/5 | a#2/5 | b#1/6"},
		{name: "a plural in a wide table", file: "Tins|Maker|Colour|Finish|Price|Weight / 2|a|red|matt|9|5 / 1|b|blue|silk|8|6", advice: "--quantity-column Tins", items: "1#1/5 | 1#2/5 | 2#1/6"},
		{name: "rising ranges under an unknown name", file: "Kolo|Weight / 11-12|5 / 13|6", advice: "--quantity-column Kolo", items: "1#1/5 | 1#2/5 | 2#1/6"},
		{name: "a packing quantity", file: "Goods|Packing Qty|G.W. / a|24|5", advice: "--quantity-column none", items: "1/5"},
		{name: "a word beside the weight", file: "Goods|Qty|Peso partida / a|2|10", flags: counted, choice: "--size-per row", items: "1#1/5 | 1#2/5"},
		{name: "a gross weight of cartons", file: "Goods|Ctns|G.W. / a|2|10", flags: counted, choice: "--size-per row", items: "1#1/5 | 1#2/5"},
		{name: "multiples of the quantity", file: "Goods|Qty|Weight / a|7|87.5 / b|13|123.5", flags: counted, fails: "a multiple of the quantity"},
		{name: "a dozen's weight", file: "Goods|Qty|Weight per dozen / a|24|3", flags: counted, fails: `"dozen" is not understood`},
		{name: "a product's weight", file: "Goods|Qty|Product weight / a|2|5", flags: counted, items: "1#1/5 | 1#2/5"},
		{name: "sums by pallet", file: "Goods|Weight / Rice|1 / Salt|2 / Pallet 1|3", advice: "--totals skip", items: "1/1 | 2/2"},
	}...))
}

func TestWordsInAUnit(t *testing.T) {
	var readings []reading
	for _, name := range []string{"Weight (000 kg)", "Poids (milliers de kg)", "Gewicht in Tsd. kg", "weight_1000_kg", "Peso (miles de kg)", "Weight (kg x1000)", "Weight kg thousands", "Vekt tusen kg"} {
		readings = append(readings, reading{name: name, file: "id|" + name + " / a|2", flags: inKilograms, advice: "--size-unit t", items: "a/2000"})
	}
	for _, name := range []string{"Weight (100 kg)", "Weight (tūkst. kg)", "Weight in stones", "Gewicht (dz)", "Weight (kg/lb)", "Weight (10kg)", "Weight, hundreds of kg", "Weight mln kg", "Weight cwt", "weight_stone", "Peso q.li", "Weight maunds", "Weight kg ribu", "Weight (100 thousand kg)"} {
		readings = append(readings, reading{name: name, file: "id|" + name + " / a|2", flags: inKilograms, fails: "is not understood"})
	}
	for _, name := range []string{"Weight (kg, gross)", "Weight (kg/ctn)", "Weight (approx. kg)", "Weight incl. packaging (kg)", "Weight (kg) [required]", "Gewicht (brutto)", "Weight in transit (kg)", "Weight (in kg)", "Waga w kg", "Peso a collo"} {
		readings = append(readings, reading{name: name, file: "id|" + name + " / a|2", flags: inKilograms, items: "a/2"})
	}
	checkFormats(t, append(readings, []reading{
		{name: "a multiple by flag", file: "id|Weight (100 kg) / a|2", flags: flags{Unit: "kg", SizeUnit: "100kg"}, items: "a/200"},
		{name: "tons", file: "id|Weight (tons) / a|2", flags: flags{Unit: "lb"}, choice: "--size-unit 2000lb", items: "a/4000"},
		{name: "megagrams", file: "id|Weight (Mg) / a|2", flags: inKilograms, choice: "--size-unit t", items: "a/2000"},
		{name: "milligrams", file: "id|Weight (Mg) / a|2000", flags: inKilograms, choice: "--size-unit 0.001g", items: "a/0.002"},
		{name: "two units", file: "id|Weight (g)|Weight unit / a|1800|kg", flags: inKilograms, advice: "--unit-column none", items: "a/1.8"},
		{name: "a shop's grams", file: "Handle|Variant Grams|Variant Price|Variant Weight Unit / a|1800|9|kg / b|250|9|lb", flags: inKilograms, items: "1/1.8 | 2/0.25"},
		{name: "a tare", file: "id|Net weight|Tare / a|10|2", advice: "--remainder-column Tare", items: "a/12"},
	}...))
	check(t, []reading{{name: "in a footnote", file: "id,Weight*\na,2\n* in tonnes,\n", flags: inKilograms, advice: "--size-unit t", items: "a/2000 | line 3: invalid"}})
	check(t, []reading{{name: "in a title", file: "All weights in grams\nid,Weight\na,400\n", flags: inKilograms, advice: "--size-unit g", items: "a/0.4"}})
}

func TestSidesInOneCell(t *testing.T) {
	var readings []reading
	for _, cell := range []string{
		"60X40X30.5", "60 cm x 40 cm x 30.5 cm", "60*40*30.5CM", "60/40/30.5", "60 - 40 - 30.5", "60 by 40 by 30.5", "60х40х30.5 см", "60 40 30.5", "60; 40; 30.5",
		"L60 W40 H30.5", "H: 30.5 x L: 60 x B: 40", "60L x 40W x 30.5H", "30.5H 40W 60L cm", "60 x 40 x 30 1/2", "60 x 40 x 30½", "60×40×30.5 (cm)", "cm 60x40x30.5",
		"L 60 cm, W 40 cm, H 30.5 cm", "60(L)x40(W)x30.5(H)", "600mm x 40cm x 0.305m", "approx. 60 x 40 x 30.5", "L60xW40xH30.5cm", "Length 60 Width 40 Height 30.5",
		"30.5 x 60 x 40 cm (HxLxW)", "LxWxH: 60x40x30.5", "60 x 40 x h.30.5 cm", "60 x H30.5 x 40", "Alt 30.5 x Larg 40 x Comp 60", "A30.5 x L40 x C60", "高30.5 长60 宽40",
	} {
		readings = append(readings, reading{name: cell, file: "id|Weight|Dimensions / a|5|" + cell, needs: pile, flags: flags{LengthUnit: "cm"}, items: "a/5 60x40x30.5"})
	}
	checkFormats(t, append(readings, []reading{
		{name: "inches", file: `id|Weight|Size / a|5|12 1/2"L x 9-3/4"W x 4"H`, needs: pile, items: "a/5 12.5x9.75x4"},
		{name: "the heading's order", file: "id|Weight|H x L x W (mm) / a|5|3x1x2", needs: pile, items: "a/5 1x2x3"},
		{name: "double primes", file: "id|Weight|Size / a|5|12½″ × 9¾″ × 4″", needs: pile, flags: flags{LengthUnit: "in"}, items: "a/5 12.5x9.75x4"},
		{name: "feet and inches", file: `id|Weight|Size / a|5|2' 6" x 1' x 4"`, needs: pile, flags: flags{LengthUnit: "in"}, items: "a/5 30x12x4"},
		{name: "a Portuguese order", file: "id|Peso|Medidas (A x L x C) / a|5|3x2x1", needs: pile, items: "a/5 1x2x3"},
		{name: "Italian columns", file: "id|Peso|L|A|P / a|5|1|3|2", needs: pile, items: "a/5 1x2x3"},
		{name: "Spanish columns", file: "id|Peso|L|A|H / a|5|1|2|3", needs: pile, items: "a/5 1x2x3"},
		{name: "an unknown name", file: "id|Weight|Izmēri / a|5|1x2x3", needs: pile, items: "a/5 1x2x3"},
		{name: "a date is no box", file: "id|Weight|Sent / a|5|12/10/24", needs: pile, fails: "--length-column"},
		{name: "a roll is no box", file: "id|Weight|Dimensions / a|5|Ø30x40 / b|5|1x2x3", needs: pile, items: "line 2: invalid | b/5 1x2x3"},
		{name: "a part's height", file: "id|Weight|Length|Width|Seat height / a|5|1|2|3", needs: pile, choice: "--height-column 'Seat height'", items: "a/5 1x2x3"},
		{name: "a girth", file: "id|Weight|Length + girth|Length|Width|Height / a|5|11|1|2|3", needs: pile, items: "a/5 1x2x3"},
		{name: "goods and carton", file: "id|Weight|L|W|H|Carton size / a|5|1|2|3|4x5x6", needs: pile, choice: "--length-column 'Carton size'", items: "a/5 4x5x6"},
	}...))
}

func TestLimitsOnHandling(t *testing.T) {
	var readings []reading
	for name, cells := range map[string][2]string{
		"Stackable": {"no", "yes"}, "Stapelbar": {"0", "1"}, "Fragile": {"x", ""}, "do_not_stack": {"TRUE", "FALSE"}, "Gerbable": {"non", "oui"},
		"Remarks": {"Do not stack!", "call first"}, "Hinweis": {"nicht stapelbar", ""}, "Handling": {"top load only", "standard"}, "stackability": {"non_stackable", "stackable"},
	} {
		file := "id|Weight|L|W|H|" + name + " / a|5|1|2|3|" + cells[0] + " / b|5|1|2|3|" + cells[1]
		readings = append(readings,
			reading{name: name, file: file, needs: pile, advice: "--max-load-column " + name, items: "a/5 1x2x3 max 0 | b/5 1x2x3"},
			reading{name: name + " by weight alone", file: file, items: "a/5 | b/5"})
	}
	const start = "id|Weight|L|W|H|"
	turning := itemfile.Needs{Sides: true, Turns: true}
	checkFormats(t, append(readings, []reading{
		{name: "all stackable", file: start + "Stackable / a|5|1|2|3|yes", needs: pile, items: "a/5 1x2x3"},
		{name: "yes or no in an unknown language", file: start + "Kraunamas / a|5|1|2|3|no / b|5|1|2|3|yes", needs: pile, fails: "name it Stackable, Fragile or Upright"},
		{name: "yes or no on other matters", file: start + "Gift|Hazmat / a|5|1|2|3|no|Y / b|5|1|2|3|yes|N", needs: pile, items: "a/5 1x2x3 | b/5 1x2x3"},
		{name: "layers", file: start + "Max layers / a|5|1|2|3|3", needs: pile, advice: "--max-load-column 'Max layers'", items: "a/5 1x2x3 max 10"},
		{name: "a load above", file: start + "Carga superior / a|5|1|2|3|40", needs: pile, items: "a/5 1x2x3 max 40"},
		{name: "a load in German", file: start + "Belastung oben / a|5|1|2|3|40", needs: pile, items: "a/5 1x2x3 max 40"},
		{name: "what it carries", file: start + "Can carry / a|5|1|2|3|40", needs: pile, advice: "--max-load-column 'Can carry'", items: "a/5 1x2x3 max 40"},
		{name: "other tops and supports", file: start + "Top seller|Support phone|Top speed / a|5|1|2|3|no|5551234|40", needs: pile, items: "a/5 1x2x3"},
		{name: "a strength", file: start + "Crush strength (kg) / a|5|1|2|3|40", needs: pile, items: "a/5 1x2x3 max 40"},
		{name: "an unknown weight", file: "id|Weight (kg)|L|W|H|Slodze (kg) / a|5|1|2|3|40", flags: flags{SizeColumn: "Weight"}, needs: pile, choice: "--max-load-column 'Slodze (kg)'", items: "a/5 1x2x3 max 40"},
		{name: "a height is no load", file: start + "Max stack height / a|5|1|2|3|90", needs: pile, fails: "add a column max_load"},
		{name: "a word beside the loads", file: start + "max_load|Stackable / a|5|1|2|3||no / b|5|1|2|3|9|yes", needs: pile, items: "a/5 1x2x3 max 0 | b/5 1x2x3 max 9"},
		{name: "a product's name", file: start + "Product / a|5|1|2|3|Stacking chair / b|5|1|2|3|Tank top, no sleeves", needs: pile, items: "a/5 1x2x3 | b/5 1x2x3"},
		{name: "remarks on other matters", file: start + "Note / a|5|1|2|3|No support needed / b|5|1|2|3|No lift to top floor", needs: pile, items: "a/5 1x2x3 | b/5 1x2x3"},
		{name: "turning", file: start + "Rotatable / a|5|1|2|3|no / b|5|1|2|3|yes", needs: turning, advice: "--upright-column Rotatable", items: "a/5 1x2x3 upright | b/5 1x2x3"},
		{name: "turning in a remark", file: start + "Note / a|5|1|2|3|Glass, this side up", needs: turning, advice: "--max-load-column Note --upright-column Note", items: "a/5 1x2x3 upright max 0"},
		{name: "spinning", file: start + "Rotatable / a|5|1|2|3|no", needs: itemfile.Needs{Sides: true, Spins: true}, advice: "--upright-column Rotatable", items: "a/5 1x2x3 upright"},
		{name: "nothing is tilted", file: start + "Tiltable / a|5|1|2|3|no", needs: itemfile.Needs{Sides: true, Spins: true}, items: "a/5 1x2x3"},
		{name: "nothing is turned", file: start + "Rotatable / a|5|1|2|3|no", needs: pile, items: "a/5 1x2x3"},
	}...))
}

func TestDittoMarksAndErrors(t *testing.T) {
	var readings []reading
	for _, mark := range []string{"〃", "''", "-do-", "dito", "idem", "”", "同上", "s.o.", "as before"} {
		readings = append(readings, reading{name: mark, file: "group|Weight / Ulm|1 / " + mark + "|2", items: "1/1/Ulm | 2/2/Ulm"})
	}
	checkFormats(t, append(readings, []reading{
		{name: "an unknown mark", file: "group|Weight / Ulm|1 / ⇡|2", advice: "--fill-down", items: "1/1/Ulm | 2/2/Ulm"},
		{name: "a country", file: "group|Weight / DE|1 / DO|2", items: "1/1/DE | 2/2/DO"},
		{name: "an error in German", file: "group|Weight / Ulm|1 / #BEZUG!|2", advice: "--error-cells reject", items: "1/1/Ulm | line 3: invalid"},
		{name: "an error that is not read", file: "Note|Weight / #N/A|1", items: "1/1"},
	}...))
}

func TestDittoMarksTypedByHand(t *testing.T) {
	const items = "1/1/Ulm | 2/2/Ulm | 3/3/Ely | 4/4/Ely"
	check(t, []reading{
		{name: "first", file: "group,Weight\nUlm,1\n\",2\nEly,3\n\",4\n", items: items},
		{name: "last", file: "Weight,group\n1,Ulm\n2,\"\n3,Ely\n4,\"\n", items: items},
		{name: "a value between line breaks", file: "Weight,Note\n1,\"\n2,x\n\"\n3,y\n", items: "1/1 | 2/3"},
	})
}

func TestEachFaultHasItsOwnCause(t *testing.T) {
	const content = "id,Weight,L,W,H\na,,1,2,3\nb,5,,2,3\nc,x,1,2,3\nd,5,1,x,3\ne,5,1,2,3,4\nf,\"5,1,2,3\ng,y,1,2,3\n"
	file, err := itemfile.OpenBytes(t.Context(), "test", []byte(content), flags{}, itemfile.For(pile))
	must(t, err)
	defer file.Close()
	causes := map[string]string{}
	for r, err := range file.Records(t.Context()) {
		must(t, err)
		causes[r.Problem.Cause] += fmt.Sprint(r.Line)
	}
	if got := slices.Sorted(maps.Values(causes)); !slices.Equal(got, []string{"2", "3", "48", "5", "6", "7"}) {
		t.Errorf("the lines by cause are %q", causes)
	}
}

func TestMergedCartons(t *testing.T) {
	sheet := rows{{"Carton No", "Part", "Qty", "Weight"}, {"K1", "a", 2, 1}, {nil, "b", 3, 2}, {"K2", "c", 1, 4}}
	check(t, []reading{
		{name: "with quantities", file: workbook(t, merging(t, "A2:A3"), sheet), flags: flags{QuantityColumn: "Qty"}, advice: "--merged-rows join", items: "1#1/8 | 3#1/4"},
	})
}

func TestWorkbookThatWouldTakeTooMuchMemory(t *testing.T) {
	wide := workbook(t, func(book *excelize.File) error { return book.MergeCell("Sheet1", "A1", "B1") }, rows{{"size"}, {1}})
	for name, sheet := range map[string]string{
		"a cell at the end of every row": "<sheetData>" + strings.Repeat(`<row><c r="XFD1"/></row>`, 200) + "</sheetData>",
		"a merged range of everything":   `<sheetData/><mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>`,
	} {
		original, err := zip.NewReader(strings.NewReader(wide), int64(len(wide)))
		must(t, err)
		var content bytes.Buffer
		archive := zip.NewWriter(&content)
		for _, part := range original.File {
			if part.Name != "xl/worksheets/sheet1.xml" {
				must(t, archive.Copy(part))
			}
		}
		part, err := archive.Create("xl/worksheets/sheet1.xml")
		must(t, err)
		_, err = io.WriteString(part, "<worksheet>"+sheet+"</worksheet>")
		must(t, errors.Join(err, archive.Close()))
		check(t, []reading{{name: name, file: content.String(), fails: "over the limit of 2,000,000 cells"}})
	}
}

func TestStopHasACommandForEachReading(t *testing.T) {
	_, _, err := read(t.Context(), "Qty,Net weight,Gross weight,Note\n2,1,3,x\n", flags{})
	var commands []string
	for _, part := range strings.Split(fmt.Sprint(err), "run:\n\n  ")[1:] {
		commands = append(commands, strings.Split(part, "\n")[0])
	}
	const gross = "--size-column 'Gross weight' --quantity-column "
	if want := []string{"--size-column 'Net weight'", gross + "none", gross + "Qty --size-per row", gross + "Qty"}; !slices.Equal(commands, want) {
		t.Errorf("the commands are %q", commands)
	}
}

// The command with which a stop ends must reach the program unchanged.
func TestStopEndsWithACommandForAShell(t *testing.T) {
	typed := []string{"printf", `%s\n`, "it's $HOME.csv", "--", "*"}
	_, _, err := read(t.Context(), "id,\"Qty `x` \"\"a\"\" $y\",weight\na,2,1\n", flags{}, itemfile.Asking(cli.Streams{Command: typed}))
	lines := strings.Split(fmt.Sprint(err), "\n")
	got, err := exec.CommandContext(t.Context(), "sh", "-c", lines[len(lines)-1]).Output()
	if want := "it's $HOME.csv\n--quantity-column\nQty `x` \"a\" $y\n--\n*\n"; err != nil || string(got) != want {
		t.Errorf("%s gave %q and error %v", lines[len(lines)-1], got, err)
	}
}

func TestOrders(t *testing.T) {
	lines := func(content string, with flags, order itemfile.OrderFlags) (shown []string) {
		file, err := itemfile.OpenBytes(t.Context(), "test", []byte(content), with, itemfile.AsOrders(order))
		must(t, err)
		defer file.Close()
		for r, err := range file.Records(t.Context()) {
			must(t, err)
			shown = append(shown, fmt.Sprint(r.Order, " ", r.ItemID, " ", r.Quantity, " ", r.Size, r.Box.Sides, r.Priority, r.Stop, r.Up, r.Problem != nil))
		}
		return shown
	}
	got := lines("Order,id,Qty,Total weight,Dims,Prio,Drop,up\nA7,mug,4,10,1x2x3,5,2,HW\nA7,tin,1,2,4x5x6,,,\nA8,jar,1,2,4x5x6,high,,\n",
		flags{QuantityColumn: "Qty", SizePer: "row"}, itemfile.OrderFlags{OrderColumn: "Order", PriorityColumn: "Prio", StopColumn: "Drop"})
	if want := []string{"A7 mug 4 2.5 {1 2 3} 5 2 [height width] false", "A7 tin 1 2 {4 5 6} 0 0 [] false", "A8 jar 1 2 {4 5 6} 0 0 [] true"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := lines("id,length,width,height\nshelf,40,30,20\n", flags{}, itemfile.OrderFlags{}); !slices.Equal(got, []string{" shelf 1 0 {40 30 20} 0 0 [] false"}) {
		t.Errorf("with no weights, got %q", got)
	}
}

func TestCatalogue(t *testing.T) {
	for content, want := range map[string]string{
		"Name,Length (mm),Width (mm),Height (mm),Capacity (kg),Tare (kg),Cost\nmailer,330,250,30,2,0.06,0.22\n":           `[{"name":"mailer","cost":0.22,"capacity":2000,"length":33,"width":25,"height":3,"tare":60}]`,
		"Karton;Innenmaße (mm);Außenmaße (mm);Max. Gewicht (kg);Preis;Bestand\nS;300x200x100;310x210x110;7,5;0,40 €;12\n": `[{"name":"S","cost":0.4,"capacity":7500,"length":30,"width":20,"height":10,"count":12,"outer_length":31,"outer_width":21,"outer_height":11}]`,
		"name,cost,capacity,flaps\nS,1,5,4\n": `"flaps" is not understood`,
	} {
		given := cli.SettingFlags{BinTypes: filepath.Join(t.TempDir(), "types.csv")}
		must(t, os.WriteFile(given.BinTypes, []byte(content), 0o600))
		settings := event.DefaultSettings()
		err := itemfile.ReadBinTypes(t.Context(), &given)
		if err == nil {
			err = given.ApplyIn(cli.Units{measure.Weight: measure.Weight.Named("g"), measure.Length: measure.Length.Named("cm")}, settings.Set)
		}
		if got := fmt.Sprint(settings.Get("bin_types"), err); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestColouredEmptyCellIsNoColumn(t *testing.T) {
	file, err := itemfile.Open(t.Context(), "testdata/cases/coloured-empty-cell-in-last-column.xlsx", nil, flags{})
	must(t, err)
	defer file.Close()
	if got := file.Headings(); !slices.Equal(got, []string{"id", "weight"}) {
		t.Errorf("it has %d columns", len(got))
	}
}
