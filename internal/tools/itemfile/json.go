package itemfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/layout"
	"github.com/stowage/stowage/internal/tools/itemfile/textfile"
)

// jsonItems reads JSON values. Records in the pipeline's own shape go on as they
// are, to be judged by its rules. Other objects are rows whose fields are columns.
type jsonItems struct {
	*File

	fields  jsonFields
	sampled bool // the columns were chosen from at least one item
	native  bool // the size is the field "size"
}

func (f *File) openJSON(values textfile.Values) error {
	j := &jsonItems{File: f}
	var sample grid.Sample
	err := values(func(_ int, value string) bool { return !isObject(value) || j.sample(&sample, value) })
	if err == nil {
		err = j.chooseColumns(sample)
	}
	if err != nil {
		return err
	}
	f.pointLikely = true
	f.entries = func(visit func(*entry) bool) error {
		var e entry
		var row grid.Row
		var failure error
		err := values(func(line int, value string) bool {
			if !j.sampled && f.Streaming() && isObject(value) { // only commands had arrived
				var first grid.Sample
				j.sample(&first, value)
				if failure = j.chooseColumns(first); failure != nil {
					return false
				}
			}
			row = grid.Row{Line: line, Cells: row.Cells[:0]}
			e = entry{row: &row, raw: value}
			j.read(&e)
			return visit(&e)
		})
		if failure != nil {
			return failure
		}
		return err
	}
	return nil
}

// sample adds an item to a sample, and reports whether that has room for more. A command
// that configures a volume or 3d shows that some tenant may need them.
func (j *jsonItems) sample(sample *grid.Sample, object string) bool {
	if isWhole(object) {
		if command, _ := event.Decode(&event.Message{Key: defaultTenant, Value: object}, level.Newest); command.Changes != nil {
			needs := Needs{}.after(command.Changes, Needs{})
			if needs.Sides {
				j.request.Sides = max(j.request.Sides, layout.Optional)
			}
			if needs.MaxVolume > 0 {
				j.request.Volume = max(j.request.Volume, layout.Optional)
			}
		}
		return true
	}
	var row grid.Row
	for field, raw := range j.fields.each(object) {
		put(&row, field, raw)
	}
	return sample.Add(&row)
}

func (j *jsonItems) chooseColumns(sample grid.Sample) (err error) {
	columns := layout.Describe(j.fields.names, sample)
	lone := len(sample.Rows) == 1 && j.flags.SizeColumn == "" && !j.partial
	if j.choice, err = columns.Choose(j.request, j.pipelineFields()); err != nil {
		if lone {
			return cmp.Or(j.checkNotWrapper(&sample.Rows[0]), err)
		}
		return err
	}
	columns.DropSample()
	size := j.choice.Index[layout.Size]
	j.sampled, j.native = len(sample.Rows) > 0, size < 0 || j.fields.names[size] == "size"
	_, hasItemIDs := j.fields.places["item_id"]
	j.pipelineRecords = j.native && hasItemIDs && slices.ContainsFunc(sample.Rows, func(r grid.Row) bool { return r.At(size).IsNumber() })
	j.warnsOfGroups = !j.native && j.choice.Has(layout.Group)
	if lone && !j.native {
		return j.checkNotWrapper(&sample.Rows[0])
	}
	return nil
}

// checkNotWrapper refuses a lone object that has a list of things with weights.
func (j *jsonItems) checkNotWrapper(only *grid.Row) error {
	for i, c := range only.Cells {
		var list []map[string]any
		if c.Kind != grid.JSONValue || j.fields.names[i] == "meta" || json.Unmarshal([]byte(c.Text), &list) != nil || len(list) == 0 {
			continue
		}
		for name := range list[0] {
			if heading.Parse(name).Size() >= heading.Likely {
				return fmt.Errorf("it is one object, with a list in %s: if those are the items, save that list alone; if the object is the item, give --size-column",
					grid.Quote(j.fields.names[i]))
			}
		}
	}
	return nil
}

