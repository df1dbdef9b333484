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

		{name: "one sum by chance", file: "Goods|Weight / Rice|11 / Salt|20 / Tea|31 / Oil|40 / Jam|7", items: "1/11 | 2/20 | 3/31 | 4/40 | 5/7"},
		{name: "usual weights", file: "Goods|Weight / Rice|5 / Salt|5 / Tea|10 / Oil|5 / Jam|5 / Figs|10", items: "1/5 | 2/5 | 3/10 | 4/5 | 5/5 | 6/10"},
		{name: "a code of its own", file: "id|Price|Weight / a1|2.5|1 / a2|1.5|2 / a3||3", items: "a1/1 | a2/2 | a3/3"},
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
		{name: "another sheet", file: "group,Weight\n=Towns!B2,2\n", fails: "no value for 1 formula"},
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
