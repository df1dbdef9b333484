package api_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

// The other tests see only what their records bring about. These start from the product's own declarations.

// constants returns the constants of a type in package event. Go has no way to list them but to read the source.
func constants(t *testing.T, typeName string) (specs []*ast.ValueSpec) {
	t.Helper()
	paths, err := filepath.Glob("../event/*.go")
	must(t, err)
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		must(t, err)
		for _, declaration := range file.Decls {
			block, ok := declaration.(*ast.GenDecl)
			if !ok || block.Tok != token.CONST {
				continue
			}
			ofType := false
			for _, spec := range block.Specs {
				constant := spec.(*ast.ValueSpec)
				if constant.Values != nil { // one with no value repeats the line above
					name, typed := constant.Type.(*ast.Ident)
					ofType = typed && name.Name == typeName
				}
				if ofType {
					specs = append(specs, constant)
				}
			}
		}
	}
	return specs
}

func wantSame(t *testing.T, what string, described, declared []string) {
	t.Helper()
	slices.Sort(described)
	slices.Sort(declared)
	if !slices.Equal(described, declared) {
		t.Errorf("%s:\nthe schemas have %q\nthe product has  %q", what, described, declared)
	}
}

func properties(t *testing.T, locations ...string) (names []string) {
	t.Helper()
	for _, location := range locations {
		names = slices.AppendSeq(names, maps.Keys(compile(t, "schemas/"+location).Properties))
	}
	return names
}

func enumerated(t *testing.T, definitions ...string) (values []string) {
	t.Helper()
	for _, name := range definitions {
		for _, value := range compile(t, "schemas/common.json#/definitions/"+name).Enum.Values {
			values = append(values, value.(string))
		}
	}
	return values
}

func TestEverySettingAlgorithmAndReasonIsDescribed(t *testing.T) {
	for _, location := range []string{"configure.json#/properties/settings", "common.json#/definitions/settings"} {
		wantSame(t, location, properties(t, location), event.SettingNames())
	}
	wantSame(t, "the algorithms", enumerated(t, "algorithm"), event.AlgorithmNames())
	var reasons []string
	for _, constant := range constants(t, "Reason") {
		reason, err := strconv.Unquote(constant.Values[0].(*ast.BasicLit).Value)
		must(t, err)
		reasons = append(reasons, reason)
	}
	wantSame(t, "the reasons", enumerated(t, "closingReason", "rejectionReason"), reasons)
}

func TestEveryKindOfRecordIsDescribed(t *testing.T) {
	schemas, kinds := messages(t)[topics.Items], len(constants(t, "Kind"))
	for kind := event.KindItem; int(kind) < kinds; kind++ {
		ofType(t, schemas, kind.String())
	}
	if known := kinds - int(event.KindItem); len(schemas) != known {
		t.Errorf("the items topic has %d messages for %d kinds of record", len(schemas), known)
	}
}

// jsonFields returns the names of a struct's fields in JSON, and more.
func jsonFields[Struct any](more ...string) []string {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Struct]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			more = append(more, name)
		}
	}
	return more
}

func TestEveryFieldIsDescribed(t *testing.T) {
	for locations, fields := range map[string][]string{
		"item.json":                               jsonFields[event.Item]("type"),
		"item.json item-3d.json":                  jsonFields[event.BoxItem]("type"),
		"configure.json#/definitions/binType":     jsonFields[event.BinType](),
		"placement.json":                          jsonFields[event.Placement]("type"),
		"cancelled.json":                          jsonFields[event.Cancelled]("type"),
		"acknowledged.json":                       jsonFields[event.Acknowledged]("type"),
		"order-packed.json":                       jsonFields[event.OrderPacked]("type"),
		"configure.json#/definitions/rate":        jsonFields[event.Rate](),
		"bin-closed.json":                         jsonFields[event.BinClosed]("type"),
		"rejected.json":                           jsonFields[event.Rejected]("type"),
		"common.json#/definitions/manifest/items": jsonFields[event.BinItem](),
	} {
		wantSame(t, locations, properties(t, strings.Fields(locations)...), fields)
	}
}
