package itemfile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

func merging(t *testing.T, ranges ...string) func(*excelize.File) error {
	return func(book *excelize.File) error {
		for _, cells := range ranges {
			from, to, _ := strings.Cut(cells, ":")
			must(t, book.MergeCell("Sheet1", from, to))
		}
		return nil
	}
}

func TestHeaderOfTwoRows(t *testing.T) {
	const shape = "Packing list\nParcel ID,Weight (lb),,Dimensions (cm),,\n,Net,Gross,L,W,H\na,1,2,60,40,30\n"
	check(t, []reading{
		{name: "German", file: "Karton;Gewicht;\n;Netto;Brutto\nA;240;260\n", fails: `"Gewicht Brutto"`},
		{name: "French, repeated", file: "Colis;Poids;Poids\nColis;net;brut\nA;240;260\n", fails: `"Poids brut"`},
		{name: "Spanish, settled", file: "id,Peso (g),\n,Neto,Bruto\nA,240,260\n", flags: flags{SizeColumn: "peso bruto", Unit: "kg"}, items: "A/0.26", says: "part of the header"},
		{name: "by the spanning name", file: "id,Weight,\n,Net,Gross\nA,240,260\n", flags: flags{SizeColumn: "Weight"}, fails: "--size-column"},
		{name: "qualifiers above", file: "id,Net,Gross\n,Weight,Weight\nA,240,260\n", fails: `"Gross Weight"`},
		{name: "with sides", file: shape, fails: `"Weight (lb) Gross"`},
		{
			name: "with sides, settled", file: shape, needs: itemfile.Needs{Sides: true},
			flags: flags{SizeColumn: "Gross", Unit: "oz", LengthUnit: "mm"}, items: "a/32 600x400x300", says: "skipped 1 line above",
		},
		{name: "and a row of units", file: "id,Weight,\n,Net,Gross\n,g,g\na,240,260\n", flags: flags{SizeColumn: "Gross", Unit: "kg"}, items: "a/0.26"},
		{
			name: "merged around the size", items: "a/5", says: `size from "Weight"`,
			file: workbook(t, merging(t, "A1:A2", "B1:B2", "C1:D1"), rows{{"id", "Weight", "Price"}, {nil, nil, "EUR", "USD"}, {"a", 5, 1, 2}}),
		},
		{name: "nested in JSON", file: `[{"id":"A","weight":{"net":240,"gross":260}}]`, fails: `"weight.gross"`},
		{name: "a bad first row is no header", file: "id,Weight,\na,heavy,\nb,2,\n", items: "line 2: invalid | b/2"},
		{name: "nor is one over Gross", file: "Weight report\nGross,id,Peso\n9,a,2\n", items: "a/2"},
		{name: "nor a remark", file: ",Weights in kg\nCity,item_id,Load (kg)\nUlm,a,2\n", items: "a/2"},
		{name: "nor a remark over Net", file: ",Weights in kg\nid,Net,Mass\na,1,2\n", items: "a/2"},
		{name: "nor two cells", file: "Packing list,March\nitem_id,Mass\na,2\n", items: "a/2"},
		{name: "a title is no header", file: "Weight report\nid,Weight\na,2\n", items: "a/2", says: `size from "Weight",`},
	})
}

func TestMergedCells(t *testing.T) {
	check(t, []reading{
		{
			name: "tenant and group", items: "acme/a/1/Ulm | acme/b/2/Ulm | acme/c/3 | acme/d/4/Jena",
			file: workbook(t, merging(t, "A2:A5", "D2:D3"), rows{{"tenant", "id", "Gewicht", "group"}, {"acme", "a", 1, "Ulm"}, {nil, "b", 2}, {nil, "c", 3}, {nil, "d", 4, "Jena"}}),
		},
		{
			name: "one carton with two lines", items: "a/9 | b/2", says: "part of the item above",
			file: workbook(t, merging(t, "A2:A3", "C2:C3"), rows{{"id", "Product", "Weight"}, {"a", "Soap", 9}, {nil, "Brush"}, {"b", "Comb", 2}}),
		},
		{
			name: "a weight is not doubled", items: "a/9 | line 3: invalid", says: "merged with the row above",
			file: workbook(t, merging(t, "B2:B3"), rows{{"id", "Weight"}, {"a", 9}, {"b"}}),
		},
		{
			name: "a title and a total", items: "a/1/Ulm | b/2/Ulm",
			file: workbook(t, merging(t, "A1:C2", "A4:A6"), rows{{"Weight list"}, {}, {"group", "id", "Weight"}, {"Ulm", "a", 1}, {nil, "b", 2}, {nil, "Summe", 3}}),
		},
	})
}

