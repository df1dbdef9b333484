// Package tenantfile reads tenants' settings from a YAML file, and compares them with a pipeline's.
package tenantfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/stowage/stowage/event"
)

const (
	maxFileBytes = 16 << 20
	layout       = "write it like\n  tenants:\n    acme:\n      capacity: 30"
)

// Tenant is one entry of a file. The settings that it leaves out are the pipeline's defaults.
type Tenant struct {
	Name    string
	Changes []event.Change
}

// Read returns a file's tenants in the order of their names, which tidy checks and may respell.
// The error names every setting that is wrong by itself.
func Read(in io.Reader, tidy func(name string) (string, error)) ([]Tenant, error) {
	entries, err := decode(in)
	if err != nil {
		return nil, err
	}
	var tenants []Tenant
	var problems []error
	spelled := map[string]string{}
	for _, written := range slices.Sorted(maps.Keys(entries)) {
		name, err := tidy(written)
		if other, repeated := spelled[name]; repeated && err == nil {
			err = fmt.Errorf("%+q and %+q are the same tenant: keep one", other, written)
		}
		spelled[name] = written
		changes, wrong := readChanges(name, entries[written])
		problems = append(problems, err, wrong)
		tenants = append(tenants, Tenant{Name: name, Changes: changes})
	}
	return tenants, errors.Join(problems...)
}

// decode returns each tenant's settings by name.
func decode(in io.Reader) (map[string]map[string]yaml.Node, error) {
	data, err := io.ReadAll(io.LimitReader(in, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("it has over %d MiB: split it", maxFileBytes>>20)
	}
	var document yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, errors.New("it is empty: " + layout)
	} else if err != nil {
		return nil, fmt.Errorf("%w: look for a tab, or a no-break space or ``` that was pasted in, and %s", err, layout)
	}
	if err := decoder.Decode(new(yaml.Node)); !errors.Is(err, io.EOF) {
		return nil, errors.New("it has a second document: remove the line ---")
	}

	top, err := mapping(document.Content[0], "the file")
	if err != nil {
		return nil, err
	}
	list, found := top["tenants"]
	if !found || len(top) > 1 {
		return nil, fmt.Errorf("its one key must be tenants, but it has %q: %s", slices.Sorted(maps.Keys(top)), layout)
	}
	tenants, err := mapping(&list, "tenants")
	if err != nil {
		return nil, err
	}
	entries := map[string]map[string]yaml.Node{}
	for _, name := range slices.Sorted(maps.Keys(tenants)) {
		entries[name], err = mapping(new(tenants[name]), "tenant "+name)
		if err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// mapping returns the values of a node by key, with those that it merges in. A null has none.
func mapping(node *yaml.Node, what string) (values map[string]yaml.Node, err error) {
	if tag := node.ShortTag(); tag != "!!map" && tag != "!!null" {
		return nil, fmt.Errorf("line %d: %s must be a mapping: %s", node.Line, what, layout)
	}
	for i := 0; i < len(node.Content); i += 2 {
		if key := node.Content[i]; key.ShortTag() == "!!null" { // which the library would pass over
			return nil, fmt.Errorf("line %d: put the name %q in quotes", key.Line, key.Value)
		}
	}
	err = node.Decode(&values)
	return values, err
}

func readChanges(tenant string, values map[string]yaml.Node) (changes []event.Change, problems error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		node := values[name]
		text, err := settingText(name, &node)
		if err == nil {
			err = new(event.Settings).Set(name, text)
		}
		if err != nil {
			problems = errors.Join(problems, fmt.Errorf("line %d, tenant %s: %w", node.Line, tenant, err))
		}
		changes = append(changes, event.Change{Name: name, Text: text})
	}
	return changes, problems
}

// settingText returns a value as [event.Settings.Set] reads it. A number keeps the digits that were written.
func settingText(name string, node *yaml.Node) (text string, err error) {
	switch node.ShortTag() {
	case "!!null":
		return "", fmt.Errorf("%s has no value: give one, or remove the line", name)
	case "!!map":
		return "", fmt.Errorf("%s cannot be a mapping: give a value, or start each entry of a list with a dash", name)
	case "!!seq":
		entries := []map[string]string{}
		if node.Decode(&entries) != nil {
			return "", fmt.Errorf("%s has a list that cannot be read: write each entry like {name: half, cost: 6}", name)
		}
		list, err := json.Marshal(entries)
		return string(list), err
	}
	err = node.Decode(&text)
	if text == "false" && name != "balance" { // as Helm and other readers of YAML 1.1 rewrite off
		text = "off"
	}
	return text, err
}
