package schema

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/twmb/avro"
)

// avroType is a schema's node, with its references resolved.
type avroType struct {
	*avro.SchemaNode

	parts []*avroType // a record's fields, a union's branches, or the elements of an array or a map
}

// compileAvro parses the references and the schema at once, as the fields of one record.
// The library's own way with references copies each into all that refer to it.
func compileAvro(source Source) (func(*writer, string) error, error) {
	var texts []string
	for _, r := range append(slices.Clone(source.References), Reference{Text: source.Text}) {
		if !slices.Contains(texts, r.Text) { // one schema may be referred to by two names
			texts = append(texts, r.Text)
		}
	}
	parsed, err := parseAvro(texts)
	if err != nil {
		return nil, err
	}
	all, err := avroNames{}.link(parsed.Root(), "")
	if err != nil {
		return nil, err
	}
	root := all.parts[slices.Index(texts, source.Text)]
	return func(out *writer, payload string) error { return translateAvro(out, root, payload) }, nil
}

// parseAvro is as lenient as registries are about names and defaults, which play no part in what a writer has written.
func parseAvro(texts []string) (*avro.Schema, error) {
	var fields []any
	for i, text := range texts {
		var tree any
		if err := json.Unmarshal([]byte(text), &tree); err != nil {
			return nil, err
		}
		dropDefaults(tree)
		if hasLongName(tree, 0) {
			return nil, errLongName
		}
		fields = append(fields, map[string]any{"name": strconv.Itoa(i), "type": tree})
	}
	plain, err := json.Marshal(map[string]any{"type": "record", "name": "the schema", "fields": fields})
	if err != nil {
		return nil, err
	}
	return avro.Parse(string(plain), avro.WithLaxNames(func(string) error { return nil }))
}

func dropDefaults(tree any) {
	switch tree := tree.(type) {
	case map[string]any:
		delete(tree, "default")
		for _, member := range tree {
			dropDefaults(member)
		}
	case []any:
		for _, element := range tree {
			dropDefaults(element)
		}
	}
}

// hasLongName reports whether a name is over maxNameBytes, with its namespace. The argument is the length of the one that it inherits.
func hasLongName(tree any, namespaceBytes int) bool {
	isLong := func(part any) bool { return hasLongName(part, namespaceBytes) }
	switch tree := tree.(type) {
	case map[string]any:
		name, _ := tree["name"].(string)
		namespace, given := tree["namespace"].(string)
		if given {
			namespaceBytes = len(namespace)
		}
		return namespaceBytes+len(name) > maxNameBytes || slices.ContainsFunc(slices.Collect(maps.Values(tree)), isLong)
	case []any:
		return slices.ContainsFunc(tree, isLong)
	}
	return false
}

// avroNames has the named types by their full names.
type avroNames map[string]*avroType

func (names avroNames) link(node *avro.SchemaNode, namespace string) (*avroType, error) {
	t := &avroType{SchemaNode: node}
	var parts []*avro.SchemaNode
	switch node.Type {
	case "null", "boolean", "int", "long", "float", "double", "bytes", "string":
	case "record", "error", "enum", "fixed":
		name := fullName(node.Namespace, node.Name)
		names[name], namespace = t, name[:max(strings.LastIndexByte(name, '.'), 0)]
		for i := range node.Fields {
			parts = append(parts, &node.Fields[i].Type)
		}
	case "array":
		parts = append(parts, node.Items)
	case "map":
		parts = append(parts, node.Values)
	case "union":
		for i := range node.Branches {
			parts = append(parts, &node.Branches[i])
		}
	default:
		return names.find(node.Type, namespace)
	}
	for _, part := range parts {
		if part == nil { // a reference to a type that is named after a kind
			return names.find(node.Type, namespace)
		}
		linked, err := names.link(part, namespace)
		if err != nil {
			return nil, err
		}
		t.parts = append(t.parts, linked)
	}
	return t, nil
}

func (names avroNames) find(name, namespace string) (*avroType, error) {
	for _, candidate := range []string{fullName(namespace, name), strings.TrimPrefix(name, ".")} {
		if t := names[candidate]; t != nil {
			return t, nil
		}
	}
	return nil, fmt.Errorf("the type %s is not defined", name)
}

func fullName(namespace, name string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return strings.TrimPrefix(name, ".")
	}
	return namespace + "." + name
}

// isVariableDecimal reports whether a record is what Debezium writes for a column with no fixed scale.
func (t *avroType) isVariableDecimal() bool {
	return strings.HasSuffix(t.Name, "VariableScaleDecimal") && len(t.parts) == 2 && t.parts[0].Type == "int" && t.parts[1].Type == "bytes"
}
