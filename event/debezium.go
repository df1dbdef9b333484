package event

import (
	"cmp"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// rowChange is Debezium's envelope, with each member as raw JSON.
type rowChange struct{ op, before, after, source string }

func readRowChange(object string) (c rowChange, ok bool) {
	for name, raw := range members(object) {
		switch name {
		case "op":
			c.op = raw
		case "before":
			c.before = raw
		case "after":
			c.after = raw
		case "source":
			c.source = raw
		}
	}
	return c, isString(c.op) && (c.before != "" || c.after != "" || at(c.source, 0) == '{')
}

// problem returns why the change is not carried out, or nil for a row that is created or read by a snapshot.
//
// An update may be of any column, long after the item's bin has left, so packing it could ship the item twice. A delete
// may only tidy the table, as an outbox does at once, so cancelling for it could lose an item that is still to ship.
func (c *rowChange) problem() *Problem {
	const skip = "Debezium's skipped.operations=u,d,t leaves these out"
	switch op := scalar(c.op); op {
	case "c", "r":
		return nil
	case "u":
		return NewProblem(Invalid, "the record is a row's update, and only new rows are packed: to correct an item, cancel it and send it again. %s", skip)
	case "d":
		return NewProblem(Invalid, "the record is a row's deletion, which cancels nothing: to take an item out, send a cancel. %s", skip)
	default:
		return NewProblem(Invalid, "op %s is not a new row: send only Debezium's c and r", quote(op))
	}
}

// flattenedChangeProblem is [rowChange.problem] for a row that Debezium's ExtractNewRecordState has taken out of its envelope.
// That marks a deletion with __deleted, and gives __op only under add.fields=op. Without __op, an update looks like a new row.
func (f *fields) flattenedChangeProblem() *Problem {
	change := rowChange{op: f.op}
	if scalar(f.deleted) == "true" {
		change.op = `"d"`
	}
	if absent(change.op) {
		return nil
	}
	return change.problem()
}

// unwrapRow replaces the fields with those of the row, if the valid object that they came from is Debezium's envelope.
//
// Below level 3 the envelope is an item with no id, whose home is found by a tenant beside op or by the key. A forward must
// have the same home at both levels. So that tenant overrules the row's, and a row of no client's type counts as an item too.
func (f *fields) unwrapRow(object string) {
	object = strings.Trim(strings.TrimPrefix(object, "\ufeff"), whitespace)
	change, ok := readRowChange(object)
	if !ok {
		return
	}
	text := change.after
	if absent(text) {
		text = change.before
	}
	var row fields
	unreadable := row.parse(scalar(text)) // MongoDB's documents come as strings
	if unreadable != nil {
		unreadable.Message = "in the envelope's after, " + unreadable.Message
	}
	kind, unknown := readKind(row.kind, level.Wrappings)
	if kind.IsOwn() {
		unknown = NewProblem(Invalid, "a row's type cannot be %s: use %s", kind, alternatives(clientKindNames()))
	}
	if unknown != nil {
		row.kind = ""
	}
	if !absent(f.tenant) && f.tenant != `""` {
		row.tenant = f.tenant
	}
	row.traceparent = f.traceparent
	row.flaw = cmp.Or(change.problem(), unreadable, unknown, f.flaw)
	*f = row
}
