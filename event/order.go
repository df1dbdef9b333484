package event

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

const (
	// MaxOrderBytes is the size of the largest value of an order.
	MaxOrderBytes = 512 << 10
	// MaxOrderUnits is the most units in an order, over all its lines.
	MaxOrderUnits = 10_000
)

// Order is goods that are all known. Its [Record] has its tenant, its meta and its settings.
type Order struct {
	ID    string
	Lines []Line
	// LineNumbers, if set, has the number by which a problem names each line, such as its row in a file. No record carries it.
	LineNumbers []int
}

func (o *Order) lineNumber(i int) int {
	if o.LineNumbers != nil {
		return o.LineNumbers[i]
	}
	return i + 1
}

// Line is some equal units of an order.
type Line struct {
	ItemID    string
	Quantity  int      // from 1
	Size      Quantity // of one unit; 0 in every line of an order that has no weights
	Volume    Quantity
	HasVolume bool
	Box       Box    // a side that was not given is 0
	Up        Faces  // overrules the rotation and Box.Upright, unless it is 0
	Group     string // lines of different groups never share a bin
	Priority  int64  // when the bins run out, higher ones are loaded first
	Stop      int    // at which it leaves a vehicle, from 1; 0 if it has none
	Meta      string // compact JSON
}

// Faces is a set of a unit's sides that may be vertical.
type Faces uint8

// The members of [Faces].
const (
	LengthUp Faces = 1 << iota
	WidthUp
	HeightUp
)

// sideNames are in the order of the bits of Faces.
var sideNames = []string{"length", "width", "height"}

// UnitID returns the id of one of the line's units, which count from 1.
func (l *Line) UnitID(number int) string {
	if l.Quantity == 1 {
		return l.ItemID
	}
	return l.ItemID + "#" + strconv.Itoa(number)
}

// OrderID returns the id of an order, and "" for any other record.
func (r *Record) OrderID() string {
	if r.Order == nil {
		return ""
	}
	return r.Order.ID
}

// InLine returns a problem of Lines[i] with a message that names the line.
func (o *Order) InLine(i int, p *Problem) *Problem {
	name := fmt.Sprintf("line %d", o.lineNumber(i))
	if id := o.Lines[i].ItemID; id != "" {
		name += ", " + quote(id)
	}
	return &Problem{Reason: p.Reason, Message: name + ": " + p.Message, Cause: "in a line, " + p.Cause}
}

// check is [Record.Check] for an order. The limit on its units is left to whoever plans it.
func (o *Order) check() *Problem {
	if o == nil || o.ID == "" {
		return missingOrderID()
	}
	if _, p := checkName("order_id", o.ID); p != nil {
		return p
	}
	for i := range o.Lines {
		if p := o.Lines[i].check(); p != nil {
			return o.InLine(i, p)
		}
	}
	return o.checkTogether()
}

func (l *Line) check() *Problem {
	switch {
	case l.ItemID == "":
		return missingItemID()
	case l.Quantity < 1:
		return wrongCount("quantity", strconv.Itoa(l.Quantity))
	case l.Stop < 0:
		return wrongCount("stop", strconv.Itoa(l.Stop))
	case l.Up > LengthUp|WidthUp|HeightUp:
		return wrongUp(strconv.Itoa(int(l.Up)))
	}
	_, idProblem := checkName("item_id", l.ItemID)
	_, groupProblem := checkName("group", l.Group)
	p := cmp.Or(idProblem, groupProblem, checkQuantity("size", l.Size, 0), checkQuantity("volume", l.Volume, 0), checkMeta(l.Meta))
	for _, side := range l.Box.sides() {
		p = cmp.Or(p, checkQuantity(side.name, *side.value, 0))
	}
	if l.Box.MaxLoad != nil {
		p = cmp.Or(p, checkQuantity("max_load", *l.Box.MaxLoad, 0))
	}
	return p
}

// checkTogether holds lines that are each sound to the rules of a whole order.
func (o *Order) checkTogether() *Problem {
	if len(o.Lines) == 0 {
		return NewProblem(Invalid, "items is missing or empty: give a list of lines, such as [%s]", lineExample)
	}
	lineOf, weighed := make(map[string]int, len(o.Lines)), false
	for i := range o.Lines {
		line := &o.Lines[i]
		if first, repeated := lineOf[line.ItemID]; repeated {
			return o.InLine(i, NewProblem(Invalid, "line %d has the same item_id: give each line its own, or one line a quantity", o.lineNumber(first)))
		}
		if len(line.UnitID(line.Quantity)) > MaxNameBytes {
			return o.InLine(i, NewProblem(Limit, "item_id is over the limit of %d bytes with its units' numbers: shorten it", MaxNameBytes))
		}
		lineOf[line.ItemID] = i
		weighed = weighed || line.Size > 0
	}
	for i := range o.Lines {
		line := &o.Lines[i]
		if weighed && line.Size == 0 {
			return o.InLine(i, NewProblem(Invalid, "size is missing: give it in every line, or in none"))
		}
		if other := o.lineWithUnit(line.ItemID, lineOf); other >= 0 && line.Quantity == 1 {
			return o.InLine(i, NewProblem(Invalid, "a unit of line %d gets the same id: rename one of the two", o.lineNumber(other)))
		}
	}
	return nil
}

// lineWithUnit returns the index of the line that numbers a unit with this id, or -1.
func (o *Order) lineWithUnit(id string, lineOf map[string]int) int {
	mark := strings.LastIndexByte(id, '#')
	if mark < 0 {
		return -1
	}
	i, found := lineOf[id[:mark]]
	number, err := strconv.Atoi(id[mark+1:])
	if !found || err != nil || number < 1 || number > o.Lines[i].Quantity || o.Lines[i].UnitID(number) != id {
		return -1
	}
	return i
}

const lineExample = `{"item_id":"mug","quantity":3,"size":0.4}`

func missingOrderID() *Problem {
	return NewProblem(Invalid, "order_id is missing: give each order a string or an integer of its own")
}

func wrongCount(field, text string) *Problem {
	return fieldProblem(Invalid, field, "%s must be a whole number from 1", quote(text))
}

func wrongUp(text string) *Problem {
	return NewProblem(Invalid, `up %s must list one or more of length, width and height, such as ["height","width"]`, quote(text))
}
