package event

import (
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// Kind is the type of a record on the items topic.
type Kind uint8

// The kinds of record.
const (
	KindUnknown Kind = iota // the value is unreadable, or its type is none of those below
	KindItem
	KindConfigure
	KindFlush
	KindClose
	KindCancel
	KindTick
	KindDefaults
	KindOrder
)

// kinds declares each kind of record.
var kinds = [...]struct {
	name    string
	since   int  // the level at which it starts
	command bool // it has no answer unless it is rejected, or asks to be acknowledged
	own     bool // only the pipeline's consumer writes it
}{
	KindUnknown:   {},
	KindItem:      {name: "item", since: level.First},
	KindConfigure: {name: "configure", since: level.First, command: true},
	KindFlush:     {name: "flush", since: level.First, command: true},
	KindClose:     {name: "close", since: level.First, command: true},
	KindCancel:    {name: "cancel", since: level.Cancel},
	KindTick:      {name: "tick", since: level.First, own: true},
	KindDefaults:  {name: "defaults", since: level.First, own: true},
	KindOrder:     {name: "order", since: level.Orders},
}

// KindNamed returns the kind that a record's type field names, or KindUnknown.
func KindNamed(name string) Kind {
	for kind := KindItem; int(kind) < len(kinds); kind++ {
		if kinds[kind].name == name {
			return kind
		}
	}
	return KindUnknown
}

// String returns the kind as a record's type field has it.
func (k Kind) String() string { return kinds[k].name }

// Since returns the level at which the kind starts.
func (k Kind) Since() int { return kinds[k].since }

// IsCommand reports whether a client's record of this kind has no answer unless it is rejected, or asks to be acknowledged.
func (k Kind) IsCommand() bool { return kinds[k].command }

// IsOwn reports whether only the pipeline's consumer writes records of this kind.
func (k Kind) IsOwn() bool { return kinds[k].own }

func readKind(raw string, at int) (Kind, *Problem) {
	if absent(raw) {
		return KindItem, nil
	}
	name := scalar(raw)
	kind := KindNamed(name)
	if kind == KindUnknown {
		return KindUnknown, NewProblem(Invalid, "type %s is unknown: use %s", quote(name), alternatives(clientKindNames()))
	}
	if err := level.Require(kinds[kind].since, at); err != nil {
		return KindUnknown, NewProblem(Invalid, "type %s %v", quote(name), err)
	}
	return kind, nil
}

// clientKindNames returns the types of record that a client may send.
func clientKindNames() (names []string) {
	for _, k := range kinds[KindItem:] {
		if !k.own {
			names = append(names, k.name)
		}
	}
	return names
}

// alternatives returns two or more names as "a, b or c".
func alternatives(names []string) string {
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}
