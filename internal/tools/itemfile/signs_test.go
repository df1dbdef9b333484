package itemfile_test

import (
	"testing"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestCartonsInAList(t *testing.T) {
	var readings []reading
	for _, cells := range [][2]string{{"1,2,3", "4,5"}, {"1, 2, 3", "4+5"}, {"1-2, 3", "4 & 5"}, {"C1, C2 and C3", "C4; C5"}, {"1,3,5", "2,4"}, {"1/2/3", "4/5"}, {"98,99,100", "101,102"}} {
		readings = append(readings, reading{
			name: cells[0], file: "Carton No.|Weight / " + cells[0] + "|5.5 / " + cells[1] + "|6", advice: "--quantity-column 'Carton No.'", items: "1#1/5.5 | 1#2/5.5 | 1#3/5.5 | 2#1/6 | 2#2/6",
		})
	}
	checkFormats(t, append(readings, []reading{
		{name: "thousands", file: "Carton No.|Weight / 1,234|5 / 1,235|6", items: "1/5 | 2/6"},
		{name: "prices", file: "Goods|Price|Weight / a|1,2|5 / b|3,4|6", items: "1/5 | 2/6"},
	}...))
	check(t, []reading{{name: "a list shows no decimal mark", file: "Carton No.,Weight\n\"1,2\",1.234\n", flags: flags{QuantityColumn: "1"}, items: "1#1/1.234 | 1#2/1.234"}})
}

func TestSubtotalsWithNoLabel(t *testing.T) {
	const four = "1/11 | 2/20 | 3/32 | 4/40"
	checkFormats(t, []reading{
		{name: "towns among goods", file: "Goods|Weight / Rice|11 / Salt|20 / Leeds|31 / Tea|32 / Oil|40 / York|72", advice: "--totals skip", items: four},
		{name: "and a grand total", file: "Goods|Weight / Rice|11 / Salt|20 / Leeds|31 / Tea|32 / Oil|40 / York|72 / Total|103", advice: "--totals skip", items: four},
		{name: "an item that equals a subtotal", file: "Goods|Weight / Rice|11 / Salt|21 / Leeds|32 / Tea|32 / Oil|40 / York|72", advice: "--totals skip", items: "1/11 | 2/21 | 3/32 | 4/40"},
		{name: "with no price", file: "Goods|Price|Weight / Rice|2.5|11 / Salt|1.5|20 / Leeds||31 / Tea|4.5|32 / Oil|3.5|40", advice: "--totals skip", items: four},
		{name: "of the last rows only", file: "Town|Goods|Weight / Ely|Rice|11 / York|Salt|20 / York|Tea|32 / York||52 / Hull|Oil|40", advice: "--totals skip", items: four},
		{name: "of one row too", file: "Town|Goods|Weight / Ely|Rice|11 / ||11 / York|Salt|20 / York|Tea|32 / ||52 / Hull|Oil|40 / ||40", advice: "--totals skip", items: four},

		{name: "a lone town", file: "Goods|Weight / Rice|11 / Salt|20 / Leeds|31 / Tea|32 / Oil|40", advice: "--totals skip", items: four},
		{name: "towns above their goods", file: "Goods|Weight / Leeds|31.2 / Rice|11.2 / Salt|20 / York|72 / Tea|32 / Oil|40", advice: "--totals skip", items: "1/11.2 | 2/20 | 3/32 | 4/40"},
		{name: "above the codes", file: "Code|Weight / Kokku|31 / a1|11 / a2|20", advice: "--totals skip", items: "1/11 | 2/20"},
		{name: "with a count for a label", file: "Code|Weight / P-1|10 / P-2|20 / 2 Stück|30", advice: "--totals skip", items: "1/10 | 2/20"},
		{name: "with another kind of code", file: "Code|Weight / R1|11 / R2|20 / LKW1|31", advice: "--totals skip", items: "1/11 | 2/20"},
		{name: "rounded, in an unknown word", file: "Code|Weight / a1|10.26 / a2|20.33 / Iš viso|30.6", advice: "--totals skip", items: "1/10.26 | 2/20.33"},

		{name: "round figures", file: "Goods|Weight / Rice|10 / Salt|15 / Tea|25 / Oil|40", choice: "--totals keep", items: "1/10 | 2/15 | 3/25 | 4/40"},
		{name: "one sum by chance", file: "Goods|Weight / Rice|11 / Salt|20 / Tea|31 / Oil|40 / Jam|7", choice: "--totals keep", items: "1/11 | 2/20 | 3/31 | 4/40 | 5/7"},
		{name: "usual weights", file: "Goods|Weight / Rice|5 / Salt|5 / Tea|10 / Oil|5 / Jam|5 / Figs|10", items: "1/5 | 2/5 | 3/10 | 4/5 | 5/5 | 6/10"},
		{name: "a code of its own", file: "id|Price|Weight / a1|2.5|1 / a2|1.5|2 / a3||3", items: "a1/1 | a2/2 | a3/3"},
	})
}

func TestRowsThatStandOut(t *testing.T) {
	checkFormats(t, []reading{
		{name: "a town after round weights", file: "Goods|Weight / Rice|25 / Salt|50 / Leeds|75 / Tea|12", advice: "--totals skip", items: "1/25 | 2/50 | 3/12"},
		{name: "with a serial number", file: "No|Goods|Weight / 1|Desk|32 / 2|Sofa|11 / 3|Lamp|2 / 4|Everything|45", advice: "--totals skip", items: "1/32 | 2/11 | 3/2"},
		{name: "rounded", file: "Goods|Weight / Rice|10.44 / Salt|20.37 / Tea|5.12 / Kent|35.9", advice: "--totals skip", items: "1/10.44 | 2/20.37 | 3/5.12"},
		{name: "below a total", file: "Box|Goods|Weight / B1|Rice|14 / B2|Salt|9 / |Total|23 / |Pallet|22", advice: "--totals skip", items: "1/14 | 2/9"},
		{name: "weights that climb", file: "Goods|Weight / Rice|10 / Salt|20 / Tea|30 / Oil|40", items: "1/10 | 2/20 | 3/30 | 4/40"},
	})
	check(t, []reading{
		{name: "below an empty row", file: "id,Weight\nP1,40\nP2,65\n\nVan limit,450\n", advice: "--totals skip", items: "P1/40 | P2/65"},
		{name: "an item below an empty row", file: "id,Weight\nP1,40\n\nP2,65\n", items: "P1/40 | P2/65"},
		{name: "another table", file: "id,Weight\nP1,4\n\nVehicle,Payload\nVan,800\n", fails: "Line 4 may start another table"},
	})
}

func TestColumnsWithUnknownNames(t *testing.T) {
	const three, two, boxes = "1#1/5 | 1#2/5 | 2#1/6", "1/5 | 2/6", "id|Weight|L|W|H|"
	checkFormats(t, []reading{
		{name: "a count in a list", file: "Part|Text|Off|Mass|Alloy|Drawing / a|x|2|5|y|z / b|x|1|6|y|z", advice: "--quantity-column Off", items: three},
		{name: "written as a decimal", file: "Goods|Nos|Weight / a|2.0|5 / b|1.0|6", advice: "--quantity-column Nos", items: three},
		{name: "a count after the name", file: "Goods|Weight / Chair (x2)|5 / Table|6", advice: "--quantity-column Goods", items: three},
		{name: "with words", file: "Goods|Wanted|Weight / a|2 bags|5 / b|3 bulk bags|6", choice: "--quantity-column none", items: two},
		{name: "a dozen is not one", file: "Qty|Weight / 2 dozen|5", flags: flags{QuantityColumn: "Qty"}, items: "line 2: invalid"},
		{name: "counts by size", file: "Style|S|M|Unit weight / a|4|7|5 / b|3|2|6", fails: "add one with their sum"},
		{name: "a shop in an unknown language", file: "SKU|Kosov|Cena|Teža kg / a|2|120|5 / b|1|140|6", advice: "--quantity-column Kosov", items: three},
		{name: "a known feature", file: "Product|Drawers|Weight / a|4|5 / b|2|6", items: two},
		{name: "any feature in a shop", file: "SKU|Berths|Price|Weight / a|4|99|5 / b|2|59|6", items: two},
		{name: "a pack in a shop", file: "SKU|Name|Price|Weight / a|Mugs x4|9|5 / b|Pan|5|6", items: two},
		{name: "numbered parcels", file: "Colis|Poids / 1|5 / 2|6 / 3|8", items: two + " | 3/8"},
		{name: "a pallet's own weight", file: "id|Goods weight|Pallet weight / a|300|25", flags: flags{SizeColumn: "2"}, advice: "--remainder-column 'Pallet weight'", items: "a/325"},
		{name: "mostly units", file: "id|Weight|Birim / a|750|gram / b|2|çuval / c|1|kg", flags: inKilograms, items: "a/0.75 | line 3: invalid | c/1"},
		{name: "a unit in a remark", file: "id|Weight|Note / a|800|weight in grams", flags: inKilograms, advice: "--size-unit g", items: "a/0.8"},
		{name: "stones", file: "id|Weight (st) / a|11", flags: inKilograms, fails: `"st" is not understood`},

		{name: "numbers after the sides", file: boxes + "SWL / a|5|1|2|3|150.5", needs: pile, advice: "--max-load-column SWL", items: "a/5 1x2x3 max 150.5"},
		{name: "the most of something", file: boxes + "Max. zatížení / a|5|1|2|3|20", needs: pile, advice: "--max-load-column 'Max. zatížení'", items: "a/5 1x2x3 max 20"},
		{name: "ones and zeros", file: boxes + "DNS / a|5|1|2|3|1 / b|5|1|2|3|0", needs: pile, fails: "says yes or no"},
		{name: "a sentence", file: boxes + "Note / a|5|1|2|3|non appoggiare altri colli", needs: pile, advice: "--max-load-column Note", items: "a/5 1x2x3 max 0"},
		{name: "a place in the pile", file: boxes + "Position / a|5|1|2|3|top / b|6|1|2|3|bottom", needs: pile, advice: "--max-load-column Position", items: "a/5 1x2x3 max 0 | b/6 1x2x3"},
		{name: "one on delivery", file: boxes + "Note / a|5|1|2|3|Leave with the concierge", needs: pile, items: "a/5 1x2x3"},
	})
}

func TestAnyStrangeWordAfterAWeight(t *testing.T) {
	checkFormats(t, []reading{
		{name: "last", file: "id|Weight tola / a|2", flags: inKilograms, fails: `"tola" is not understood`},
		{name: "not last", file: "id|Weight picul gross / a|2", flags: inKilograms, fails: `"picul" is not understood`},
		{name: "by flag", file: "id|Weight tola / a|2", flags: flags{Unit: "kg", SizeUnit: "11.66g"}, items: "a/0.02332"},
		{name: "a known word", file: "id|Weight shipped / a|2", flags: inKilograms, items: "a/2"},
	})
}

func TestRemarksWhereBoxesAreTurned(t *testing.T) {
	const start, standing = "id|Weight|L|W|H|", " / a|5|1|2|3|Must travel standing / b|5|1|2|3|"
	const free, upright = "a/5 1x2x3 | b/5 1x2x3", "a/5 1x2x3 upright | b/5 1x2x3"
	turning := itemfile.Needs{Sides: true, Turns: true}
	checkFormats(t, []reading{
		{name: "in notes", file: start + "Notes" + standing + "standard", needs: turning, choice: "--upright-column Notes", items: upright},
		{name: "in few rows", file: start + "Piezīmes" + standing, needs: turning, choice: "--upright-column Piezīmes", items: upright},
		{name: "set aside", file: start + "Notes" + standing, needs: turning, choice: "--upright-column none", items: free},
		{
			name: "beside one on stacking", file: start + "Notes" + standing + "Do not stack", needs: turning, flags: flags{UprightColumn: "Notes"},
			advice: "--max-load-column Notes", items: upright + " max 0",
		},
		{name: "nothing is turned", file: start + "Notes" + standing, needs: pile, items: free},
		{name: "on another matter", file: start + "Notes / a|5|1|2|3|Do not leave with neighbour / b|5|1|2|3|Top customer", needs: turning, items: free},
		{name: "a colour", file: start + "Colour / a|5|1|2|3|dark red / b|5|1|2|3|", needs: turning, items: free},
		{name: "in every row", file: start + "Contents / a|5|1|2|3|Standing lamp / b|5|1|2|3|Rug", needs: turning, items: free},
	})
}

func TestFormulaTextAsAName(t *testing.T) {
	check(t, []reading{
		{name: "a function", file: "group,Weight\nUlm,1\n=VLOOKUP(A3;Z:Z;2),2\n", choice: "--error-cells reject", items: "1/1/Ulm | line 3: invalid"},
		{name: "another sheet", file: "group,Weight\n=Towns!B2,2\n", fails: "no value for formulas"},
		{name: "plain text", file: "group,Note,Weight\n=A1,=SUM(A1),1\n== North (2) ==,x,2\n", items: "1/1/=A1 | 2/2/== North (2) =="},
	})
}

func TestBareWeightWithAQuantityShowsItsTotal(t *testing.T) {
	counted := flags{QuantityColumn: "Qty"}
	checkFormats(t, []reading{
		{name: "bare", file: "Qty|Weight (kg) / 2|250", flags: counted, items: "1#1/250 | 1#2/250", says: "2 items, 500 kg (--size-per row"},
		{name: "named as an item's", file: "Qty|Unit weight / 2|250", flags: counted, items: "1#1/250 | 1#2/250", quiet: "--size-per"},
	})
}

func TestCountInTheWeightsCell(t *testing.T) {
	const advice = "--size-column Weight --quantity-column Weight"
	checkFormats(t, []reading{
		{name: "in every row", file: "Goods|Weight / a|3 x 10 kg / b|2×1,5 kg", advice: advice, items: "1#1/10 | 1#2/10 | 1#3/10 | 2#1/1.5 | 2#2/1.5"},
		{name: "in one row", file: "Goods|Weight / a|10 kg x 2 / b|4.5 kg", advice: advice, items: "1#1/10 | 1#2/10 | 2#1/4.5"},
		{name: "beside a quantity", file: "Goods|Qty|Weight / a|2|6 x 1 kg / b|1|4 kg", fails: "Write the weight of one item there"},
	})
}
