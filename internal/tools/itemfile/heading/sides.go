package heading

import (
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// AnySide has the senses of a box's sides.
const AnySide = Length | Width | Height | Depth

var sideLetters = map[string]Sense{
	"l": Length, "lg": Length, "w": Width, "b": Width, "a": Width, "an": Width, "h": Height, "ht": Height, "al": Height, "d": Depth, "t": Depth, "p": Depth,
	"д": Length, "ш": Width, "в": Height, "г": Depth,
}

func sideOf(word string) Sense { return sideLetters[word] | senseOf(word)&AnySide }

// Side returns which one side of a box the name is that of, or 0. The name is plain if it says nothing else.
func (h Heading) Side() (side Sense, plain bool) {
	if h.Has(NotASide | Attribute | Most | Stacking | Money | Weight) {
		return 0, false
	}
	var others, letters int
	for i, word := range h.words {
		_, unit := h.unitEndingAt(i, measure.Length)
		switch {
		case h.senses[i]&AnySide != 0:
			side |= h.senses[i] & AnySide
		case sideLetters[word] != 0:
			letters++
		case unit == 0 && h.senses[i]&(Sides|Filler) == 0:
			others++
		}
	}
	if side == 0 && letters == 1 && (others == 0 || h.Has(Sides|Package)) {
		for _, word := range h.words {
			side |= sideLetters[word]
		}
	}
	if side&(side-1) != 0 {
		return 0, false
	}
	return side, others == 0
}

// SideOrder returns the sides as a name such as "Size (W x H x D)" lists them, or zeros.
func (h Heading) SideOrder() (order [3]Sense) {
	var sides []Sense
	for _, word := range h.words {
		parts := strings.FieldsFunc(word, func(r rune) bool { return r == 'x' || r == 'х' })
		if len(word) == 3 && strings.Trim(word, "lwbhdtp") == "" {
			parts = strings.Split(word, "")
		}
		for _, part := range parts {
			if side := sideOf(part); side != 0 {
				sides = append(sides, side)
			}
		}
	}
	if len(sides) == len(order) {
		copy(order[:], sides)
	}
	return order
}

var (
	// times stands between sides wherever they are. The other marks also part dates and lists.
	times      = regexp.MustCompile(`[x×*х✕]|\b(by|par|por|mal)\b`)
	otherMarks = []string{";", "|", "/", ", ", " - ", ",", "-"}
	sideToken  = regexp.MustCompile(`\d+[ -]+\d\d?/\d\d?|\d[\d.,/]*\d|\.?\d+|\pL+|''|["”“'′]|[^\s:=(),.;\[\]]`)
)

// SplitSides splits a cell such as "60 x 40 x 30 cm", "H30 W40 L60" or `12 1/2"L x 9"W x 4"H` into its length,
// width and height, each with its unit. Sides with no label are in the order given. Unless loose,
// only a sign for "times" or labels make a cell one of sides.
func SplitSides(text string, order [3]Sense, loose bool) (sides [3]string, ok bool) {
	const longest = 100
	if len(text) > longest || !strings.ContainsAny(measure.Plain(text), "0123456789") {
		return sides, false
	}
	text = strings.ReplaceAll(measure.Fold(measure.Plain(text)), "approx", "about")
	parts := times.Split(text, -1)
	certain := len(parts) == len(sides) || text[0] == '['
	for _, mark := range otherMarks {
		if len(parts) != len(sides) {
			parts = strings.Split(text, mark)
		}
	}
	if len(parts) != len(sides) {
		parts = splitAtSpaces(text)
	}
	if len(parts) != len(sides) {
		return sides, false
	}
	var labels [3]Sense
	var units [3]string
	for i, part := range parts {
		if sides[i], units[i], labels[i], ok = readSide(part); !ok {
			return sides, false
		}
	}
	for i := range sides {
		if units[i] == "" { // a unit at either end is that of all
			sides[i] += " " + units[2]
		}
		if units[i] == "" && units[2] == "" {
			sides[i] += units[0]
		}
		sides[i] = strings.TrimSpace(sides[i])
	}
	if labels != [3]Sense{} {
		order, certain = labels, true
	}
	return arrange(sides, order), certain || loose
}

// splitAtSpaces starts a part at each label if the text starts with one, and otherwise at each number.
func splitAtSpaces(text string) (parts []string) {
	tokens := sideToken.FindAllString(text, -1)
	labelFirst := sideOf(tokens[0]) != 0
	for _, token := range tokens {
		if len(parts) == 0 || labelFirst && sideOf(token) != 0 || !labelFirst && isNumber(token) {
			parts = append(parts, "")
		}
		parts[len(parts)-1] += " " + token
	}
	return parts
}

func isNumber(token string) bool { return strings.ContainsAny(token, "0123456789") }

// readSide reads one side, and fails at any word that is neither a unit nor a label.
func readSide(part string) (amount, unit string, label Sense, ok bool) {
	var numbers []string
	for _, token := range sideToken.FindAllString(part, -1) {
		_, isUnit := measure.Length.Lookup(token)
		switch {
		case isNumber(token):
			numbers = append(numbers, unit+" "+token) // feet may come before inches
			if len(numbers) == 1 {
				numbers[0] = token
			}
		case isUnit:
			unit = token
		case sideOf(token) != 0:
			label = sideOf(token)
		case senseOf(token)&(Filler|Sides) == 0:
			return "", "", 0, false
		}
	}
	amount = strings.Join(numbers, "") + unit
	_, withPoint := measure.Length.Read(amount, '.')
	_, withComma := measure.Length.Read(amount, ',')
	return amount, unit, label, withPoint || withComma
}

// arrange puts the height last, and the length before the width. With no height, a depth stands for it.
func arrange(sides [3]string, order [3]Sense) [3]string {
	places := []int{0, 1, 2}
	height := slices.Index(order[:], Height)
	if height < 0 {
		height = slices.Index(order[:], Depth)
	}
	if height < 0 {
		height = 2
	}
	places = slices.Delete(places, height, height+1)
	if order[places[1]] == Length && order[places[0]] != Length {
		slices.Reverse(places)
	}
	var arranged [3]string
	for i, place := range append(places, height) {
		arranged[i] = sides[place]
	}
	return arranged
}

// SideNames reads a list of sides, such as "height, width" or HW, into their names in a record.
func SideNames(text string) (names []string, ok bool) {
	words := Parse(text).words
	if len(words) == 1 && strings.Trim(words[0], "lwbh") == "" {
		words = strings.Split(words[0], "")
	}
	for _, word := range words {
		switch name := map[Sense]string{Length: "length", Width: "width", Height: "height"}[sideOf(word)]; {
		case word == "any" || word == "all":
			return []string{"length", "width", "height"}, true
		case name == "" && word != "or" && word != "and":
			return nil, false
		case name != "" && !slices.Contains(names, name):
			names = append(names, name)
		}
	}
	return names, true
}
