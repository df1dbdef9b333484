package itemfile_test

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestSeveralColumnsLimitHandling(t *testing.T) {
	const boxes, a, b = "id|Weight|L|W|H|", " / a|5|1|2|3|", " / b|6|1|2|3|"
	turning := itemfile.Needs{Sides: true, Turns: true}
	checkFormats(t, []reading{
		{name: "a load and layers", file: boxes + "Max load|Max layers" + a + "100|3" + b + "4|2", needs: pile, items: "a/5 1x2x3 max 10 | b/6 1x2x3 max 4"},
		{name: "words and layers", file: boxes + "Stackable|Max layers" + a + "no|" + b + "yes|2", needs: pile, advice: "--max-load-column Stackable", items: "a/5 1x2x3 max 0 | b/6 1x2x3 max 6"},
		{name: "words and loads", file: boxes + "Fragile|SWL" + a + "yes|" + b + "no|20.5", needs: pile, choice: "--max-load-column SWL", items: "a/5 1x2x3 max 0 | b/6 1x2x3 max 20.5"},
		{name: "a load and known words", file: boxes + "Max load|Stackable" + a + "9|yes" + b + "|no", needs: pile, items: "a/5 1x2x3 max 9 | b/6 1x2x3 max 0"},
		{name: "a load and a remark", file: boxes + "Max load|Notes" + a + "9|" + b + "|Put it in last, it dents", needs: pile, fails: `say so in "Max load"`},
		{name: "a load and an unknown answer", file: boxes + "Max load|Stackable" + a + "9|maybe", needs: pile, choice: "--max-load-column 'Max load'", items: "a/5 1x2x3 max 9"},
		{name: "upright and a remark", file: boxes + "Upright|Notes" + a + "no|Must travel standing", needs: turning, fails: `say so in "Upright"`},
		{name: "an unknown column hides no known one", file: boxes + "XYZ|Stackable" + a + "yes|no" + b + "no|yes", needs: pile, choice: "--max-load-column Stackable", items: "a/5 1x2x3 max 0 | b/6 1x2x3"},
		{name: "a column for the floor", file: boxes + "floor_only" + a + "true" + b + "false", needs: pile, fails: "on the floor"},
		{name: "a remark for the floor", file: boxes + "Notes" + a + "Nur unten", needs: pile, fails: "pack such items apart"},
		{name: "the floor of a house", file: boxes + "Notes" + a + "Second floor", needs: pile, items: "a/5 1x2x3"},
		{name: "words for a load", file: boxes + "Max load" + a + "9" + b + "no" + b + "nothing" + b + "none" + b + "n/a", needs: pile, items: "a/5 1x2x3 max 9 | b/6 1x2x3 max 0 | line 4: invalid | line 5: invalid | b/6 1x2x3"},
		{name: "loads in thousands", file: boxes + "Max load (tsd kg)" + a + "2", needs: pile, fails: `"tsd" is not understood`},
	})
}

func TestWhatANumberIsThatOf(t *testing.T) {
	roomy := itemfile.Needs{MaxVolume: 9 * event.Unit}
	counted := flags{QuantityColumn: "2"}
	checkFormats(t, []reading{
		{name: "a row's volume", file: "id|Qty|Weight|CBM / a|2|5|3 / Total|2||3", flags: counted, needs: roomy, advice: "--volume-per row", items: "a#1/5//1.5 | a#2/5//1.5"},
		{name: "a carton's volume", file: "id|Cartons|Weight|CBM / a|2|5|3", flags: counted, needs: roomy, choice: "--volume-per item", items: "a#1/5//3 | a#2/5//3"},
		{name: "an item's volume", file: "id|Qty|Weight|Volume / a|2|5|3", flags: counted, needs: roomy, items: "a#1/5//3 | a#2/5//3"},
		{name: "gallons", file: "id|Weight|Volume (gal) / a|5|3", flags: flags{LengthUnit: "m"}, needs: roomy, fails: `"gal" is not understood`},
		{name: "thousands of a volume", file: "id|Weight|Volume (1000 cm3) / a|5|3", needs: roomy, fails: `"1000" is not understood`},
		{name: "cartons of pieces", file: "id|Cartons|Pcs per carton|Unit weight / a|2|10|5", fails: "add a column that does"},
		{name: "pieces in cartons", file: "id|Qty|Pcs/Ctn|Weight per carton / a|20|10|5", fails: "add a column that does"},
		{name: "a weight per metre", file: "id|Length|Weight per m (kg) / a|6|5", fails: "If none is that of a whole item"},
		{name: "a numbered case's net weight", file: "Case No|Qty|Net (kg) / 1|2|80 / 2|40|120", items: "1/80 | 2/120"},
		{name: "a count that cannot be read", file: "id|Qty|Weight / a|1|5 / b|ca. 20|6", choice: "--quantity-column Qty", items: "a#1/5 | line 3: invalid"},
		{name: "counts in words", file: "id|Qty|Weight / a|one|5 / b|two|6", choice: "--quantity-column none", items: "a/5 | b/6"},
		{name: "a count in a name", file: "Goods|Weight / Chair, qty 2|5", advice: "--quantity-column Goods", items: "1#1/5 | 1#2/5"},
		{name: "a power of ten", file: "id|Weight (10^3 kg) / a|2", flags: inKilograms, advice: "--size-unit t", items: "a/2000"},
		{name: "cubic centimetres", file: "id|Weight|Volume (cubic cm) / a|5|3000", flags: flags{LengthUnit: "dm"}, needs: roomy, items: "a/5//3"},
		{name: "a gross weight is no count", file: "id|Weight|Pallet gross kg / a|5|60 / b|6|55", flags: flags{SizeColumn: "2"}, items: "a/5 | b/6"},
	})
}

