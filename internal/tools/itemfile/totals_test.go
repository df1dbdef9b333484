package itemfile_test

import (
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestTotals(t *testing.T) {
	var readings []reading
	for _, label := range []string{
		"Total", "TOTAL:", "Total weight (kg)", "Grand total", "Sub-total", "Total (2 parcels)", "Total for week 12", "Sum", "Σ", "Summe", "Gesamtgewicht", "Zwischensumme",
		"Insgesamt", "Gesamtergebnis", "Poids total", "Total général", "Sous-total", "Somme", "Peso total", "Suma", "Totales",
		"T O T A L", "All parcels", "Overall", "Combined weight", "Ges.", "Zusammen", "Cumul", "Ensemble", "Acumulado",
		"S U M M E", "Tagessumme", "Gesamtbruttogewicht", "TOTAL(2)",
	} {
		readings = append(readings, reading{name: label, file: "id|Weight / a|100 / b|120.5 / " + label + "|220.5", items: "a/100 | b/120.5", says: "skipped as a total: line 4"})
	}
	for _, labels := range [][3]string{
		{"Köln Total", "Le Mans Total", "Grand Total"},
		{"Köln Ergebnis", "Le Mans Ergebnis", "Gesamtergebnis"},
		{"Summe Köln", "Summe Le Mans", "Summe"},
		{"Sous-total Köln", "Sous-total Le Mans", "Total général"},
		{"Zw.-Summe Köln", "Zw.-Summe Le Mans", "Gesamt"},
		{"S/Total Köln", "Ss-total Le Mans", "Total"},
		{"Subtotal de Köln", "Subtotal de Le Mans", "Total general"},
	} {
		const items = "1/100 | 2/120 | 3/50"
		first, second, all := " / "+labels[0]+"|220", " / "+labels[1]+"|50", " / "+labels[2]+"|270"
		readings = append(readings,
			reading{name: labels[0], file: "City|Weight / Köln|100 / Köln|120" + first + " / Le Mans|50" + second + all, items: items, says: "3 rows skipped"},
			reading{name: labels[0] + " at the end", file: "City|Weight / Köln|100 / Le Mans|50 / Köln|120" + first + second + all, advice: "--totals skip", items: "1/100 | 2/50 | 3/120"},
			reading{name: labels[0] + " above", file: "City|Weight" + all + first + " / Köln|100 / Köln|120" + second + " / Le Mans|50", advice: "--totals skip", items: items})
	}
	checkFormats(t, append(readings, []reading{
		{name: "beside its group", file: "City|id|Weight / Ulm|a|1 / Ulm|b|2 / Ulm|Total|3 / Jena|c|4 / Jena|Total|4", items: "a/1 | b/2 | c/4"},
		{name: "in another column", file: "id|City|Weight / a|Ulm|1 / b|Ulm|2 / |Ulm total|3", items: "a/1 | b/2"},
		{name: "with a count", file: "id|Note|Weight / a|x|1 / b|y|2 / 2 parcels|Total|3", items: "a/1 | b/2"},
		{name: "three levels", file: "City|Weight / Ulm|1 / Ulm|2 / Subtotal|3 / Jena|4 / Subtotal|4 / Germany total|7 / Nice|5 / Metz|6 / France total|11 / Total|18", items: "1/1 | 2/2 | 3/4 | 4/5 | 5/6"},
		{name: "carried over a page", file: "id|Weight / a|1 / b|2 / Carried forward|3 / Übertrag|3 / c|4 / Summe|7", items: "a/1 | b/2 | c/4"},
		{name: "of one row, among others", file: "id|Weight / a|1 / b|2 / Total week 1|3 / c|4 / Total week 2|4", items: "a/1 | b/2 | c/4"},
		{name: "of weights times quantities", file: "id|Qty|Weight / a|2|5 / b|1|6 / Total|3|16", choice: "--quantity-column none", items: "a/5 | b/6"},
		{name: "the same in mixed units", file: "City|Qty|Weight / Ulm|2|500 g / Ulm|3|2 kg / Total Ulm|5|7", choice: "--quantity-column none", flags: inKilograms, items: "1/0.5 | 2/2"},
		{name: "of quantities alone", file: "id|Menge|Gewicht / a|2|5 / b|1|6 / Summe|3|", choice: "--quantity-column none", items: "a/5 | b/6", says: "skipped as a total: line 4"},
		{name: "rounded", file: "id|Weight / a|100.24 / b|120.24 / Total|220", items: "a/100.24 | b/120.24"},
		{name: "in another unit", file: "id|Weight / a|400 g / b|800 g / Total|1.2 kg", items: "a/400 | b/800"},
		{name: "of mixed units", file: "id|Weight|Unit / a|400|g / b|2|kg / Total|2.4|", flags: inKilograms, items: "a/0.4 | b/2"},
		{name: "other statistics", file: "id|Weight / a|10 / b|30 / Total|40 / Moyenne|20 / Max|30 / Anzahl|2", items: "a/10 | b/30", says: "4 rows skipped"},
		{name: "in brackets", file: "City|Weight / Ulm|1 / Ulm|2 / Ulm (total)|3", items: "1/1 | 2/2"},
		{name: "over a bad row", file: "City|Weight / Ulm|n/a / Ulm|2 / Ulm Total|3 / Jena|4 / Jena Total|4 / Total|7", advice: "--totals skip", items: "line 2: invalid | 2/2 | 3/4"},
		{name: "in another language", file: "id|Weight / a|1 / b|2 / c|4 / Kopā|7", advice: "--totals skip", items: "a/1 | b/2 | c/4"},
		{name: "out of date", file: "id|City|Weight / a|Ulm|10 / b|Ulm|30 / Total||55", items: "a/10 | b/30", advice: "--totals skip"},
		{name: "kept by flag", file: "id|Weight / a|1 / b|2 / Total|3", flags: flags{Totals: "keep"}, items: "a/1 | b/2 | Total/3"},
		{name: "doubtful", file: "id|Weight / a|1 / b|2 / Total|9", items: "a/1 | b/2 | Total/9", choice: "--totals keep"},
		{name: "several with no label", file: "City|Weight / Ulm|1 / Ulm|2 / |3 / Jena|4 / Jena|5 / |9 / Total|12", choice: "--totals sure", items: "1/1 | 2/2 | 3/3 | 4/4 | 5/5 | 6/9"},
		{name: "doubtful, skipped by flag", file: "City|Weight / Ulm|1 / Ulm|2 / |3", flags: flags{Totals: "skip"}, items: "1/1 | 2/2"},
	}...))
}

func TestWhatIsNoTotal(t *testing.T) {
	checkFormats(t, []reading{
		{name: "a product", file: "Product|Weight / Soap|1 / Brush|2 / Total Care|4 / Colgate Total|8", items: "1/1 | 2/2 | 3/4 | 4/8", quiet: "total"},
		{name: "a product that equals the sum", file: "id|Product|Weight / a|Soap|1 / b|Brush|2 / c|Total Care|3", items: "a/1 | b/2 | c/3", quiet: "total"},
		{name: "a product near the sum", file: "Product|Weight / Soap|100 / Brush|200 / Total Care|301", items: "1/100 | 2/200 | 3/301"},
		{name: "a product with its own code", file: "SKU|Product|Weight / S1|Soap|1 / S2|Brush|2 / S3|Total Care|3", items: "1/1 | 2/2 | 3/3"},
		{name: "a product first", file: "Product|Weight / Total Care|3 / Soap|1 / Brush|2", items: "1/3 | 2/1 | 3/2"},
		{name: "a product twice", file: "Product|Weight / Total|3 / Total|3", choice: "--totals keep", items: "1/3 | 2/3"},
		{name: "a sum by chance", file: "id|Weight / a|100 / b|120 / c|220", items: "a/100 | b/120 | c/220", quiet: "total"},
		{name: "a customer", file: "id|Customer|Weight / 1|Shell|1 / 2|BP|2 / 3|Total|3", choice: "--totals keep", items: "1/1 | 2/2 | 3/3", quiet: "skipped"},
		{name: "a customer with a blank", file: "Customer|City|Weight / Total|Ulm|1 / Total||9", items: "1/1 | 2/9"},
		{name: "a light one with a blank", file: "id|Note|Weight / a|x|100 / b|y|120 / Total||75", items: "a/100 | b/120 | Total/75", choice: "--totals keep"},
		{name: "an id", file: "id|Weight / a|1 / b|2 / TOTAL-003|3 / SUM_4|6", choice: "--totals keep", items: "a/1 | b/2 | TOTAL-003/3 | SUM_4/6"},
		{name: "like words", file: "Name|Weight / a|1 / b|2 / Summer tyres|3 / Totally Nuts|6 / Sumatra|12", choice: "--totals keep", items: "1/1 | 2/2 | 3/3 | 4/6 | 5/12"},
		{name: "clothes", file: "Name|Colour|Weight / Cap|red|1 / Boots|black|2 / Overall||4 / Ensemble|blue|7", choice: "--totals keep", items: "1/1 | 2/2 | 3/4 | 4/7", quiet: "skipped"},
		{name: "a person", file: "Name|Weight / Ada|1 / Eva|2 / Max|2", items: "1/1 | 2/2 | 3/2"},
		{name: "its unit counts", file: "Product|Weight / Soap|1 kg / Total Care|400 g", fails: "--unit"},
	})
}

func TestTotalByFormula(t *testing.T) {
	withFormula := func(formula string) string {
		return workbook(t, func(book *excelize.File) error {
			// Excelize marks a formula's saved value as text, which is read all the same.
			return book.SetCellFormula("Sheet1", "B4", formula)
		}, rows{{"Name", "Weight"}, {"Soap", 1}, {"Brush", 2}, {"Everything", 3}})
	}
	check(t, []reading{
		{name: "of its column", file: withFormula("SUBTOTAL(9,$B$2:B3)"), items: "1/1 | 2/2"},
		{name: "never calculated", items: "a/1 | b/2", says: "skipped as a total: line 4", file: workbook(t, func(book *excelize.File) error {
			return book.SetCellFormula("Sheet1", "B4", "SUM(B2:B3)")
		}, rows{{"id", "Weight"}, {"a", 1}, {"b", 2}, {"Total"}})},
		{name: "of its row", file: withFormula("SUM(C4:E4)"), items: "1/1 | 2/2 | 3/3"},
	})
}
