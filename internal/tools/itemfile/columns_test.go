package itemfile_test

import (
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestWhichColumnIsTheSize(t *testing.T) {
	var readings []reading
	for _, other := range []string{
		"Pack Size", "Case size", "Rate per kg", "Price/kg", "Cost by weight", "$/lb", "Max weight (kg)", "Weight class", "Volumetric weight", "Tare weight",
		"Weight ticket", "Density (kg/m3)", "Units per kg", "Preis pro kg", "€/kg", "Volumengewicht", "Gewichtsklasse", "Prix au kg", "Poids taxable", "Tarifa por kg", "Peso máximo",
	} {
		readings = append(readings, reading{name: other, file: "id|" + other + "|Weight / a|6|300 kg", items: "a/300"})
	}
	for _, other := range []string{"Pack Size", "Rate per kg", "EUR/kg", "Frachtsatz je kg", "Tarif au kg", "Precio por kg", "Weight limit", "Weight charge", "Chargeable weight", "Box size", "CO2 (kg)", "Ice (kg)"} {
		readings = append(readings, reading{name: other + " and Gross", file: "id|Gross|" + other + " / a|300|6", fails: "--size-column"})
	}
	for _, name := range []string{
		"Gross weight", "Weight per unit", "kg per carton", "weight/kg", "Load (t)", "Chargeable weight", "File size", "Bruttogewicht", "Gew. (kg)",
		"Brutto kg", "Poids brut", "Masse", "Peso bruto", "Kilos", "Masa",
	} {
		readings = append(readings, reading{name: name, file: "id|Price|" + name + " / a|6|300", items: "a/300"})
	}
	for _, pair := range []string{"Nettogewicht|Bruttogewicht", "Gewicht|Bruttogewicht", "Poids net|Poids brut", "Peso neto|Bruto", "Size|Weight", "Unit weight|Total weight"} {
		readings = append(readings, reading{name: pair, file: "id|" + pair + " / a|240|260", fails: "2 columns could hold the size"})
	}
	checkFormats(t, append(readings,
		reading{name: "by its units", file: "id|Pack Size|Load / a|6|300 kg", items: "a/300"},
		reading{name: "contents in grams", file: "id|Contents|Weight / a|500 g|6", items: "a/6"},
		reading{name: "weights that cannot be read", file: "id|Carton size|Weight / a|6|about 300", items: "line 2: invalid"},
		reading{name: "another weight is named", file: "id|Gewicht|Volumengewicht / a|3|9", items: "a/3", says: `not taken from "Volumengewicht"`},
		reading{name: "a rate by flag", file: "id|Rate per kg / a|2", flags: flags{SizeColumn: "Rate per kg"}, items: "a/2"},
	))
}

func TestUnusedColumns(t *testing.T) {
	var readings []reading
	for _, name := range []string{
		"Qty", "Quantity Shipped", "No. of cartons", "Pcs", "Units", "Carton count", "Menge", "Bestellmenge", "Anzahl Kartons", "Stück", "Stk.",
		"Quantité", "Qté commandée", "Nombre de colis", "Nb", "Cantidad", "Cant.", "Unidades", "Nº de bultos",
		"Qty (max 99)", "Outer cartons", "How many", "Amount", "Packstücke", "Gebinde", "Colis expédiés", "Unidades pedidas", "Cajas enviadas",
		"Handling units", "Cases to ship", "Pieces in shipment", "Units (ea)", "Totes", "Kartonzahl", "Paketzahl", "Stückzahl", "Exemplaires", "Sacos",
	} {
		readings = append(readings, reading{name: name, file: "id|" + name + "|Weight / a|1|5 / b|40|6", choice: "--quantity-column none", items: "a/5 | b/6"},
			reading{name: name + " taken", file: "id|" + name + "|Weight / a|1|5 / b|2|6", advice: "--quantity-column " + cli.ShellWords([]string{name}), items: "a#1/5 | b#1/6 | b#2/6"})
	}
	for _, name := range []string{"Unit price", "Day count", "Country", "Carton No", "Account", "Postleitzahl", "Order No", "Units per case"} {
		readings = append(readings, reading{name: name, file: "id|" + name + "|Weight / a|40|5", items: "a/5", quiet: "--quantity-column"})
	}
	for _, name := range []string{
		"Tracking #", "AWB", "SSCC", "Barcode", "Reference", "Carton", "Sendungsnummer", "Paket-Nr.", "N° de suivi", "Numéro de colis", "Nº de seguimiento", "Código",
	} {
		readings = append(readings, reading{name: name, file: "City|" + name + "|Weight / Ely|1Z1|5 / Rye|1Z2|6", items: "1/5 | 2/6", says: name + `" may hold their ids (--id-column`})
	}
	checkFormats(t, append(readings,
		reading{name: "ids of digits alone", file: "Albarán|Peso / 4711|5 / 4712|6", items: "1/5 | 2/6", says: `"Albarán" may hold their ids`},
		reading{name: "all quantities are 1", file: "id|Qty|Weight / a|1|5", items: "a/5", quiet: "--quantity-column"},
		reading{name: "an amount of money", file: "id|Amount|Weight / a|40|5 / b|19.99|6", items: "a/5 | b/6", quiet: "--quantity-column"},
		reading{name: "quantity declined", file: "id|Qty|Weight / a|4|5", flags: flags{QuantityColumn: "none"}, items: "a/5", quiet: "--quantity-column"},
		reading{name: "an order has many rows", file: "Order No|Weight / 7|5 / 7|6", items: "1/5 | 2/6", quiet: "--id-column"},
		reading{name: "destination", file: "id|Ziel|Weight / a|Ulm|5 / b|Jena|6", items: "a/5 | b/6", says: `"Ziel" (--group-column`},
		reading{name: "sides", file: "id|Weight|L|W|H / a|5|1|2|3", items: "a/5", says: "unused without --max-volume or --algorithm 3d"},
		reading{name: "groups left blank", file: "group|Weight / x|1 / |2", choice: "--no-fill-down", items: "1/1/x | 2/2"},
		reading{name: "groups filled down", file: "group|Weight / x|1 / |2 / y|3 / |4", advice: "--fill-down", items: "1/1/x | 2/2/x | 3/3/y | 4/4/y"},
	))
}

func TestQuantities(t *testing.T) {
	each, row := flags{QuantityColumn: "Qty"}, flags{QuantityColumn: "Qty", SizePer: "row"}
	checkFormats(t, []reading{
		{name: "ids", file: "id|Qty|Weight / a|2|5 / 7|1|6", flags: each, items: "a#1/5 | a#2/5 | 7#1/6"},
		{name: "no ids", file: "Qty|Weight / 2|5 / 1|6", flags: each, items: "1#1/5 | 1#2/5 | 2#1/6"},
		{name: "records", file: "item_id|Qty|size / 7|2|5", flags: each, items: "7#1/5 | 7#2/5"},
		{name: "with words", file: "id|Qty|Weight / a|2 Stk.|5 / b|1x|6 / c|1.0|7", flags: each, items: "a#1/5 | a#2/5 | b#1/6 | c#1/7"},
		{name: "a row's size adds up exactly", file: "id|Qty|Weight / a|3|20", flags: row, items: "a#1/6.666667 | a#2/6.666667 | a#3/6.666666"},
		{name: "and its volume", file: "id|Qty|Weight|Volume / a|2|20|3", flags: row, items: "a#1/10//1.5 | a#2/10//1.5"},
		{name: "a total weight needs a word", file: "id|Qty|Gesamtgewicht / a|2|20", flags: each, fails: "--size-per row"},
		{name: "the unit weight of two", file: "id|Qty|Poids unitaire|Poids total / a|2|10|20", flags: each, items: "a#1/10 | a#2/10", says: `size from "Poids unitaire"`},
		{name: "the row's weight of two", file: "id|Qty|Peso|Peso total / a|2|9|20", flags: row, items: "a#1/10 | a#2/10"},
		{name: "zero", file: "id|Qty|Weight / a|0|5 / b|1|6", flags: each, items: "b#1/6", says: "skipped for a quantity of 0: line 2"},
		{
			name: "bad ones", file: "id|Qty|Weight / a||5 / b|2.5|5 / c|-1|5 / d|two|5 / e|100001|5 / f|3|heavy / g|2 kg|5", flags: each,
			items: "line 2: invalid | line 3: invalid | line 4: invalid | line 5: invalid | line 6: limit | line 7: invalid | line 8: invalid", says: "over the limit of 100,000 a row",
		},
		{name: "a total of both", file: "id|Qty|Weight / a|2|5 / b|1|6 / Total|3|16", flags: each, items: "a#1/5 | a#2/5 | b#1/6"},
		{name: "too many in all", file: "Qty|Weight" + strings.Repeat(" / 100000|1", 101), flags: each, fails: "over the limit of 10,000,000 items"},
	})
}

func TestSides(t *testing.T) {
	volume, unknown := itemfile.Needs{MaxVolume: 1}, itemfile.Needs{Unknown: true}
	var readings []reading
	for _, names := range []string{
		"Length|Width|Height", "L (cm)|W (cm)|H (cm)", "product_length_cm|product_width_cm|product_height_cm", "length/mm|width/mm|height/mm", "Depth|Width|Height",
		"Length|Width|Depth", "Länge|Breite|Höhe", "Paketlänge|Paketbreite|Pakethöhe", "L|B|H", "Longueur|Largeur|Hauteur", "L|l|H", "Largo|Ancho|Alto", "Dim L|Dim W|Dim H",
	} {
		readings = append(readings, reading{name: names, file: "id|Weight|" + names + " / a|5|60|40|30.5", needs: pile, items: "a/5 60x40x30.5"})
	}
	const mixed = "id|Weight|Length (m)|Width (cm)|Height (in) / a|5|0.6|40|10"
	checkFormats(t, append(readings, []reading{
		{name: "one column", file: "id|Weight|Maße / a|5|60 x 40 x 30.5 cm / b|5|1×2×3m", needs: pile, flags: flags{LengthUnit: "mm"}, items: "a/5 600x400x305 | b/5 1000x2000x3000"},
		{name: "one column in its own order", file: "id|Weight|Size (HxBxT) / a|5|30*60*40", needs: pile, items: "a/5 60x40x30"},
		{name: "mixed units", file: mixed, needs: pile, fails: "--length-unit"},
		{name: "mixed units converted", file: mixed, needs: pile, flags: flags{LengthUnit: "mm"}, items: "a/5 600x400x254"},
		{name: "feet and inches", file: `id|Weight|L|W|H / a|5|2' 6"|12"|1 ft`, needs: pile, flags: flags{LengthUnit: "in"}, items: "a/5 30x12x12"},
		{name: "a unit column", file: "id|Weight|Unit|L|W|H|Dim unit / a|5|kg|1|2|3|in / b|5|kg|1|2|3|cm", needs: pile, flags: flags{LengthUnit: "mm"}, items: "a/5 25.4x50.8x76.2 | b/5 10x20x30"},
		{name: "one heading has the unit", file: "id|Weight|L|W|H (cm) / a|5|1|2|3", needs: pile, flags: flags{LengthUnit: "mm"}, items: "a/5 10x20x30"},
		{name: "by flags", file: "id|Weight|x|y|z / a|5|1|2|3", needs: pile, flags: flags{LengthColumn: "x", WidthColumn: "4", HeightColumn: "z"}, items: "a/5 1x2x3"},
		{name: "a column is missing", file: "id|Weight|Length|Width / a|5|1|2", needs: pile, fails: "--height-column"},
		{name: "bad sides", file: "id|Weight|L|W|H / a|5|1|0|3 / b|5|1|2| / c|5|1|2|3", needs: pile, items: "line 2: invalid | line 3: invalid | c/5 1x2x3", says: "height is missing"},
		{
			name: "upright and max load", file: "id|Gewicht (kg)|L|B|H|Aufrecht|Max. Auflast (g) / a|5|1|2|3|ja|500 / b|5|1|2|3|nein| / c|5|1|2|3|vielleicht|0", needs: pile,
			items: "a/5 1x2x3 upright max 0.5 | b/5 1x2x3 | line 4: invalid",
		},
		{name: "max load is no size", file: "id|Weight|Max load (kg)|L|W|H / a|5|0|1|2|3", needs: pile, items: "a/5 1x2x3 max 0"},

		{name: "an exact product", file: "id|Weight|L|W|H / a|5|0.1|0.2|0.3", needs: volume, items: "a/5//0.006"},
		{name: "a product rounded once", file: "id|Weight|L (mm)|W (mm)|H (mm) / a|5|1000|1000|1000", needs: volume, flags: flags{LengthUnit: "in"}, items: "a/5//61023.744095"},
		{name: "the volume column wins", file: "id|Weight|Volume (l)|L|W|H / a|5|250|1|2|3", needs: volume, flags: flags{LengthUnit: "m"}, items: "a/5//0.25"},
		{name: "another name for it", file: "id|Weight|Cubage / a|5|2", needs: volume, items: "a/5//2"},
		{name: "volumes in mixed units", file: "id|Weight|Volume / a|5|2 m³ / b|5|20 l", needs: volume, fails: "--length-unit"},
		{name: "neither", file: "id|Weight / a|5", needs: volume, choice: "--volume-column none", items: "a/5"},

		{name: "unasked, they stop nothing", file: mixed, needs: unknown, items: "a/5", says: "the sides are left out"},
		{name: "unasked, they reject nothing", file: "id|Weight|L|W|H / a|5|1|n/a|3 / b|5|1|2|3", needs: unknown, items: "a/5 | b/5//6 1x2x3", says: "without sides"},
		{name: "unasked and doubled", file: "id|Weight|Box length|Item length|W|H / a|5|1|1|2|3", needs: unknown, items: "a/5", says: "--length-column"},
	}...))
	check(t, []reading{
		{name: "nested", file: `{"weight":5,"dimensions":{"length":1,"width":2,"height":3,"unit":"cm"}}`, needs: pile, flags: flags{LengthUnit: "mm"}, items: "1/5 10x20x30"},
		{name: "an array", file: `{"weight":5,"dims":[1.5, 2, 3]}`, needs: pile, items: "1/5 1.5x2x3"},
		{name: "a record gains a volume", file: `{"item_id":"a","size":5,"length":1,"width":2,"height":3,"upright":true}`, needs: unknown, items: "a/5//6 1x2x3 upright"},
		{name: "a record's own fields stay ignored", file: `{"item_id":"a","size":5,"length":"long","width":0,"height":3}`, needs: unknown, items: `a/5 "long"x0x3`},
		{
			name: "the file asks for a volume", items: "configure default | 1/5//6 1x2x3",
			file: `{"type":"configure","settings":{"max_volume":9}}` + "\n" + `{"size":5,"length":1,"width":2,"height":3}`,
		},
	})
}
