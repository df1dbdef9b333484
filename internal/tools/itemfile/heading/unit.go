package heading

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// understood are the senses of the words that may stand beside a unit without changing it.
const understood = Weight | Size | Gross | Net | Tare | Total | Each | Per | Pieces | Package | UnitName | Most | Sides | Volume | Length | Width | Height | Depth | Outer | Goods | Filler

// Unit returns the unit that a name gives its column, as in "Weight (lb)" or "Poids en kg".
// It also returns the words of that unit which are not understood, such as the "tsd" of
// "Gewicht (Tsd. kg)", the "stones" of "Weight in stones", or a second unit.
func (h Heading) Unit(d measure.Dimension) (unit measure.Unit, strange []string) {
	if d == measure.Length && strings.Contains(h.text, `"`) {
		unit = d.Named("in")
	}
	marked := h.unitWords(d)
	for i := len(h.words) - 1; i >= 0; i-- {
		word := h.words[i]
		found, length := h.unitEndingAt(i, d)
		switch {
		case length > 0 && (unit.IsZero() || unit == found):
			unit = found
			i -= length - 1
		case length > 0, h.senses[i]&(Multiple|OtherUnit) != 0 && len(word) > 1:
			strange = append(strange, word)
		case strings.HasPrefix(strings.TrimPrefix(word, "x"), "10"): // a factor, as in 100 kg or 10kg
			strange = append(strange, word)
		case d == measure.Weight && h.mayScale(i):
			strange = append(strange, word)
		case d == measure.Weight && strings.Contains(h.text, "(st)"): // stones, or Stück
			return unit, []string{"st"}
		case slices.Contains(marked, word) && h.senses[i]&understood == 0 && (d == measure.Weight || strings.Trim(word, "xlwbhdtpac") != ""):
			strange = append(strange, word)
		}
	}
	slices.Reverse(strange)
	return unit, strange
}

// mayScale reports whether word i follows the word for weight, is not known, and may be a unit or a factor:
// an abbreviation, as in "Peso q.li", a number, as in "Weight per 12", or any word unless brackets set the unit apart, as in "Weight tola".
// No unit ends as "declared" does.
func (h Heading) mayScale(i int) bool {
	word := h.words[i]
	if h.senses[i] != 0 || strings.HasSuffix(word, "ed") || !slices.ContainsFunc(h.senses[:i], func(s Sense) bool { return s&Weight != 0 }) {
		return false
	}
	if isNumber(word) {
		return h.IsRatio() && word != "1"
	}
	hasUnitApart := strings.ContainsAny(h.text, "([") && slices.ContainsFunc(h.words, isUnit)
	standsAsUnit := (len(word) > 1 || i == len(h.words)-1) && h.senses[i-1]&(Filler|Per) == 0 && !hasUnitApart
	return !h.IsRatio() && (strings.Contains(h.text, word+".") || standsAsUnit)
}

// IsRatio reports whether the name has "per" or a slash.
func (h Heading) IsRatio() bool { return h.Has(Per) || strings.Contains(h.text, "/") }

// Unexplained returns the words of a weight's or a side's name that may make it something other than the item's own.
func (h Heading) Unexplained() []string {
	return slices.DeleteFunc(h.Without(understood|Derived|WeakSum), func(word string) bool { return sideLetters[word] != 0 })
}

// unitWords returns the words that stand where a unit does: in brackets, or after "in". Brackets
// with no unit count only if no other part of the name has one.
func (h Heading) unitWords(d measure.Dimension) []string {
	parts := bracketed.FindAllString(h.text, -1)
	outside := split(bracketed.ReplaceAllString(h.text, " "))
	if at := slices.IndexFunc(outside, func(word string) bool { return word == "in" || word == "en" }); at > 0 {
		parts = append(parts, strings.Join(outside[at+1:], " "))
	}
	hasUnit := func(word string) bool { return !d.Named(word).IsZero() && word != "in" }
	if slices.ContainsFunc(h.words, hasUnit) {
		parts = slices.DeleteFunc(parts, func(part string) bool { return !slices.ContainsFunc(split(part), hasUnit) })
	}
	return split(strings.Join(parts, " "))
}

// IsThousand reports whether the words that Unit did not understand say "thousands".
func IsThousand(strange []string) bool {
	words := Parse(strings.Join(strange, " "))
	if words.Squashed() == "103" { // 10³ or 10^3
		return true
	}
	return words.Has(Multiple) && !words.Has(OtherUnit) && !slices.Contains(strange, "10") && !slices.Contains(strange, "100")
}

// unitEndingAt returns the unit whose name ends with word i, and how many words it has. A name of one or two
// letters may be something else, as in "Weight in transit", so most of those count only at the end or in brackets.
func (h Heading) unitEndingAt(i int, d measure.Dimension) (measure.Unit, int) {
	word := h.words[i]
	if i > 0 && len(h.words[i-1]) > 1 && !d.Named(h.words[i-1]+word).IsZero() {
		return d.Named(h.words[i-1] + word), 2
	}
	unit := d.Named(word)
	certain := len(word) > 2 || word == unit.Name && len(word) == 2 && word != "in" || word == "m3"
	closed := slices.ContainsFunc([]string{")", "]", "/", ".)", " per "}, func(end string) bool { return strings.Contains(h.text, word+end) })
	opens := strings.Contains(h.text, "("+word+",") || len(word) == 1 && strings.Contains(h.text, "("+word+" ")
	if !unit.IsZero() && (certain || closed || opens || i == len(h.words)-1) {
		return unit, 1
	}
	return measure.Unit{}, 0
}

// IsOnlyUnit reports whether a text belongs in a row of units: "kg", "[pieces]" or "-".
func (h Heading) IsOnlyUnit() bool {
	return h.Stem() == "" || h.Only(Pieces) && h.text != "l" && h.text != "d"
}
