// Package api_test holds the descriptions in this folder to what the product really reads and writes.
package api_test

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readYAML(t *testing.T, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	must(t, yaml.Unmarshal(text, into))
}

// schema validates values, and notes which fields and enumerated values they had.
type schema struct {
	*jsonschema.Schema

	seen map[string]bool
}

// compile takes a file of this folder, with a JSON pointer after # if it is a part of one.
func compile(t *testing.T, location string) schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	compiler.AssertContent()
	if file, _, _ := strings.Cut(location, "#"); strings.HasSuffix(file, ".yaml") {
		var document any
		readYAML(t, file, &document)
		must(t, compiler.AddResource(file, document))
	}
	compiled, err := compiler.Compile(location)
	must(t, err)
	return schema{compiled, map[string]bool{}}
}

func (s schema) accepts(t *testing.T, text string) error {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	must(t, err)
	return s.Validate(value)
}

// check fails if real output does not fit the schema.
func (s schema) check(t *testing.T, text string) {
	t.Helper()
	if err := s.accepts(t, text); err != nil {
		t.Errorf("%.300s\n%v", text, err)
	}
	var value any
	must(t, json.Unmarshal([]byte(text), &value))
	s.note("", value)
}

func (s schema) note(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			if s.seen[path+"."+name] = true; name != "meta" {
				s.note(path+"."+name, field)
			}
		}
	case []any:
		for _, element := range value {
			s.note(path, element)
		}
	case string:
		s.seen[path+"="+value] = true
	}
}

// unreachable matches what a schema allows only because it shares a definition with another. Written settings leave
// out the default rotation and bin_kind, and a record that names no tenant is rejected before its item_id or any state is read.
var unreachable = regexp.MustCompile(`(defaults|acknowledged).json# .settings.rotation=upright$|.settings.bin_kind=pallet$|.no_tenant.reason=(too_large|duplicate|unknown_bin|too_late|unknown_item|blocked|interrupted|unknown_tenant)$|.no_tenant.item_id$`)

// wantExact fails unless the output had every field and enumerated value that the schema
// describes, and no other field. The schemas themselves allow more, so that later releases fit them.
func (s schema) wantExact(t *testing.T) {
	t.Helper()
	described := map[string]bool{}
	describe(s.Schema, "", described)
	for _, name := range slices.Sorted(maps.Keys(described)) {
		if !s.seen[name] && !unreachable.MatchString(s.Location+" "+name) {
			t.Errorf("%s describes %s, which no output had", s.Location, name)
		}
	}
	for name := range s.seen {
		if !described[name] && !strings.Contains(name, "=") {
			t.Errorf("%s does not describe %s", s.Location, name)
		}
	}
}

func describe(s *jsonschema.Schema, path string, described map[string]bool) {
	if s == nil {
		return
	}
	items, _ := s.Items.(*jsonschema.Schema)
	for _, part := range append([]*jsonschema.Schema{s.Ref, items, s.Items2020}, s.AllOf...) {
		describe(part, path, described)
	}
	for name, property := range s.Properties {
		described[path+"."+name] = true
		describe(property, path+"."+name, described)
	}
	if s.Enum != nil {
		for _, value := range s.Enum.Values {
			described[path+"="+value.(string)] = true
		}
	}
}
