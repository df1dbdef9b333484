package gateway

import (
	"bufio"
	"encoding/json"
	"io"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/planning"
)

// A Body is JSON in parts. The units of a line share the line's meta, so an order of 5 KB
// whose plan is 40 MB on the wire takes about 1 MB here.
//
// The functions below find an event's members by searching its text. That is safe, because
// a quotation mark inside a string is escaped, and no meta comes before a member that they look for.
type Body struct {
	parts []string
	held  int64
}

// Text returns the body that is this JSON.
func Text(text string) Body { return Body{parts: []string{text}, held: int64(len(text))} }

func (b *Body) add(part string) {
	b.share(part)
	b.held += int64(len(part))
}

// share adds a part whose bytes are counted already.
func (b *Body) share(part string) {
	const headerBytes = 16
	b.parts = append(b.parts, part)
	b.held += headerBytes
}

// Held returns about how many bytes of memory the body takes.
func (b Body) Held() int64 { return b.held }

// Len returns the body's length on the wire.
func (b Body) Len() (bytes int64) {
	for _, part := range b.parts {
		bytes += int64(len(part))
	}
	return bytes
}

// String returns the body in one piece.
func (b Body) String() string { return strings.Join(b.parts, "") }

// WriteTo writes the body.
func (b Body) WriteTo(w io.Writer) (int64, error) {
	const bufferBytes = 32 << 10
	buffer := bufio.NewWriterSize(w, int(min(b.Len(), bufferBytes)))
	var taken int
	for _, part := range b.parts {
		n, _ := buffer.WriteString(part) // Flush returns the first error
		taken += n
	}
	err := buffer.Flush()
	return int64(taken - buffer.Buffered()), err
}

// Quoted returns the plan that an order would get: that of a real order, without what only the log can give.
func Quoted(record *event.Record, plan *planning.Plan) Body {
	unlogged := strings.NewReplacer(`,"seq":0`, "", `,"bin_id":0`, "", `,"bin_ids":[]`, "", `,"tenant":""`, "", `,"order_id":""`, "")
	closings := make([]string, len(plan.Bins))
	for i := range plan.Bins {
		closing := plan.Bins[i].Closing
		closing.Tenant = record.Tenant
		closings[i] = unlogged.Replace(string(closing.AppendJSON(nil)))
	}
	packed := event.OrderPacked{Tenant: record.Tenant, OrderID: record.OrderID(), Cost: plan.Cost, LeftBehind: plan.LeftBehind}
	answer := unlogged.Replace(string(packed.AppendJSON(nil)))
	if record.Meta != "" { // added afterwards, since a meta may have any members
		answer = strings.TrimSuffix(answer, "}") + `,"meta":` + record.Meta + "}"
	}
	return planBody(answer, closings, record.Order.Lines)
}

// planBody returns an order_packed event with its closings, whose units have the meta of their lines.
func planBody(packed string, closings []string, lines []event.Line) Body {
	var b Body
	metas, members := map[string]string{}, map[string]string{} // by unit, and by meta
	for i := range lines {
		line := &lines[i]
		if line.Meta == "" {
			continue
		}
		member, known := members[line.Meta]
		if !known {
			member = `,"meta":` + line.Meta
			members[line.Meta] = member
			b.held += int64(len(member))
		}
		for number := range line.Quantity {
			metas[line.UnitID(number+1)] = member
		}
	}
	b.add(strings.TrimSuffix(packed, "}"))
	b.addBins(`,"bins":[`, closings, metas)
	return b
}

// addBins ends the body with a list of closings. metas has the member to add to each unit that gets one.
func (b *Body) addBins(opening string, closings []string, metas map[string]string) {
	b.add(opening)
	for i, closing := range closings {
		if i > 0 {
			b.add(",")
		}
		b.addClosing(closing, metas)
	}
	b.add("]}")
}

// These stand around the id of each unit in a closing.
const beforeID, afterID = `{"item_id":`, `,"size":`

func (b *Body) addClosing(rest string, metas map[string]string) {
	for len(metas) > 0 {
		before, unit, found := strings.Cut(rest, beforeID)
		if !found {
			break
		}
		quotedID, _, _ := strings.Cut(unit, afterID)
		var id string
		_ = json.Unmarshal([]byte(quotedID), &id) // an event is valid JSON
		idEnd := len(before) + len(beforeID) + len(quotedID)
		b.add(rest[:idEnd])
		b.share(metas[id])
		rest = rest[idEnd:]
	}
	b.add(rest)
}
