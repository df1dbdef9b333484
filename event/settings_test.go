package event

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestSetThenGet(t *testing.T) {
	for _, c := range [][3]string{
		{"capacity", "30.50", "30.5"},
		{"algorithm", "best-fit", "best-fit"},
		{"classes", "1", "1"},
		{"classes", "100.0", "100"},
		{"max_open_bins", "0", "0"},
		{"max_items", "3000", "3000"},
		{"min_room", "0.25", "0.25"},
		{"max_age", "900s", "15m"},
		{"max_age", "120m", "2h"},
		{"max_age", "90m10s", "1h30m10s"},
		{"max_age", "1ns", "1ms"},
		{"max_age", "0", "off"},
		{"max_volume", "1.5", "1.5"},
		{"max_volume", "off", "off"},
		{"bin_types", `[{"cost":"6.0","name":"half","capacity":250,"width":null}]`, `[{"name":"half","cost":6,"capacity":250}]`},
		{"bin_types", "[]", "none"},
		{"length", "0.1", "0.1"},
		{"height", "off", "off"},
		{"rotation", "any", "any"},
		{"min_support", "0", "0"},
		{"min_support", "100", "100"},
		{"tolerance", "10", "10"},
		{"balance", "false", "false"},
	} {
		s := DefaultSettings()
		if err := s.Set(c[0], c[1]); err != nil || s.Get(c[0]) != c[2] {
			t.Errorf("%s=%s gives %s, %v; want %s", c[0], c[1], s.Get(c[0]), err, c[2])
		}
	}
}

func TestSetRefusesAndChangesNothing(t *testing.T) {
	for _, c := range [][3]string{
		{"capacity", "0", "more than zero"},
		{"capacity", "1e13", "limit"},
		{"algorithm", "first-fit", "use hm, rhm, best-fit, adaptive, vector or 3d"},
		{"classes", "0", "from 1 to 100"},
		{"classes", "101", "from 1 to 100"},
		{"max_open_bins", "-1", "whole number"},
		{"max_items", "3001", "from 1 to 3000"},
		{"max_items", "2.5", "whole number"},
		{"min_room", "-1", "not be negative"},
		{"max_age", "900", "like 90s"},
		{"max_age", "-1s", "not a duration"},
		{"max_volume", "large", "not a number"},
		{"bin_types", `{"name":"half"}`, "must be a list"},
		{"bin_types", `[6]`, "entry 1: it must be an object"},
		{"bin_types", `[{"name":"a","cost":1},{"cost":1}]`, "entry 2: name is missing"},
		{"bin_types", `[{"name":"a\n","cost":1}]`, "entry 1: name has a control character"},
		{"bin_types", `[{"name":"a"}]`, `entry 1, "a": cost is missing`},
		{"bin_types", `[{"name":"a","cost":-1}]`, `entry 1, "a": cost "-1" must not be negative`},
		{"bin_types", `[{"name":"a","cost":1,"capacity":0}]`, `entry 1, "a": capacity "0" must be more than zero`},
		{"bin_types", `[{"name":"a","cost":1,"weight":5}]`, `entry 1, "a": "weight" is not a field`},
		{"bin_types", `[{"name":"a","cost":1},{"name":"a","cost":2}]`, `entry 2, "a": an earlier entry has the same name`},
		{"bin_types", binTypeList(33), `entry 33, "t32": the list has 33 entries: keep it to 32`},
		{"width", "0", "more than zero"},
		{"rotation", "flat", "use upright, any or none"},
		{"min_support", "101", "from 0 to 100"},
		{"tolerance", "-1", "not be negative"},
		{"balance", "yes", "true or false"},
		{"capacty", "30", "use capacity, algorithm"},
	} {
		s := DefaultSettings()
		err := s.Set(c[0], c[1])
		if err == nil || !strings.Contains(err.Error(), c[0]) || !strings.Contains(err.Error(), c[2]) || !s.Equal(DefaultSettings()) {
			t.Errorf("%s=%s gives %+v, %v; want an error with %q", c[0], c[1], s, err, c[2])
		}
	}
}

func binTypeList(count int) string {
	entries := make([]string, count)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"name":"t%d","cost":%d}`, i, i)
	}
	return "[" + strings.Join(entries, ",") + "]"
}

func TestEachFieldIsADeclaredSetting(t *testing.T) {
	var tags []string
	for field := range reflect.TypeFor[Settings]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		tags = append(tags, name)
	}
	if !slices.Equal(tags, SettingNames()) {
		t.Errorf("the fields are %v, and the settings %v", tags, SettingNames())
	}
}

func TestChangesFromHasOnlyWhatDiffers(t *testing.T) {
	base, s := DefaultSettings(), DefaultSettings()
	base.BinTypes, s.BinTypes = []BinType{{Name: "box", Cost: Unit}}, []BinType{{Name: "box", Cost: Unit}}
	s.Rates = []Rate{} // as good as none
	if changes := s.ChangesFrom(&base); changes != nil {
		t.Errorf("equal settings differ by %+v", changes)
	}
	s.Classes, s.Balance, s.BinTypes[0].Cost = 7, false, 2*Unit
	want := []Change{{Name: "classes", Text: "7"}, {Name: "bin_types", Text: `[{"name":"box","cost":2}]`}, {Name: "balance", Text: "false"}}
	if changes := s.ChangesFrom(&base); !slices.Equal(changes, want) {
		t.Errorf("got %+v, want %+v", changes, want)
	}
}

func TestSettingsSurviveJSON(t *testing.T) {
	s, back := DefaultSettings(), Settings{}
	for name, text := range map[string]string{"bin_types": binTypeList(32), "length": "2", "rotation": "none", "min_support": "0", "balance": "false"} {
		if err := s.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	data, err := json.Marshal(s)
	if err != nil || json.Unmarshal(data, &back) != nil || !back.Equal(s) || len(back.BinTypes) != 32 {
		t.Errorf("%s came back as %+v (%v)", data, back, err)
	}
}

func TestLevelOneRefusesWhatCameLater(t *testing.T) {
	s := DefaultSettings()
	later := []Change{{Name: "algorithm", Text: "vector"}, {Name: "algorithm", Text: "3d"}}
	for _, name := range SettingNames()[8:] {
		later = append(later, Change{Name: name, Text: s.Get(name)})
	}
	for _, change := range later {
		if err := change.RequireLevel(1); err == nil || !strings.Contains(err.Error(), "stowage upgrade") {
			t.Errorf("%+v gives %v", change, err)
		}
	}
}
