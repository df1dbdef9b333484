package planning

import "github.com/stowage/stowage/event"

// listBytes is the most for the list in one event. The rest of the event and the headers
// fit in what this leaves of Kafka's default limit on a message, 1 MiB.
const listBytes = 990_000

// unitsInAMessage returns how many of the order's units a closing can list, whichever they are and wherever they lie.
func (j *job) unitsInAMessage() int {
	var position *event.Position
	if j.hasSides {
		var longest event.Quantity
		for _, t := range j.catalogue.Types {
			longest = max(longest, t.Length, t.Width, t.Height)
		}
		far := longest/event.Unit*event.Unit + event.Unit - 1 // no coordinate has more digits
		position = &event.Position{X: far, Y: far, Z: far, Length: far, Width: far, Height: far}
	}
	var text []byte
	longest := 0
	for i := range j.order.Lines {
		line := &j.order.Lines[i]
		item := event.BinItem{ItemID: line.UnitID(line.Quantity), Size: line.Size, Volume: j.volume(line), Position: position}
		text = item.AppendJSON(text[:0])
		longest = max(longest, len(text)+len(","))
	}
	return listBytes / longest
}

// answerFitsAMessage can be false only for ids that JSON swells, since the lines that are left behind came in half a message.
func answerFitsAMessage(p *Plan) bool {
	const binIDBytes = 20
	if len(p.LeftBehind) == 0 {
		return true
	}
	answer := event.OrderPacked{LeftBehind: p.LeftBehind}
	return len(answer.AppendJSON(nil))+binIDBytes*len(p.Bins) <= listBytes
}