// pipelineFields returns the roles' fields if the objects have the pipeline's own
// shape. Then other fields are ignored, as it ignores them, but for an id by
// another name.
func (j *jsonItems) pipelineFields() map[layout.Role]int {
	settled := map[layout.Role]int{}
	for r := range layout.Volume + 1 {
		settled[r] = slices.Index(j.fields.names, r.Field())
	}
	otherSize := slices.ContainsFunc(j.fields.names, func(name string) bool { return heading.Parse(name).Size() > heading.Unrelated })
	if settled[layout.Size] < 0 && len(j.fields.names) > 0 && (otherSize || settled[layout.ID] < 0) {
		return nil
	}
	if settled[layout.ID] < 0 {
		delete(settled, layout.ID)
	}
	return settled
}

func isObject(value string) bool {
	return strings.HasPrefix(value, "{") && len(value) <= event.MaxValueBytes && json.Valid([]byte(value))
}

// isWhole reports whether an object is a command, or an envelope around a record.
func isWhole(object string) bool {
	var schema, payload bool
	for name, raw := range textfile.Members(object) {
		switch name {
		case "type":
			if isCommand(event.KindNamed(jsonCell(raw).Text)) {
				return true
			}
		case "specversion":
			return true
		case "schema":
			schema = true
		case "payload":
			payload = true
		}
	}
	return schema && payload
}

func (j *jsonItems) read(e *entry) {
	switch {
	case !isObject(e.raw):
		size := grid.Cell{Text: e.raw, Kind: grid.ExactNumber}
		if e.whole = !size.IsNumber(); !e.whole { // a number as in [3, 1.5]; event.Decode explains the rest
			e.cells[layout.Size] = size
		}
		e.row.Cells = append(e.row.Cells, size)
	case !utf8.ValidString(e.raw):
		e.reject(event.Malformed, "the record is not UTF-8: retype it, or give --encoding")
	case isWhole(e.raw):
		e.whole, e.raw = true, composeNames(e.raw)
	default:
		j.readItem(e)
	}
	if j.headings = j.fields.names; len(j.headings) == 0 {
		j.headings = unnamedColumn
	}
}

var unnamedColumn = []string{""}

func (j *jsonItems) readItem(e *entry) {
	e.verbatim = j.native
	for field, raw := range j.fields.each(e.raw) {
		if put(e.row, field, raw); field.place == len(j.choice.List) {
			j.choice.AddField(field.name, e.row.At(field.place))
		}
		if field.name == "meta" {
			e.meta = raw
		} else if field.name == "type" && j.native && raw != `"item"` && raw != "null" {
			e.whole = true // for event.Decode to explain
		}
		for r := range layout.Roles {
			own, taken := field.name == r.Field(), j.choice.Has(r) && field.place == j.choice.Index[r]
			if !j.choice.Has(r) {
				if r > layout.Volume {
					continue
				}
				taken = own && j.request.Columns[r] != layout.None // it first appears after the sample
			}
			if taken {
				e.cells[r] = j.cell(e.row, r, own, raw)
			}
			e.verbatim = e.verbatim && taken == own
		}
	}
}

func (j *jsonItems) cell(row *grid.Row, r layout.Role, own bool, raw string) grid.Cell {
	c := jsonCell(raw)
	switch own = own && j.native; {
	case r.IsSide() && !own:
		return j.choice.Cell(row, r)
	case r == layout.Quantity:
		return withoutPieces(c)
	case r.Numeric() && c.Kind == grid.PlainText:
		// In the pipeline's records a string has a number as JSON writes it.
		if c = grid.TextCell(c.Text); j.native && j.flags.Decimal == "" && !c.HasUnit(r.Dimension()) {
			c.Kind = grid.ExactNumber
		}
	case r.Numeric():
	case own && r != layout.Upright && (c.Kind == grid.ExactNumber && !j.choice.Has(layout.Quantity) || strings.ContainsRune(c.Text, utf8.RuneError)):
		c = grid.Cell{Text: raw, Kind: grid.JSONValue} // the pipeline has rules for these
	case !own && c.Kind == grid.PlainText:
		c = grid.TextCell(c.Text)
	}
	return c
}

// composeNames spells the names in a command as those of the items are.
func composeNames(command string) string {
	for name, raw := range textfile.Members(command) {
		if text := jsonCell(raw).Text; (name == "tenant" || name == "group" || name == "item_id") && raw[0] == '"' && !norm.NFC.IsNormalString(text) {
			command = strings.ReplaceAll(command, raw, string(appendString(nil, norm.NFC.String(text))))
		}
	}
	return command
}
