package itemfile_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

const (
	plain      = "id,tenant,weight\np1,Côte d'Ivoire,12.5\np2,acme,1234.5\np3,acme,2000\n"
	plainItems = "Côte d'Ivoire/p1/12.5 | acme/p2/1234.5 | acme/p3/2000"
)

func replace(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }

func encode(t *testing.T, to encoding.Encoding, text string) string {
	encoded, err := to.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestSameDataInEveryForm(t *testing.T) {
	forms := []reading{
		{name: "plain", file: plain, says: `size from "weight", id from "id", tenant from "tenant"`},
		{name: "semicolons", file: replace(",", ";")},
		{name: "tabs", file: replace(",", "\t")},
		{name: "bars", file: replace(",", "|")},
		{name: "spaces around", file: replace(",", " , ")},
		{name: "all quoted", file: `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`)},
		{name: "sep line", file: "sep=:\n" + replace(",", ":")},
		{name: "trailing separator", file: replace("\n", ",\n")},
		{name: "decimal commas", file: replace(",", ";", ".", ","), says: "decimal commas, as 12,5 on line 2"},
		{name: "quoted decimal commas", file: replace("12.5", `"12,5"`, "1234.5", `"1234,5"`)},
		{name: "thousands commas", file: replace("1234.5", `"1,234.5"`, "2000", `"2,000"`), says: "2,000 on line 4 is read as 2000"},
		{name: "thousands points", file: replace(",", ";", "12.5", "12,5", "1234.5", "1.234,5", "2000", "2.000")},
		{name: "thousands spaces", file: replace(",", ";", "12.5", "12,5", "1234.5", "1\u202f234,5", "2000", "2\u00a0000")},
		{name: "thousands apostrophes", file: replace("1234.5", "1’234.5", "2000", "2'000")},
		{name: "exponents", file: replace("12.5", "1.25E+01", "2000", "2e3")},
		{name: "wide digits", file: replace("12.5", "１２．５")},
		{name: "title", file: "Weight report, March\n\n" + plain, says: "skipped 1 line above the table"},
		{name: "details above", file: "Total weight,3247,\nRows,3,\n,,\n" + plain},
		{name: "title with commas", file: "Parcels, all\nBy plant, March\n" + replace(",", ";", "12.5", "12,5", "1234.5", "1234,5", "2000", "2000,0")},
		{name: "two-row header", file: "Parcel,,Weight\n" + plain},
		{name: "units row", file: replace("weight\n", "weight\n-,[name],kg\n"), says: "line 2 is read as part of the header"},
		{name: "total", file: plain + "Total,,3247\n", says: "1 row skipped as a total: line 5"},
		{name: "empty rows", file: "\n" + replace("\np2", "\n\n  \n,,\np2") + ",,\n\n"},
		{name: "CRLF", file: replace("\n", "\r\n")},
		{name: "CR", file: replace("\n", "\r")},
		{name: "no last line end", file: strings.TrimSpace(plain)},
		{name: "header spelling", file: replace("id,tenant,weight", " Item ID ,TENANT,Weight (Kilograms) ")},
		{name: "word in header", file: replace("weight", "grossWeight_kg")},
		{name: "decomposed accent", file: replace("ô", "o\u0302", "e d", "e\u00a0d")},
		{name: "UTF-8 mark", file: "\ufeff" + plain},
		{name: "UTF-16", file: encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(",", "\t", "\n", "\r\n"))},
		{name: "UTF-16 unmarked", file: encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain), choice: "--encoding utf-16be"},
		{name: "Windows-1252", file: encode(t, charmap.Windows1252, plain), advice: "--encoding windows-1252"},
		{name: "no header", file: replace("id,tenant,weight\n", ""), flags: itemfile.Flags{IDColumn: "1", TenantColumn: "2"}, says: "size from column 3"},
		{name: "names by flag", file: "Export\n" + replace("id,tenant,weight", "Nr,Kunde,Last"), flags: itemfile.Flags{IDColumn: "nr", TenantColumn: "Kunde", SizeColumn: "LAST"}},
		{name: "numbers by flag", file: "Export\n" + replace("id,tenant,weight", "Nr,Kunde,Last"), flags: itemfile.Flags{IDColumn: "1", TenantColumn: "2", SizeColumn: "3"}},
		{name: "JSON array", file: `[{"ID":"p1","Tenant":"Côte d'Ivoire","Weight":12.5},{"ID":"p2","Tenant":"acme","Weight":"1,234.5"},` + "\n" + `{"Weight":2e3,"ID":"p3","Tenant":" acme"}]`},
	}
	for i := range forms {
		forms[i].items = plainItems
	}
	check(t, forms)
}

