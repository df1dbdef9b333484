package api_test

import (
	"flag"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

var update = flag.Bool("update", false, "copy into openapi.yaml the parts of schemas/ that it uses")

// copiesHeading starts the last part of openapi.yaml. Generators and gateways take one file, so the document refers to no other.
const copiesHeading = "    # The rest is copied from schemas/ by `go test ./api -update`. Add other schemas above.\n"

var (
	fileReference  = regexp.MustCompile(`\$ref: "schemas/([^"]+)"`)
	localReference = regexp.MustCompile(`#/components/schemas/(\w+)`)
)

// componentName turns "common.json#/definitions/binId" into BinId, and "bin-closed.json" into BinClosed.
func componentName(reference string) (name string) {
	last := reference[strings.LastIndex(reference, "/")+1:]
	for word := range strings.SplitSeq(strings.TrimSuffix(last, ".json"), "-") {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}

// sharedSchemas returns each schema of schemas/, and each common definition, by its name as a component.
func sharedSchemas(t *testing.T) map[string]*yaml.Node {
	t.Helper()
	files, err := os.ReadDir("schemas")
	must(t, err)
	schemas := map[string]*yaml.Node{}
	for _, file := range files {
		var document yaml.Node
		readYAML(t, "schemas/"+file.Name(), &document)
		schemas[componentName(file.Name())] = document.Content[0]
	}
	var common struct{ Definitions map[string]yaml.Node }
	must(t, schemas["Common"].Decode(&common))
	for name, definition := range common.Definitions {
		schemas[componentName(name)] = &definition
	}
	return schemas
}

// adapt makes a JSON schema of draft 7 one of OpenAPI 3.1, in the style of the document.
func adapt(node *yaml.Node) {
	isLeaf := true
	var kept []*yaml.Node
	for i := 0; i < len(node.Content); i++ {
		child := node.Content[i]
		isKey := node.Kind == yaml.MappingNode && i%2 == 0
		switch {
		case isKey && slices.Contains([]string{"$schema", "title", "examples"}, child.Value):
			i++
			continue
		case isKey && child.Value == "dependencies":
			child.Value = "dependentRequired"
		case isKey && child.Value == "const" && node.Content[i+1].Tag == "!!bool": // at which openapi-python-client fails
			child.Value, *node.Content[i+1] = "type", yaml.Node{Kind: yaml.ScalarNode, Value: "boolean"}
		case isKey && child.Value == "$ref":
			node.Content[i+1].Value = "#/components/schemas/" + componentName(node.Content[i+1].Value)
		}
		adapt(child)
		isLeaf = isLeaf && child.Kind != yaml.MappingNode
		kept = append(kept, child)
	}
	node.Content = kept
	switch {
	case node.Value == "1e12": // which YAML 1.1 reads as a string
		node.Value, node.Tag = "1000000000000", "!!int"
	case node.Kind == yaml.ScalarNode && node.Value != "y" && node.Value != "off", !isLeaf: // and those as booleans
		node.Style = 0
	}
}

// bundled returns the document with fresh copies of the schemas that it uses.
func bundled(t *testing.T, document string) string {
	t.Helper()
	written, _, _ := strings.Cut(document, copiesHeading)
	written = fileReference.ReplaceAllStringFunc(written, func(reference string) string {
		return `$ref: "#/components/schemas/` + componentName(fileReference.FindStringSubmatch(reference)[1]) + `"`
	})
	shared, copies := sharedSchemas(t), map[string]string{}
	var copyUsedBy func(text string)
	copyUsedBy = func(text string) {
		for _, match := range localReference.FindAllStringSubmatch(text, -1) {
			name := match[1]
			_, writtenSchemas, _ := strings.Cut(written, "\n  schemas:")
			if copies[name] != "" || strings.Contains(writtenSchemas, "\n    "+name+":") {
				continue
			}
			if shared[name] == nil {
				t.Fatalf("openapi.yaml uses the schema %s, which is neither there nor in schemas/", name)
			}
			adapt(shared[name])
			var copied strings.Builder
			encoder := yaml.NewEncoder(&copied)
			encoder.SetIndent(2)
			must(t, encoder.Encode(map[string]*yaml.Node{name: shared[name]}))
			copies[name] = copied.String()
			copyUsedBy(copies[name])
		}
	}
	copyUsedBy(written)
	var whole strings.Builder
	whole.WriteString(strings.TrimRight(written, "\n") + "\n\n" + copiesHeading)
	for _, name := range slices.Sorted(maps.Keys(copies)) {
		for line := range strings.Lines(copies[name]) {
			whole.WriteString("    " + line)
		}
	}
	return whole.String()
}

func TestOpenAPINeedsNoOtherFile(t *testing.T) {
	document, err := os.ReadFile("openapi.yaml")
	must(t, err)
	want := bundled(t, string(document))
	if *update {
		must(t, os.WriteFile("openapi.yaml", []byte(want), 0o600))
	} else if string(document) != want {
		t.Error("openapi.yaml refers to schemas/, or its copies are out of date: run go test ./api -run OtherFile -update")
	}
}
