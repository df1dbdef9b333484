package itemfile_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/stowage/stowage/event"
)

func TestMixedUnits(t *testing.T) {
	var readings []reading
	for name, file := range map[string]string{
		"cells":                "id|Weight / a|400 grams / b|12.5 KGS. / c|2lbs",
		"German cells":         "id|Gewicht / a|400 Gramm / b|0.0125 t / c|1 lb 16 Unzen",
		"French cells":         "id|Poids / a|400 grammes / b|12 kg 500 g / c|2 livres",
		"Spanish cells":        "id|Peso / a|400 gr / b|kg 12.5 / c|32 onzas",
		"against the heading":  "id|Weight (kg) / a|400 g / b|12.5 / c|2 lb",
		"a column":             "id|Weight|UoM / a|400|GRM / b|12.5|KGM / c|2|LBR",
		"a column before":      "id|Einheit|Gewicht / a|g|400 / b|kg|12.5 / c|lb|2",
		"a column far off":     "id|Poids|Ville|Unité de poids / a|400|Lyon|g / b|12.5|Nice|kg / c|2|Metz|lb",
		"a column in capitals": "id|Peso|Tipo / a|400|G / b|12.5|KG / c|2|LB",
		"a column of initials": "id|Peso|U.M. / a|400|G / b|0.0125|T / c|2|LB",
		"a column by content":  "id|Peso|Tipo / a|400|gramos / b|12.5|kilos / c|2|libras",
		"beside a pieces unit": "id|Menge|ME|Gewicht|Gewichtseinheit / a|1|Stk|400|G / b|1|kg|12.5|KG / c|1|Stk|2|LB",
		"a cell over a column": "id|weight|weight_unit / a|400 g|kg / b|12.5|kg / c|2|lb",
	} {
		readings = append(readings,
			reading{name: name, file: file, advice: "--unit kg", items: "a/0.4 | b/12.5 | c/0.907185"},
			reading{name: name + " converted", file: file, flags: inKilograms, items: "a/0.4 | b/12.5 | c/0.907185", says: "converted to kg"})
	}
	checkFormats(t, readings)
}