func TestWhichSheet(t *testing.T) {
	items := rows{{"id", "Weight"}, {"a", 10}, {"b", 20}}
	named := func(name string) func(*excelize.File) error {
		return func(book *excelize.File) error { return book.SetSheetName("Sheet1", name) }
	}
	var readings []reading
	for name, size := range map[string]string{"Summary": "Weight", "Übersicht": "Gesamtgewicht", "Résumé": "Poids", "Resumen": "Peso total", "Zones": "Total weight"} {
		readings = append(readings, reading{name: name, file: workbook(t, named(name), rows{{"Zone", size}, {"x", 30}}, items), items: "a/10 | b/20", says: "--sheet"})
	}
	check(t, append(readings, []reading{
		{name: "rates", file: workbook(t, nil, rows{{"Zone", "Rate per kg"}, {"x", 2}}, items), items: "a/10 | b/20"},
		{name: "only the summary is named", file: workbook(t, named("Totals"), rows{{"Weight"}, {30}}, rows{{"id", "Gross"}, {"a", 30}}), fails: "--size-column"},
		{name: "one needs a flag", file: workbook(t, nil, items, rows{{"Net weight", "Gross weight"}, {1, 2}}), fails: "--sheet"},
		{name: "none has items", file: workbook(t, nil, rows{{"Notes"}}, rows{{"id", "Load"}, {"a", 1}}), choice: "--size-column Load", items: "a/1"},
		{name: "items under a summary's name", file: workbook(t, named("Order summary"), items, rows{{"Pallet", "Weight"}, {"EUR", 25}}), fails: "--sheet"},
		{name: "one has only a header", file: workbook(t, nil, rows{{"id", "size", "reason"}}, items), items: "a/10 | b/20"},
		{name: "only a header, beside a table of weights", file: workbook(t, nil, rows{{"id", "weight"}}, rows{{"Pallet", "Weight"}, {"EUR", 25}}), fails: "--sheet"},
		{name: "the only sheet", file: workbook(t, named("Summary"), items), items: "a/10 | b/20"},
		{name: "a summary around a list", file: `{"total_weight":30,"parcels":[{"weight":10},{"weight":20}]}`, fails: `a list in "parcels"`},
	}...))
}

func TestQuotedLineBreaks(t *testing.T) {
	check(t, []reading{
		{name: "numbers within", file: "Poids,Note\n1,\"a\n2\n3,5\n4\"\n3,4\n", items: "1/1 | 2/3"},
		{name: "another separator within", file: "Weight,Note\n1,\"a;b\nc;1\nd;2\ne;3\nf;4\"\n", items: "1/1"},
		{name: "in the first cell", file: "Note,Peso\n\"a\nb\",1\n3,4\n", items: "1/1 | 2/4"},
		{name: "in the header", file: "\"Weight\n(kg)\",Zone\n1,2\n3,4\n", items: "1/1 | 2/3"},
		{name: "in a header's second cell", file: "Zone,\"Weight\n(kg)\"\n1,2\n3,4\n", items: "1/2 | 2/4"},
		{name: "in a list's header", file: "\"Gewicht\n(kg)\"\n1,2\n3,4\n", items: "1/1.2 | 2/3.4"},
		{name: "JSON within", file: "Weight,Note\n1,\"see\n{\"\"a\"\":1}\n\"\n3,x\n", items: "1/1 | 2/3"},
	})
}

// inflating returns a workbook whose sheet claims to unpack to so many bytes.
func inflating(t *testing.T, packed int, unpacked uint64) string {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	part, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, CompressedSize64: uint64(packed), UncompressedSize64: unpacked})
	must(t, err)
	_, err = part.Write(make([]byte, packed))
	must(t, err)
	must(t, archive.Close())
	return content.String()
}

func wideTable(columns, rows int) string {
	var text strings.Builder
	text.WriteString("weight")
	for i := 1; i < columns; i++ {
		fmt.Fprint(&text, ",Remark ", i)
	}
	return text.String() + strings.Repeat("\n1"+strings.Repeat(",7", columns-1), rows)
}

func TestLimits(t *testing.T) {
	check(t, []reading{
		{name: "the most columns", file: wideTable(16_384, 1), items: "1/1"},
		{name: "one more", file: wideTable(16_385, 1), fails: "16,385 columns, over the limit of 16,384"},
		{name: "a long header", file: strings.Repeat("x,", 1<<20) + "weight\n", fails: "over the limit of 1 MiB"},
		{name: "a long cell", file: "id,size\n" + strings.Repeat("x", 1<<20) + ",1\nb,2\n", fails: "line 2 is over the limit of 1 MiB"},
		{name: "inflated", file: inflating(t, 100, 1<<30+1), fails: "over the limit of 160 MiB"},
		{name: "inflated from little", file: inflating(t, 1000, 64<<20), fails: "not a whole .xlsx"},
	})
}
