package heading

import (
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// AnySide has the senses of a box's sides.
const AnySide = Length | Width | Height | Depth

// sideLetters are the short names of sides. A is alto, altura or altezza, but beside another height it is ancho.
var sideLetters = map[string]Sense{
	"l": Length, "lg": Length, "comp": Length, "w": Width, "b": Width, "an": Width, "h": Height, "ht": Height, "a": Height, "al": Height, "alt": Height,
	"d": Depth, "t": Depth, "p": Depth, "д": Length, "ш": Width, "в": Height, "г": Depth,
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

// SideOrder returns the sides as a name such as "Size (W x H x D)" lists them, or nil.
func (h Heading) SideOrder() (order []Sense) {
	words := split(times.ReplaceAllString(h.text, " "))
	isPortuguese := slices.Contains(words, "c") // comprimento, largura, altura
	for _, word := range words {
		switch {
		case isPortuguese && (word == "c" || word == "l"):
			order = append(order, map[string]Sense{"c": Length, "l": Width}[word])
		case sideOf(word) != 0:
			order = append(order, sideOf(word))
		case len(word) == 3 && strings.Trim(word, "lwbhdtp") == "":
			order = append(order, sideOf(word[:1]), sideOf(word[1:2]), sideOf(word[2:]))
		}
	}
	if len(order) != 3 {
		return nil
	}
	return order
}

var (
	// times stands between sides wherever they are. Other marks also part dates and lists.
	times     = regexp.MustCompile(`[x×*х✕]|\b(by|par|por|mal)\b`)
	threeRun  = regexp.MustCompile(`^\D*([\d.,]+/[\d.,]+/[\d.,]+|[\d.]+,[\d.]+,[\d.]+)\D*$`)
	sideToken = regexp.MustCompile(`\d+[ -]+\d\d?/\d\d?|\d[\d.,/]*\d|\.?\d+|\pL+\.?|''|′′|[^\s:=(),.;/|\[\]]`)
)

// SplitSides splits a cell such as "60 x 40 x 30 cm", "H30 W40 L60" or `12 1/2"L x 9"W x 4"H` into its length, width
// and height, each with its unit. It fails at any word that is neither a unit nor a label. Sides with no labels are
// in the order given. Unless loose, only a sign for "times" or labels make a cell one of sides.
func SplitSides(text string, order []Sense, loose bool) (sides [3]string, ok bool) {
	const longest = 100
	if len(text) > longest || !isNumber(measure.Plain(text)) {
		return sides, false
	}
	text = plainSides(text, order)
	hasTimes := strings.Contains(text, "×")
	var amounts, words []string
	var shared, previous string // a unit at either end is that of the sides that have none
	height := -1                // the place of a lone label, as in 60 x h30 x 40
	for _, token := range sideToken.FindAllString(text, -1) {
		isUnit := measure.Length.Has(token)
		word := strings.TrimSuffix(token, ".")
		switch {
		case isNumber(token) && hasTimes && measure.Length.Named(previous).Name == "ft": // inches follow feet
			amounts[len(amounts)-1] += " " + token
		case isNumber(token):
			amounts = append(amounts, token)
		case isUnit && amounts != nil && !endsInUnit(amounts[len(amounts)-1]):
			amounts[len(amounts)-1] += token
			shared = token
		case isUnit:
			shared, token = token, ""
		case sideOf(word) != 0 || word == "c" || Parse(word).SideOrder() != nil:
			words = append(words, word)
			if sideOf(word) == Height {
				height = len(amounts) - 1
				if previous == "×" || previous == "" {
					height++
				}
			}
		case token != "×" && (token != "-" || hasTimes) && senseOf(word)&(Filler|Sides) == 0:
			return sides, false
		}
		previous = token
	}
	labels := Parse(strings.Join(words, " ")).SideOrder()
	if len(amounts) != len(sides) || labels == nil && words != nil && (!hasTimes || height >= len(sides)) {
		return sides, false
	}
	if labels != nil {
		order = labels
	} else if height >= 0 {
		order = slices.Insert(make([]Sense, len(sides)-1), height, Height)
	}
	for i, place := range arrange(order) {
		sides[i] = amounts[place]
		if !endsInUnit(sides[i]) {
			sides[i] += shared
		}
	}
	return sides, loose || hasTimes || labels != nil || text[0] == '['
}

// plainSides folds a cell, drops the same sides in a second unit, and leaves only × or spaces between the sides.
func plainSides(text string, order []Sense) string {
	first, second := measure.CutAlternative(text)
	if _, isAlternative := SplitSides(second, order, false); isAlternative {
		text = first
	}
	text = strings.ReplaceAll(measure.Fold(measure.Plain(text)), "approx", "about")
	text = times.ReplaceAllString(text, " × ")
	switch {
	case !threeRun.MatchString(text):
		return text
	case strings.Contains(text, "/"): // 60/40/30
		return strings.ReplaceAll(text, "/", " ")
	}
	return strings.ReplaceAll(text, ",", " ") // 60,40,30
}

func isNumber(token string) bool { return strings.ContainsAny(token, "0123456789") }

func endsInUnit(amount string) bool { return !isNumber(amount[len(amount)-1:]) }

// arrange returns the places of the length, the width and the height. With no height, a depth stands for it.
func arrange(order []Sense) []int {
	if order == nil {
		return []int{0, 1, 2}
	}
	height := 2
	for _, side := range []Sense{Depth, Height} {
		for i := range order {
			if order[i] == side {
				height = i
			}
		}
	}
	places := slices.Delete([]int{0, 1, 2}, height, height+1)
	if order[places[1]] == Length && order[places[0]] != Length {
		slices.Reverse(places)
	}
	return append(places, height)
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