func TestOneNumberALine(t *testing.T) {
	check(t, []reading{
		{name: "bare", file: "3\n0.5\n\n7\n", items: "1/3 | 2/0.5 | 3/7"},
		{name: "one", file: "3", flags: itemfile.Flags{Tenant: "acme"}, items: "acme/1/3"},
		{name: "any header", file: "minutes\n3\n", items: "1/3", says: `size from "minutes"`},
		{name: "decimal commas", file: "12,5\n3,25\n7\n", items: "1/12.5 | 2/3.25 | 3/7"},
		{name: "decimal commas under a header", file: "weight\n12,5\n3,25\n", items: "1/12.5 | 2/3.25"},
		{name: "comma in the header", file: "\"Weight, kg\"\n12,5\n3,25\n", items: "1/12.5 | 2/3.25"},
		{name: "or two columns", file: "12,5\n3,25\n", advice: "--decimal comma", items: "1/12.5 | 2/3.25"},
		{name: "settled as one", file: "12,5\n3,25\n", flags: itemfile.Flags{Decimal: "comma"}, items: "1/12.5 | 2/3.25"},
		{name: "settled as two", file: "12,5\n3,25\n", flags: itemfile.Flags{SizeColumn: "2"}, items: "1/5 | 2/25"},
		{name: "bad first line", file: "n/a\n3\nheavy, very\n4\n", items: "line 1: invalid | 2/3 | line 3: invalid | 4/4"},
		{name: "not placeable", file: "0\n-2\n1e13\n", items: "sent to be invalid | sent to be invalid | sent to be limit"},
	})
}

func TestAmbiguity(t *testing.T) {
	const twoSizes = "Net weight,Gross weight\n1,2\n"
	cyrillic := encode(t, charmap.Windows1251, "tenant,size\nМосква,1\n")
	check(t, []reading{
		{name: "1,234", file: "id;size\na;7\nb;1,234\n", choice: "--decimal comma", items: "a/7 | b/1.234"},
		{name: "1,234 quoted", file: "id,size\na,\"1,234\"\n", fails: "could be 1234 or 1.234"},
		{name: "1,234 settled", file: "id;size\na;1,234\n", flags: itemfile.Flags{Decimal: "point"}, items: "a/1234"},
		{name: "1.234 by semicolons", file: "id;size\na;1.234\n", fails: "could be 1.234 or 1234"},
		{name: "1.234 by commas", file: "id,size\na,1.234\n", items: "a/1.234", says: "read as 1.234, not 1234"},
		{name: "0,234", file: "id;size\na;1,234\nb;0,234\n", items: "a/1.234 | b/0.234"},
		{name: "settled by the volumes", file: "size;volume\n1,234;0,5\n", items: "1/1.234//0.5"},
		{name: "both marks", file: "id;size\na;1.5\nb;2,5\n", fails: `"1.5" on line 2 has a decimal point, but "2,5" on line 3`},
		{name: "one odd mark", file: "id;size\na;1.5\nb;2,5\nc;3.5\n", items: "a/1.5 | line 3: invalid | c/3.5", says: "the file's decimal point"},
		{name: "two sizes", file: twoSizes, advice: "--size-column 'Gross weight'", items: "1/2"},
		{name: "two sizes settled", file: twoSizes, flags: itemfile.Flags{SizeColumn: "gross_weight"}, items: "1/2"},
		{name: "size in words", file: "size,weight,weight unit\nXL,2,kg\n", items: "1/2"},
		{name: "other unit", file: "id,weight (kg)\na,2\n", flags: itemfile.Flags{SizeColumn: "weight (lb)"}, fails: "no such column"},
		{name: "no size", file: "name,price\nhat,2\n", fails: "choose one with --size-column"},
		{name: "no header, many numbers", file: "a,1,2\nb,3,4\n", choice: "--size-column 3", items: "1/2 | 2/4"},
		{name: "past the last column", file: "a,1\n", flags: itemfile.Flags{SizeColumn: "3"}, fails: "no such column"},
		{name: "same name twice", file: "group,size,Group\na,1,b\n", fails: "--group-column"},
		{name: "header line", file: "2023,2024\n1,2\n", flags: itemfile.Flags{HeaderLine: new(1), SizeColumn: "2024"}, items: "1/2"},
		{name: "ids ignored", file: "id,size\na,1\n", flags: itemfile.Flags{IDColumn: "none"}, items: "1/1"},
		{name: "Cyrillic code page", file: cyrillic, fails: `windows-1251: it reads "Москва"`},
		{name: "Japanese code page", file: encode(t, japanese.ShiftJIS, "tenant,size\nトヨタ,1\n"), fails: "--encoding"},
		{name: "code page settled", file: cyrillic, flags: itemfile.Flags{Encoding: "windows-1251"}, items: "Москва/1/1"},
	})
}

