package loadlist_test

import (
	"encoding/csv"
	"regexp"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestNoCellOfTheCSVIsAFormulaWhateverSplitsIt(t *testing.T) {
	notes := []string{"=1+1", "a;=1+1", "a\t=1+1", "a; @SUM(A1)", `a;"=1+1"`, "a\n+1+1", "a;;-1+1;=2", "a;\u200b＝1", "red;green", "-5"}
	var orders strings.Builder
	input := csv.NewWriter(&orders)
	must(t, input.Write([]string{"weight", "note;=1"}))
	for _, note := range notes {
		must(t, input.Write([]string{"1", note}))
	}
	input.Flush()
	list := read(t, saved(t, packed(t, orders.String(), itemfile.Flags{Separator: "comma"}), "plan.csv"))

	if formula := regexp.MustCompile(`[,;\t\n]["\s\x{200b}]*([=+@＝]|-1).*`).FindString(list); formula != "" {
		t.Errorf("a cell can start at %q", formula)
	}
	if !strings.Contains(list, `,"red;green",`) {
		t.Errorf("a semicolon is not quoted in\n%s", list)
	}
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(list, "\ufeff"))).ReadAll()
	must(t, err)
	for i, note := range notes {
		if got := strings.ReplaceAll(rows[i+1][1], "'", ""); got != note {
			t.Errorf("the note %q has become %q", note, rows[i+1][1])
		}
	}
}
