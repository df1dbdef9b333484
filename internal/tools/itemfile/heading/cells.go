package heading

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// Label is what a cell says if it may mark a row of totals.
type Label struct {
	Sense Sense // Sum, WeakSum or Statistic, or 0 for no label
	// Subject is what else it says: "berlin" for "Berlin Total", "care" for "Total Care", nothing for "Total weight (kg)".
	Subject string
}

// besideLabel are the senses of the words that may stand beside "Total" without naming what is summed.
const besideLabel = Sum | WeakSum | Weight | Gross | Net | Pieces | Package | Document | Quantity

// ReadLabel tells whether a cell's text may mark a row of totals. An id such as TOTAL-001 does not.
func ReadLabel(text string) Label {
	const longest = 80
	if text == "" || len(text) > longest || !strings.ContainsAny(text, " (") && isNumber(text) {
		return Label{}
	}
	h := Parse(text)
	switch {
	case h.Has(Sum):
		return Label{Sum, h.Subject()}
	case h.Has(WeakSum) && h.Only(besideLabel):
		return Label{Sense: WeakSum}
	case h.Has(Statistic) && h.Only(besideLabel|Statistic):
		return Label{Sense: Statistic}
	}
	return Label{}
}

// Subject returns a text in the form of a Label's Subject. Brackets hold a remark, as in "Total (3 parcels)".
func (h Heading) Subject() string {
	if senseOf(h.Squashed())&Sum != 0 && (len(h.words) == 1 || len(h.words[0]) == 1) {
		return ""
	}
	if strings.ContainsAny(h.text, "([") {
		h = Parse(bracketed.ReplaceAllString(h.text, " "))
	}
	return strings.Join(h.Without(besideLabel), "")
}

var (
	noes  = strings.Fields("no n false 0 nein falsch non faux falso nee nie nao nej nei ne ei nem nu hayır нет 否")
	yeses = strings.Fields("yes y true 1 x ✓ ✔ ja j wahr oui o vrai si s verdadero sim tak ano igen da evet kylla да 是")
	// noLimit has the squashed texts that impose nothing.
	noLimit = []string{"", "na", "any", "all", "free", "none", "ok", "unlimited", "nolimit", "beliebig", "frei", "libre", "standard", "normal"}
)

// YesOrNo reads a cell such as "yes", "nein" or "x".
func YesOrNo(text string) (yes, ok bool) {
	text = measure.Fold(text)
	yes = slices.Contains(yeses, text)
	return yes, yes || slices.Contains(noes, text)
}

// Rule is a limit on how an item is handled, by the senses of the words for it.
type Rule struct {
	limit   Sense // as "fragile" imposes it
	freedom Sense // as "stackable" lifts it, and "not stackable" imposes it
	hint    Sense // as "glass" may mean it
}

// The rules.
var (
	BearsNothing = Rule{Fragile, Stacking | Bearing, Care}
	StaysUpright = Rule{Upright, Turning, Posture}
)

// IsAbout reports whether the words speak of the rule. "Top load" does, but not "Top seller".
func (r Rule) IsAbout(h Heading) bool {
	if h.Has((r.limit | r.freedom) &^ Bearing) {
		return true
	}
	return h.Has(r.freedom) && (h.Has(Load|Most) || h.Only(Bearing|Not|Capacity))
}

// Imposed reports whether the words impose the rule.
func (r Rule) Imposed(h Heading) bool {
	if h.Has(r.limit) { // "Fragile, do not stack", but not "Not fragile"
		return !h.Has(Not) || h.Has(Stacking|Bearing|Turning) || h.senses[0]&Not == 0
	}
	// The denial stands just before the word, as in "do not stack", or ends the text, as in "top load only".
	const reach = 5
	for i, sense := range h.senses {
		isPlace := sense&Above != 0 && (i+1 == len(h.senses) || h.senses[i+1]&OtherMatter == 0)
		if !isPlace && !h.Has(Load) { // "No support needed" and "No lift to top floor" speak of no load
			sense &^= Bearing
		}
		near := append(slices.Clone(h.senses[max(0, i-reach):i+1]), h.senses[len(h.senses)-1])
		if sense&r.freedom != 0 && slices.ContainsFunc(near, func(s Sense) bool { return s&Not != 0 }) {
			return true
		}
	}
	return false
}

// Read tells whether a cell under a heading imposes the rule. An empty cell imposes nothing,
// and nor does a remark on another matter in a column that is not about the rule.
func (r Rule) Read(column Heading, text string) (imposed, ok bool) {
	isOfLoads := r == BearsNothing && column.Has(Load) && column.Has(Most|Bearing)
	isAbout := isOfLoads || r.IsAbout(column)
	if yes, ok := YesOrNo(text); ok {
		return yes == (r.Imposed(column) || !isAbout), true
	}
	cell := Parse(text)
	isAmbiguous := isOfLoads && cell.Squashed() == "none" // no limit, or no load
	free := slices.Contains(noLimit, cell.Squashed()) && !isAmbiguous
	return r.Imposed(cell), free || cell.Has(r.limit|r.freedom) || !isAbout
}

// MayImpose reports whether a remark may impose the rule in words that Imposed does not know. Any
// sentence may, unless its words show that it is about something else, as "Call before delivery" is.
func (r Rule) MayImpose(text string) bool {
	const known = Fragile | Stacking | Care | Upright | Turning | Posture | OtherMatter | Money | Goods | Document | Destination | Tracking | Stock | Attribute
	remark := Parse(text)
	if isNumber(text) { // "Max 20 kg on top", but not "Flat 3"
		return r.IsAbout(remark)
	}
	return remark.Has(r.hint) || r == BearsNothing && remark.IsTop() || len(remark.words) > 2 && !remark.Has(known)
}

