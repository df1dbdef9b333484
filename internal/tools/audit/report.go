package audit

import (
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/cli"
)

// maxBreaches are described. Further ones are only counted.
const maxBreaches = 100

// Kind names the promise that a breach breaks.
type Kind string

// The kinds of breach.
const (
	Unanswered     Kind = "unanswered"       // an item, an order, a cancel or a command that asked for one has no answer
	AnsweredTwice  Kind = "answered_twice"   // a record has more than one
	WrongAnswer    Kind = "wrong_answer"     // an answer is not for the record that it names
	SeqGap         Kind = "seq_gap"          // a tenant's seq skips a number
	SeqRepeated    Kind = "seq_repeated"     // it repeats one, or goes back
	OverCapacity   Kind = "over_capacity"    // a bin holds more than its capacity or max_volume
	WrongLoad      Kind = "wrong_load"       // a load is not the sum of the sizes
	MixedGroups    Kind = "mixed_groups"     // a bin holds items of two groups
	UsedAfterClose Kind = "used_after_close" // a closed bin takes an item, or closes again
	WrongBin       Kind = "wrong_bin"        // a bin's id is reused, or the bin was never opened
	WrongManifest  Kind = "wrong_manifest"   // a closed bin lists other items than were placed in it
	WrongCancel    Kind = "wrong_cancel"     // a cancelled item was not in its bin like that, or had another above it
	WrongPosition  Kind = "wrong_position"   // an item is outside its bin, overlaps another, or lies under an earlier one
	WrongRotation  Kind = "wrong_rotation"   // an item is turned in a way that is not allowed
	Unsupported    Kind = "unsupported"      // an item touches nothing below it, or has less than its min_support
	Crushed        Kind = "crushed"          // an item carries more than its max_load
	Unstable       Kind = "unstable"         // a pile does not stand by the rules that it began with
	WrongBinType   Kind = "wrong_bin_type"   // a closed bin names another type or cost than the cheapest that holds it
	WrongSource    Kind = "wrong_source"     // a closed bin does not name the record that closed it
	WrongOrder     Kind = "wrong_order"      // an order's units, bins or cost do not agree with its record and its answer
	Unreadable     Kind = "unreadable"       // the pipeline's producer wrote something that is not its event
)

// Breach is one broken promise.
type Breach struct {
	Kind   Kind   `json:"kind"`
	Where  string `json:"where"` // topic[partition]@offset
	Detail string `json:"detail"`
}

// Halt is a partition that has stopped, and why.
type Halt struct {
	Partition int32  `json:"partition"`
	Cause     string `json:"cause"`
}

// Report is what an audit found.
type Report struct {
	Items            int64 `json:"items"` // records that call for an answer unasked, orders and cancels among them
	Placements       int64 `json:"placements"`
	Cancellations    int64 `json:"cancellations,omitempty"`
	Acknowledgements int64 `json:"acknowledgements,omitempty"`
	Orders           int64 `json:"orders,omitempty"` // packed
	BinsClosed       int64 `json:"bins_closed"`
	Rejections       int64 `json:"rejections"`

	Waiting   int64  `json:"waiting"`             // items that the pipeline has yet to answer
	Expired   int64  `json:"expired"`             // items whose answer retention may have deleted
	GivenUp   int64  `json:"given_up"`            // items that a reset left unanswered
	Ambiguous int64  `json:"ambiguous,omitempty"` // wrapped records whose level retention or a reset has hidden
	Foreign   int64  `json:"foreign"`             // records that others wrote to the output topics
	Resets    int    `json:"resets"`
	Halted    []Halt `json:"halted,omitempty"`
	// PilesWithoutSettings were not checked for rotation or min_support, and for balance only if their closing has a tilt.
	PilesWithoutSettings int64 `json:"piles_without_settings,omitempty"`

	BreachCount int64    `json:"breach_count"`
	Breaches    []Breach `json:"breaches,omitempty"` // the first ones
}

func (r *Report) add(kind Kind, at place, format string, args ...any) {
	r.BreachCount++
	if len(r.Breaches) < maxBreaches {
		r.Breaches = append(r.Breaches, Breach{kind, at.String(), fmt.Sprintf(format, args...)})
	}
}

// place is where a record lies.
type place struct {
	topic     string
	partition int32
	offset    int64
}

func (p place) String() string { return fmt.Sprintf("%s[%d]@%d", p.topic, p.partition, p.offset) }

// String returns the report for a terminal: the breaches, what could not be checked, and a verdict.
func (r *Report) String() string {
	var text strings.Builder
	for _, b := range r.Breaches {
		cli.Linef(&text, "%s at %s: %s", b.Kind, b.Where, b.Detail)
	}
	if more := r.BreachCount - int64(len(r.Breaches)); more > 0 {
		cli.Linef(&text, "and %s more", cli.Number(more))
	}
	placements := cli.Count(r.Placements, "placement")
	if r.Cancellations > 0 {
		placements += ", " + cli.Count(r.Cancellations, "cancellation")
	}
	cli.Linef(&text, "Read %s, %s, %s and %s.", cli.Count(r.Items, "item"), placements,
		cli.Count(r.Rejections, "rejection"), cli.Count(r.BinsClosed, "closed bin"))
	for _, note := range []struct {
		count        int64
		noun, format string
	}{
		{r.Orders, "order", "Packed: %s."},
		{r.Acknowledgements, "command", "Acknowledged: %s."},
		{r.Waiting, "item", "Not answered yet: %s."},
		{r.Expired, "item", "Not checked, since retention may have deleted the answer: %s."},
		{int64(r.Resets), "reset", "The pipeline has had %s."},
		{r.Ambiguous, "record", "Not checked, since retention or a reset hides the level at which the wrapping was read: %s."},
		{r.PilesWithoutSettings, "pile", "Checked only in part, since the settings are not known: %s."},
		{r.GivenUp, "item", "Given up by a reset: %s."},
		{r.Foreign, "record", "Written to the output topics by other producers, and ignored: %s."},
	} {
		if note.count > 0 {
			cli.Linef(&text, note.format, cli.Count(note.count, note.noun))
		}
	}
	for _, halt := range r.Halted {
		cli.Linef(&text, "Partition %d is halted: %s", halt.Partition, halt.Cause)
	}
	switch r.BreachCount {
	case 0:
		cli.Linef(&text, "No breach.")
	case 1:
		cli.Linef(&text, "1 breach.")
	default:
		cli.Linef(&text, "%s breaches.", cli.Number(r.BreachCount))
	}
	return text.String()
}