func TestBadRows(t *testing.T) {
	check(t, []reading{
		{name: "text", file: "id,weight\na,See weight\nb,\nc,12 apples\nd,NaN\ne,1\n", items: "line 2: invalid | line 3: invalid | line 4: invalid | line 5: invalid | e/1"},
		{name: "bad grouping", file: "id;size\na;1,2,3\nb;12 34\nc;0x10\n", items: "line 2: invalid | line 3: invalid | line 4: invalid"},
		{name: "no id", file: "id,size\n,1\nb,2\n", items: "line 2: invalid | b/2", says: "item_id is missing"},
		{name: "unquoted comma", file: "id,size\na,12,5\nb,2\n", items: "line 2: malformed | b/2", says: "3 cells and the table 2"},
		{name: "unquoted comma before an empty cell", file: "id,size,note\na,12,5,\nb,2,\n", items: "line 2: malformed | b/2"},
		{name: "short row", file: "id,size,group\na,1\nb,2,x\n", items: "a/1 | b/2/x", says: "1 row with fewer cells"},
		{name: "open quote", file: "id,size\n\"a,1\nb,2\nc\" d,3\n", items: `line 2: malformed | b/2 | c" d/3`},
		{name: "line break in a cell", file: "note,size\n\"a\n\"\"b\"\"\",1\nc,x\n", items: "1/1 | line 4: invalid"},
		{name: "padded with zero bytes", file: "id,size,group\na,1,Ulm\x00\n", items: "a/1/Ulm"},
		{name: "text formula", file: "id,size\n=\"007\",1\n", items: "007/1"},
		{name: "control character", file: "tenant,size\n\x1b[31ma,1\n", items: "line 2: invalid", says: `\x1b`},
		{name: "stray byte", file: "tenant,note,size\nCôte,\xe9,1\nC\xf4te,é,2\n", fails: "Line 2 is not UTF-8"},
		{name: "long line", file: "id,size\n" + strings.Repeat("x", 2<<20) + ",1\nb,2\n", fails: "1 MiB"},
		{name: "subtotals", file: "id,size\na,1\nb,2\nSubtotal,3\nc,4\nSubtotal,4\nTotal:,7\n", items: "a/1 | b/2 | c/4", says: "3 rows skipped"},
		{name: "a sum by chance", file: "group,size\nx,1\nx,1\n,2\n", items: "1/1/x | 2/1/x | 3/2", choice: "--totals keep"},
		{name: "a tenant named Total", file: "tenant,size\nShell,1\nBP,2\nTotal,7\n", choice: "--totals keep", items: "Shell/1/1 | BP/2/2 | Total/3/7"},
		{name: "a late word is no header", file: "a,1\nb,2\nc,weight unknown\nd,4\n", items: "1/1 | 2/2 | line 3: invalid | 4/4"},
		{name: "no tenant", file: "tenant,id,size\n,a,1\n", items: "a/1", says: `1 row with no tenant, given to "default"`},
		{name: "near names", file: "tenant,size\nacme,1\nAcme.,2\n", items: "acme/1/1 | Acme./2/2", says: `"acme" and "Acme." are different tenants`},
		{name: "quantity", file: "qty,size\n3,1\n", items: "1/1", choice: "--quantity-column none"},
		{name: "header only", file: "id,size\n"},
		{name: "empty", file: "\ufeff\n \n", fails: "it is empty"},
		{name: "binary", file: "\x00\x01\x02\x00\x00\x03\x04\x00", fails: "not text"},
		{name: "old workbook", file: "\xd0\xcf\x11\xe0\xa1", fails: "save it as .xlsx"},
	})
}