func TestTwoWaysToWriteIt(t *testing.T) {
	checkFormats(t, []reading{
		{name: "a weight", file: "id|Weight / a|5 lb (2.3 kg) / b|11 lb/5 kg / c|5 lb (9 kg)", items: "a/5 | b/11 | line 4: invalid"},
		{name: "sides", file: "id|Weight|Dimensions / a|5|40 x 30 x 20 cm (15.7 x 11.8 x 7.9 in) / b|6|4x3x2cm/1.6x1.2x0.8in", needs: pile, items: "a/5 40x30x20 | b/6 4x3x2"},
		{
			name: "inside and outside", file: "Weight|Inner length|Inner width|Inner height|Outer length|Outer width|Outer height / 5|1|2|3|4|5|6", needs: pile,
			advice: "--length-column 'Outer length' --width-column 'Outer width' --height-column 'Outer height'", items: "1/5 4x5x6",
		},
	})
	check(t, []reading{{name: "thousands beside hundreds", file: "id,Weight\na,1.200\nb,950\n", choice: "--decimal comma", items: "a/1200 | b/950"}})
}

func TestAdviceOnLimits(t *testing.T) {
	const container = "--algorithm 3d --length 1203 --width 235 --height 239 --capacity 26000"
	for _, c := range []struct{ limits, file, says, advice string }{
		{container, "Weight,Length (mm),Width (mm),Height (mm)\n10,500,400,300\n", "1 too large for the bin", "--length-unit cm"},
		{"--capacity 24000", "Weight ('000 lb)\n2\n", "2,000 lb", "--size-unit 1000lb --unit lb"},
	} {
		var limits cli.SettingFlags
		_, err := kong.Must(&limits).Parse(strings.Fields(c.limits))
		must(t, err)
		settings := event.DefaultSettings()
		must(t, limits.ApplyIn(cli.Units{}, settings.Set))
		_, _, err = read(t.Context(), c.file, flags{}, itemfile.For(itemfile.NeedsOf(settings)), itemfile.Within(&settings, &limits))
		if err == nil || !strings.HasSuffix(err.Error(), c.advice) || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), "--unit 'units") {
			t.Errorf("got %v, want %q and %s", err, c.says, c.advice)
		}
	}
}

func TestRarerLayouts(t *testing.T) {
	checkFormats(t, []reading{
		{name: "so many times a carton", file: "Goods|Carton|Weight / a|x2|5", advice: "--quantity-column Carton", items: "1#1/5 | 1#2/5"},
		{name: "sizes of clothes", file: "Size|Weight / M|5 / L|6 / 42|8", items: "1/5 | 2/6 | 3/8"},
		{name: "a heading over equal items", file: "Code|Weight / Leeds|20 / a1|10 / a2|10", advice: "--totals skip", items: "1/10 | 2/10"},
		{name: "the sum of equal items", file: "Goods|Weight / Rice|5 / Salt|5 / Tea|5 / Leeds|15", advice: "--totals skip", items: "1/5 | 2/5 | 3/5"},
		{name: "units far from the weights", file: "Weight|Goods|Birim / 750|Rice|gram / 1|Salt|kg", flags: inKilograms, items: "1/0.75 | 2/1"},
		{name: "a name less its unit", file: "Net weight|Weight (kg) / 4|5", flags: flags{SizeColumn: "weight"}, items: "1/5"},
	})
}