func TestUnits(t *testing.T) {
	checkFormats(t, []reading{
		{name: "one unit", file: "id|Weight / a|400 g / b|1.5g", items: "a/400 | b/1.5", says: "the sizes are in g"},
		{name: "one unit in a column", file: "id|Weight|Unit / a|4|lbs / b|2|LB", items: "a/4 | b/2", says: `with its unit from "Unit"`},
		{name: "pounds with ounces", file: "id|Weight / a|3 lb 4 oz / b|2lb / c|1 lb .5 oz / d|1 lb. 8 oz.", items: "a/3.25 | b/2 | c/1.03125 | d/1.5"},
		{name: "heading", file: "id|Poids en grammes / a|400", flags: inKilograms, items: "a/0.4"},
		{name: "heading with a slash", file: "id|Gewicht/t / a|0.5", flags: flags{Unit: "lb"}, items: "a/1102.311311"},
		{name: "heading in one word", file: "id|weightLbs / a|1", flags: flags{Unit: "oz"}, items: "a/16"},
		{name: "heading with initials", file: "id|G.W. (KGS) / a|1", flags: flags{Unit: "g"}, items: "a/1000"},
		{name: "heading is not converted unasked", file: "id|Weight (g) / a|400", items: "a/400", quiet: "--unit"},
		{name: "no unit", file: "id|Weight / a|400", flags: inKilograms, items: "a/400", says: "with no unit, such as 400 on line 2, are read as kg"},
		{name: "kilograms spelt out once", file: "id|Weight / a|4 / b|5 kg", items: "a/4 | b/5", says: "are read as kg"},
		{name: "grams as the exception", file: "id|Weight / a|4 / b|500 g", fails: "--unit"},
		{name: "a second table in another unit", file: "id|Weight (g) / a|400 / id|Gewicht in kg / b|2", flags: inKilograms, fails: "line 3 starts another table"},
		{name: "a second table in the same unit", file: "id|Weight (g) / a|400 / id|Weight (g) / b|2", items: "a/400 | line 3: invalid | b/2"},
		{name: "a ton is not certain", file: "id|Weight / a|2 tons / b|1 metric ton", flags: inKilograms, items: "line 2: invalid | b/1000", says: "not certain"},
		{name: "an unknown unit", file: "id|Weight|Unit / a|2|stone / b|1|kg", flags: inKilograms, items: "line 2: invalid | b/1", says: `"stone"`},
		{name: "all in an unknown unit", file: "id|Weight|Weight unit / a|2|K / b|1|K", items: "a/2 | b/1"},
		{name: "never rounded to zero", file: "id|Weight / a|0.1 g", flags: flags{Unit: "t"}, items: "a/0.000001"},
		{name: "not weights", file: "id|Weight / a|4 oz 3 lb / b|2 x 5 kg / c|5 cm / d|1", choice: "--error-cells reject", items: "line 2: invalid | line 3: invalid | line 4: invalid | d/1"},
		{name: "the unit of a quantity", file: "id|Qty|Unit|Weight (kg) / a|1|g|5 / b|1|lb|6", items: "a/5 | b/6"},
		{name: "a unit of pieces", file: "id|Weight|Unit / a|5|box / b|6|EA", items: "a/5 | b/6", quiet: "unit"},
		{name: "a unit of sale", file: "id|Weight|UoM / a|5|PCS / b|6|KG", items: "a/5 | b/6"},
		{name: "pieces among weights", file: "id|Weight|UoM / a|400|g / b|6|kg / c|2|pcs", fails: "--unit"},
		{name: "states are not units", file: "id|Weight|State / a|5|MT / b|6|TN", items: "a/5 | b/6", quiet: "unit"},
		{name: "grades are not units", file: "id|Weight|Grade / a|5|G / b|6|T", items: "a/5 | b/6", quiet: "unit"},
		{name: "unit column by flag", file: "id|Weight|Grade / a|5|G / b|6|T", flags: flags{UnitColumn: "grade", Unit: "kg"}, items: "a/0.005 | b/6000"},
		{name: "unit column ignored", file: "id|Weight|Unit / a|5|g / b|6|kg", flags: flags{UnitColumn: "none"}, items: "a/5 | b/6"},

		{name: "pounds and ounces", file: "id|Pounds|Ounces / a|3|8 / b||4 / c|2|", items: "a/3.5 | b/0.25 | c/2"},
		{name: "both named weight", file: "id|Weight (lb)|Weight (oz) / a|3|4", flags: inKilograms, items: "a/1.474175"},
		{name: "kilograms and grams", file: "id|Gewicht kg|Gramm / a|3|250", items: "a/3.25"},
		{name: "libras y onzas", file: "id|Peso (libras)|Onzas / a|1|12", items: "a/1.75"},
		{name: "livres et onces", file: "id|Poids (lb)|Onces / a|1|12 / b|2|8 / Total|3|20", items: "a/1.75 | b/2.5"},
		{name: "the same weight twice", file: "id|Weight (lb)|Weight (oz) / a|3|48", fails: "--size-column"},
		{name: "ounces that are no remainder", file: "id|Weight (lb)|Ounces / a|3|48", items: "a/3", says: `not taken from "Ounces"`},
		{name: "ounces far off", file: "id|Weight (lb)|City|Zip|Oz / a|3|Ely|89301|8", items: "a/3", choice: "--remainder-column none"},
		{name: "ounces by flag", file: "id|Weight (lb)|City|Zip|Oz / a|3|Ely|89301|8", flags: flags{RemainderColumn: "oz"}, items: "a/3.5"},
		{name: "a weight in ounces far off", file: "id|Weight (lb)|City|Zip|Weight (oz) / a|3|Ely|89301|8", items: "a/3.5"},
		{name: "fluid ounces", file: "id|Weight (lb)|Fl oz / a|3|12", items: "a/3"},
		{name: "remainder ignored", file: "id|Weight (lb)|Ounces / a|3|8", flags: flags{RemainderColumn: "none"}, items: "a/3"},
	})
}

