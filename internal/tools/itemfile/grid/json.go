package grid

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

var (
	arrayStart     = regexp.MustCompile(`^\s*\[\s*([\[\]{"]|-?[\d.eE]+\s*(,|\]\s*$|$)|$)`)
	indentedObject = regexp.MustCompile(`^\s*\{(\s*|.*[,\[{] *)\r?\n\s*("|\s\{)`)
)

// IsJSONDocument reports whether a text starts as JSON that is not one value a line.
func IsJSONDocument(start []byte) bool {
	start = bytes.TrimPrefix(start, []byte("\ufeff"))
	return arrayStart.Match(start) || indentedObject.Match(start)
}

// JSONLines yields each line that is not empty, as a row with no cells.
func JSONLines(text Text) Rows {
	return func(yield func(*Row, error) bool) {
		for row, err := range Lines(text) {
			if err == nil {
				row.Raw = strings.TrimSpace(row.Raw)
			}
			if (err != nil || row.Raw != "") && !yield(row, err) {
				return
			}
		}
	}
}

// JSONDocument yields the elements of an array, or values that follow one another, as rows with no cells.
func JSONDocument(text Text) (Rows, error) {
	content, err := io.ReadAll(text())
	if err != nil {
		return nil, err
	}
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	return func(yield func(*Row, error) bool) {
		decoder := json.NewDecoder(bytes.NewReader(content))
		line, counted := 1, int64(0)
		lineAt := func(offset int64) int {
			line += bytes.Count(content[counted:offset], []byte("\n"))
			counted = offset
			return line
		}
		var err error
		inArray := bytes.HasPrefix(bytes.TrimSpace(content), []byte("["))
		if inArray {
			_, err = decoder.Token()
		}
		for err == nil && decoder.More() {
			var value json.RawMessage
			err = decoder.Decode(&value)
			if err != nil {
				break
			}
			row := &Row{Line: lineAt(decoder.InputOffset() - int64(len(value))), Raw: string(value)}
			if !utf8.Valid(value) {
				yield(nil, &NotUTF8Error{row.Line, row.Raw})
				return
			}
			if !yield(row, nil) {
				return
			}
		}
		if err == nil && inArray {
			_, err = decoder.Token()
		}
		if err == nil && len(bytes.TrimSpace(content[decoder.InputOffset():])) > 0 {
			err = errors.New("more follows its end")
		}
		if err != nil {
			yield(nil, fmt.Errorf("the JSON is cut short or wrong from line %d on (%w): correct it, with no comments or trailing commas", lineAt(decoder.InputOffset()), err))
		}
	}, nil
}

// Fields treats the fields of JSON objects as columns, in the order in which they first appear.
type Fields struct {
	Names []string
	// Nested reports whether an object under that name is spread too, as weight.value and weight.unit.
	Nested func(name string) bool

	places map[string]int
}

// Spread fills in a row's cells from its JSON, or marks the row as Whole. A bare number is a size.
func (f *Fields) Spread(row *Row) {
	var object map[string]json.RawMessage
	switch {
	case Cell{Text: row.Raw, Stored: true}.Measures(measure.None):
		f.put(row, "size", row.Raw)
	case json.Unmarshal([]byte(row.Raw), &object) != nil || object == nil || isWhole(object):
		row.Whole = true
	default:
		f.spread(row, "", row.Raw, object)
	}
}

// isWhole reports whether an object is a command, an order, or an envelope around a record.
func isWhole(object map[string]json.RawMessage) bool {
	name := strings.Trim(string(object["type"]), `"`)
	kind := event.KindNamed(name)
	isOrder := name == "order" && object["items"] != nil
	isEnvelope := object["specversion"] != nil || object["schema"] != nil && object["payload"] != nil
	isRowChange := object["op"] != nil && object["before"] != nil && object["after"] != nil // Debezium's
	return isOrder || isEnvelope || isRowChange || kind != event.KindItem && kind != event.KindUnknown
}

func (f *Fields) spread(row *Row, prefix, text string, object map[string]json.RawMessage) {
	var unseen []string
	for name := range object {
		if _, known := f.places[prefix+name]; known && object[name][0] != '{' {
			f.put(row, prefix+name, string(object[name]))
		} else {
			unseen = append(unseen, name)
		}
	}
	slices.Sort(unseen)
	slices.SortStableFunc(unseen, func(a, b string) int { return strings.Index(text, `"`+a+`"`) - strings.Index(text, `"`+b+`"`) })
	for _, name := range unseen {
		var inner map[string]json.RawMessage
		if raw := object[name]; prefix == "" && raw[0] == '{' && f.Nested(name) && json.Unmarshal(raw, &inner) == nil {
			f.spread(row, name+".", string(raw), inner)
		} else {
			f.put(row, prefix+name, string(raw))
		}
	}
}

func (f *Fields) put(row *Row, name, raw string) {
	place, known := f.places[name]
	if !known {
		if len(f.Names) == MaxColumns {
			return
		}
		if f.places == nil {
			f.places = map[string]int{}
		}
		place = len(f.Names)
		f.places[name] = place
		f.Names = append(f.Names, name)
	}
	row.Cells = append(row.Cells, make([]Cell, max(0, place+1-len(row.Cells)))...)
	cell := Cell{Text: raw, Stored: raw[0] != '"'}
	if raw == "null" {
		cell = Cell{}
	} else if !cell.Stored && name != "meta" {
		_ = json.Unmarshal([]byte(raw), &cell.Text) // the whole object was valid
		cell.Text = strings.TrimSpace(cell.Text)
	}
	row.Cells[place] = cell
}