// IsTop reports whether a cell says no more than "top", as one does that gives an item's place in the pile.
func (h Heading) IsTop() bool { return h.Has(Above) && h.Only(Above) }

// IsBottom reports whether the words keep an item on the floor, as "Floor only" does.
func (h Heading) IsBottom() bool { return h.Has(Below) && h.Has(Not|Load) && h.Only(Below|Not|Load) }

var ditto = regexp.MustCompile(`^[-– (]*(["“”„〃″»↑^]+|''|’’|,,|//|\|\||(?i:ditto|dito|dto|idem|item dito|ibid|same|(same as|as|see) (above|before|previous)|s\. ?o|wie (oben|vor)|desgl|dgl|igual|ídem|come sopra|j\.?w|то же)\.?|[Dd]o\.?|id\.|同上)[-– )]*$`)

// IsDitto reports whether a cell says "as above".
func IsDitto(text string) bool { return len(text) < 24 && !isNumber(text) && ditto.MatchString(text) }

var failure = regexp.MustCompile(`^(#(N/[AD]|NV|NB|[\pL/0¡¿_]+[!?])|Err:\d+)$`)

// IsError reports whether a cell is such as #N/A or #REF!, in any spreadsheet's language.
func IsError(text string) bool {
	return len(text) > 2 && (text[0] == '#' || text[0] == 'E') && failure.MatchString(text)
}

var formula = regexp.MustCompile(`^=(.*[\pL\d]\(.*\)|.+!\$?[A-Z]+\$?\d+$)`)

// IsFormula reports whether a text calls a function or refers to another sheet. A name may be "=A1", but hardly "=IF(A1;2)".
func IsFormula(text string) bool { return strings.HasPrefix(text, "=") && formula.MatchString(text) }

var numberRange = regexp.MustCompile(`^[\pL#. °º/-]*?(\d{1,9})` + // the first
	`(?:(?: *(?:[-–—~～>→至到]+|\.\.+|to|bis) *| +(?:thru|through|till?|until|à|au?|al|até|hasta|t/m|tot|do|до) +)[\pL#. -]*?(\d{1,9}))?` + // the last
	`#?(?: *(?:/|of|von|de|sur) *\d+)?$`) // and how many there are in all

var (
	listMark = regexp.MustCompile(` *[,;+&] *| +(?:and|und|et|y|e|en) +`)
	// thousands matches 1,234 and 12,345, but not the cartons 99,100.
	thousands = regexp.MustCompile(`^[1-8]?\d,\d{3}$`)
	timesSize = regexp.MustCompile(`^([1-9]\d*) ?[xX×*] ?(\d.*)$|^(\d.*\pL) ?[xX×*] ?([1-9]\d*)$`)
)

// Numbers are those that a row's packages have.
type Numbers struct{ First, Last, Count int64 }

// Range reads the rising numbers of packages, such as "1-20", "C21 to C35", "36 of 40" or "1, 2, 5-7".
func Range(text string) (n Numbers, ok bool) {
	for _, part := range listMark.Split(text, -1) {
		match := numberRange.FindStringSubmatch(part)
		if match == nil {
			return Numbers{}, false
		}
		first, _ := strconv.ParseInt(match[1], 10, 64)
		last, _ := strconv.ParseInt(cmp.Or(match[2], match[1]), 10, 64)
		if last < first || n.Count > 0 && first <= n.Last {
			return Numbers{}, false
		}
		if n.Count == 0 {
			n.First = first
		}
		n.Last, n.Count = last, n.Count+last-first+1
	}
	return n, !thousands.MatchString(text)
}

// SplitTimes splits "3 x 10 kg" or "10 kg x 3" into a count and a size. Any other text is one of itself.
func SplitTimes(text string) (count, size string) {
	match := timesSize.FindStringSubmatch(text)
	if match == nil {
		return "1", text
	}
	return match[1] + match[4], match[2] + match[3]
}

var timesGoods = regexp.MustCompile(`^(\d+) ?[x×] \pL{3}\D*$|^\D*\pL{3} \(?[x×] ?(\d+)\)?$|\b(?i:qty|quantity)[ .:=]*(\d+)\b`)

// CountInName returns the count in a name of goods such as "4 x Mug", "Mug (x4)" or "Mug, qty 4", or "".
func CountInName(text string) string {
	if match := timesGoods.FindStringSubmatch(text); match != nil {
		return match[1] + match[2] + match[3]
	}
	return ""
}

// WithoutPieces turns a quantity such as "40 pcs" or "x40" into its number.
func WithoutPieces(text string) string {
	number := strings.TrimLeft(text, "x× ")
	end := strings.LastIndexAny(number, "0123456789") + 1
	if word := strings.TrimSpace(number[end:]); end > 0 && (word == "" || IsPieces(word)) {
		return number[:end]
	}
	return text
}

// SaysPieces reports whether a text is a count of things, such as "x40", "40 pcs" or "3 bulk bags".
func SaysPieces(text string) bool {
	words := strings.Fields(text)
	return WithoutPieces(text) != text || len(words) > 1 && len(words) < 4 && measure.IsDigits(words[0]) && Parse(words[len(words)-1]).Has(Package)
}

// IsPieces reports whether a word only says that things are counted: "pcs", "Stk.", "box", "x".
func IsPieces(word string) bool {
	word = strings.TrimRight(measure.Fold(word), ". ")
	sense := senseOf(word)
	return sense&(Pieces|Package|Each) != 0 && sense&OtherUnit == 0 || word == "x" || word == "×"
}