func TestUnitsOfOneFormat(t *testing.T) {
	formats := func(codes ...string) string {
		return workbook(t, func(book *excelize.File) error {
			for i, code := range codes {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
				must(t, err)
				must(t, book.SetCellStyle("Sheet1", fmt.Sprint("A", i+2), fmt.Sprint("A", i+2), style))
			}
			return nil
		}, rows{{"Gewicht"}, {2}, {"2"}})
	}
	const records = `{"item_id":"a","size":400,"unit":"g"}` + "\n" + `{"item_id":"b","size":2,"unit":"kg"}`
	check(t, []reading{
		{name: "escaped formats", file: formats(`0.0\ \g`, `#,##0.00" Tonnen";[Red]-0.00`), flags: inKilograms, items: "1/0.002 | 2/2000"},
		{name: "other formats", file: formats(`General" lbs"`, `0.00\ [$g]`), flags: inKilograms, items: "1/0.907185 | 2/0.002"},
		{name: "formats with no quotes", file: formats(`0 g`, `#,##0.0 lbs`), flags: inKilograms, items: "1/0.002 | 2/0.907185"},
		{name: "formats with more words", file: formats(`0" g/Stk"`, `0" t brut"`), flags: inKilograms, items: "1/0.002 | 2/2000"},
		{name: "shown in thousands", file: formats(`[>=1000]0.0,"t";0" kg"`, `0" kg"`), flags: flags{Unit: "g"}, items: "1/2000 | 2/2000"},
		{name: "a row of units", file: "id,Weight,Price\n,g,EUR\na,400,2\n", flags: inKilograms, items: "a/0.4"},
		{name: "pounds and ounces in a row of units", file: "id,Weight,\n,lb,oz\na,1,8\n", items: "a/1.5"},
		{name: "a list", file: "12 kg\n250 g\n", flags: inKilograms, items: "1/12 | 2/0.25"},
		{name: "no header", file: "a,12,kg\nb,250,g\n", flags: inKilograms, items: "1/12 | 2/0.25"},
		{name: "thousands", file: "id;Poids\na;1 234,5 kg\nb;1.000 g\n", flags: inKilograms, items: "a/1234.5 | b/1"},
		{name: "an ambiguous mark", file: "id;Poids\na;1,234 kg\n", fails: "--decimal"},
		{name: "a unit after the first rows", file: strings.Repeat(`{"weight":1}`+"\n", 1001) + `{"weight":400,"unit":"g"}`, fails: "--unit"},
		{name: "a nested measure", file: `[{"id":"a","weight":{"value":8,"units":"ounces"}}]`, flags: flags{Unit: "lb"}, items: "a/0.5"},
		{name: "a nested quantity", file: `[{"id":"a","weight":8,"qty":{"value":2,"unit":"pcs"}}]`, items: "a/8", choice: "--quantity-column none"},
		{name: "an array of rows is no table", file: `[["id","weight"],["a",3]]`, items: "line 1: malformed | line 1: malformed"},
		{name: "the pipeline's records stay as they are", file: records, items: "a/400 | b/2"},
		{name: "unless a flag asks", file: records, flags: inKilograms, items: "a/0.4 | b/2"},
		{name: "a wrong flag", flags: flags{Unit: "ton"}, fails: "use g, kg, t, oz or lb"},
	})
}

// The reference is whole-number arithmetic, in billionths of a gram.
func TestConversionIsExact(t *testing.T) {
	nanograms := map[string]int64{"g": 1e9, "kg": 1e12, "t": 1e15, "oz": 28_349_523_125, "lb": 453_592_370_000}
	unit := rapid.SampledFrom([]string{"g", "kg", "t", "oz", "lb"})
	rapid.Check(t, func(r *rapid.T) {
		millionths, from, to := rapid.Int64Range(1, 1e12).Draw(r, "millionths"), unit.Draw(r, "from"), unit.Draw(r, "to")
		twice := new(big.Int).Mul(big.NewInt(2*millionths), big.NewInt(nanograms[from]))
		want := max(1, (twice.Div(twice, big.NewInt(nanograms[to])).Int64()+1)/2)
		got, _, err := read(t.Context(), fmt.Sprintf("weight\n%s %s\n", event.Quantity(millionths), from), flags{Unit: to})
		if err != nil || got != "1/"+event.Quantity(want).String() {
			r.Fatalf("got %s and error %v, want %s", got, err, event.Quantity(want))
		}
	})
}
