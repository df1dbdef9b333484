// Package heading tells what the words of a column's name, or of a short cell, mean.
package heading

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// Heading is a name, split into words.
type Heading struct {
	text   string   // folded
	words  []string // folded
	senses []Sense  // of each word
	all    Sense
}

var (
	bracketed = regexp.MustCompile(`[(\[].*?([)\]]|$)`)
	phrases   = map[string]Sense{"sideup": Upright, "wayup": Upright, "endup": Upright, "keepflat": Upright, "keeplevel": Upright, "ladoarriba": Upright, "seiteoben": Upright, "ontop": Load, "shipto": OtherMatter}
	initials  = regexp.MustCompile(`\b([gnu])[./] ?([wm])\b`) // G.W., N/W, U.M.
	perWeight = regexp.MustCompile(`(\b(per|pro|je|par|por|au|le|el)\b|/) ?\d* ?(kg|kilo\w*|g|lbs?|pounds?|oz|t|ton\w*|livres?|libras?|cwt)\b`)
	perLength = regexp.MustCompile(`(\b(per|pro|je|par|por|au) |/ ?)(m[23]?|lfm|qm|sqm|ft|foot|met(er|re|ro)|yd|yard)\b`)
	density   = regexp.MustCompile(`\b(kg|g|lbs?|t) ?(/|per|pro|par|por) ?(m|m2|m3|cm3|dm3|l|ft|ft3|cbm|qm|km|h)\b`)
)

// Parse splits a name. One that is too long to be a name has no words.
func Parse(name string) Heading {
	const longest = 200
	if len(name) > longest {
		return Heading{}
	}
	h := Heading{text: measure.Fold(splitCamelCase(strings.ReplaceAll(name, "^", "")))}
	if strings.ContainsAny(h.text, "./") {
		h.text = initials.ReplaceAllString(h.text, "$1$2")
	}
	h.words = split(h.text)
	h.senses = make([]Sense, len(h.words))
	for i, word := range h.words {
		h.senses[i] = senseOf(word)
		h.all |= h.senses[i]
	}
	if strings.ContainsAny(h.text, "#°") {
		h.all |= Number
	}
	squashed := h.Squashed()
	for phrase, sense := range phrases {
		if len(h.words) > 1 && strings.Contains(squashed, phrase) {
			h.all |= sense
		}
	}
	if len(h.words) > 2 && len(squashed) == len(h.words) {
		h.all |= senseOf(squashed) & Sum // "T O T A L"
	}
	return h
}

func splitCamelCase(name string) string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsLower(previous) && unicode.IsUpper(r) && previous != 'x' { // but not LxWxH
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	return spaced.String()
}

func split(text string) []string {
	return strings.FieldsFunc(strings.ReplaceAll(text, "∑", "σ"), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) })
}

// Has reports whether some word has one of the senses.
func (h Heading) Has(senses Sense) bool { return h.all&senses != 0 }

// Only reports whether there are words, and each has one of the senses or is a unit or a filler.
func (h Heading) Only(senses Sense) bool { return len(h.words) > 0 && len(h.Without(senses)) == 0 }

// Without returns the words that have none of the senses, and are neither units nor fillers.
func (h Heading) Without(senses Sense) (rest []string) {
	for i, word := range h.words {
		if h.senses[i]&(senses|Filler) == 0 && !isUnit(word) {
			rest = append(rest, word)
		}
	}
	return rest
}

func isUnit(word string) bool {
	for d := range measure.Dimensions {
		if !d.Named(word).IsZero() {
			return true
		}
	}
	return false
}

// Squashed returns the name without its case, accents, spaces and punctuation.
func (h Heading) Squashed() string { return strings.Join(h.words, "") }

// Stem is Squashed without brackets or a unit at the end: "Weight (kg)" and "weight in kg" have the stem "weight".
func (h Heading) Stem() string {
	words := h.words
	if strings.ContainsAny(h.text, "([") {
		words = split(bracketed.ReplaceAllString(h.text, " "))
	}
	for len(words) > 1 && isUnit(words[len(words)-1]) {
		words = words[:len(words)-1]
	}
	return strings.Join(words, "")
}

// HasWordsOf reports whether the name has every word of another, in any order.
func (h Heading) HasWordsOf(other Heading) bool {
	return len(other.words) > 0 && !slices.ContainsFunc(other.words, func(word string) bool { return !slices.Contains(h.words, word) })
}

// Per returns the senses of what follows "per" or a slash, as Package does in "Qty/Ctn".
func (h Heading) Per() Sense {
	at := slices.IndexFunc(h.senses, func(s Sense) bool { return s&Per != 0 })
	if at >= 0 {
		return Parse(strings.Join(h.words[at:], " ")).all
	}
	_, after, _ := strings.Cut(strings.Replace(h.text, " in ", "/", 1), "/")
	return Parse(after).all
}

// Rank says how well a name suits the sizes.
type Rank uint8

// The ranks, from the worst.
const (
	Unrelated  Rank = iota
	Misleading      // it has a word for weight or size, but is something else: "Rate per kg", "Pack size"
	Doubtful        // it will do only if there is nothing better: "Volumetric weight", "File size"
	Likely          // "Load (t)", "Variant grams"
	Named           // "Gross weight", "Load (kg)", "Size"
)

// SizeRank says how well the name suits a column of sizes.
func (h Heading) SizeRank() Rank {
	unit, _ := h.Unit(measure.Weight)
	var rank Rank
	switch {
	case strings.ContainsAny(h.text, ";\t|"): // a whole row, split at the wrong separator
		return Unrelated
	case h.Has(Weight) || h.Has(Size) && h.Only(Size) || unit.Name == "kg" || slices.Contains(h.words, "lbs"):
		rank = Named
	case h.Has(Size):
		rank = Doubtful
	case !unit.IsZero() && h.meansItsUnit():
		rank = Likely
	default:
		return Unrelated
	}
	spaced := strings.ReplaceAll(h.text, "_", " ")
	isPrice := strings.ContainsAny(h.text, "€$£%") || !h.Has(Weight|Gross|Net) && perWeight.MatchString(spaced)
	isRate := isPrice || density.MatchString(spaced) || perLength.MatchString(spaced)
	switch {
	case isRate || h.Has(Money|Attribute|Most|Bearing|Stacking) || rank == Doubtful && h.Has(Package|Counting|Document|Stock):
		return Misleading
	case h.Has(Derived) || h.Has(Tare) && !h.Has(Filler):
		return Doubtful
	}
	return rank
}

// meansItsUnit tells "Load (t)" and "Variant grams" from "Zone G" and "Ship to".
func (h Heading) meansItsUnit() bool {
	isSpeltOut := len(h.words[len(h.words)-1]) > 2 || h.text == "lb" || h.text == "oz"
	return isSpeltOut || strings.ContainsAny(h.text, "([") || h.Has(Gross|Net)
}

// IsEach reports whether the name says that the value is that of one item or package.
func (h Heading) IsEach() bool {
	return h.Per()&(Package|Pieces|Each) != 0 || h.Has(Each|Package) && !h.Has(Total)
}

// IsTotal reports whether the name is that of a row's sum, such as "Line weight".
func (h Heading) IsTotal() bool { return h.Has(Total) && !h.IsEach() }

// IsPackageID reports whether the name is such as "Carton", "Box No." or "Tracking number".
func (h Heading) IsPackageID() bool {
	return h.Has(Tracking) || h.Has(Package) && h.Only(Package|Number) && !h.IsQuantity() || h.Squashed() == "cno"
}

// IsQuantity reports whether the name is that of a number of things in the row.
func (h Heading) IsQuantity() bool {
	switch {
	case isNumber(bracketed.FindString(h.text)): // a remark, as in "Qty (min 1)"
		return Parse(bracketed.ReplaceAllString(h.text, " ")).IsQuantity()
	case h.Has(Money|Stock|Weight) || perWeight.MatchString(h.text):
		return false
	case h.Has(Quantity):
		return true
	case !h.Only(Pieces|Package|Counting|Total|Number|Per) || h.Has(OtherMatter):
		return false
	case h.Has(Number): // "No. of cartons", but not "Carton No."
		return h.Has(Pieces|Package) && h.senses[len(h.senses)-1]&Number == 0 && (h.Has(Filler) || h.isPlural()) && !strings.HasSuffix(h.text, "#")
	}
	return h.Has(Pieces) || h.Has(Package) && (h.Has(Counting|Total) || h.isPlural()) || countsAlone[h.Squashed()]
}

var countsAlone = map[string]bool{"count": true, "nombre": true, "nb": true, "ordered": true, "shipped": true, "howmany": true, "bestellt": true, "geliefert": true}

// isPlural reports whether the last word ends as plurals do. Where they are numbered, packages are in the singular.
func (h Heading) isPlural() bool {
	last := h.words[len(h.words)-1]
	return strings.HasSuffix(last, "s") || slices.Contains([]string{"colli", "kolli", "pakete", "packstucke", "gebinde", "kisten", "paletten", "cartoni", "scatole", "dozen", "kartony"}, last)
}

// IsUnknown reports whether nothing in the name says what its column is. "Product" and the "No." of "No. wanted" say nothing.
func (h Heading) IsUnknown() bool {
	side, _ := h.Side()
	isCode := h.Has(Number) && (h.senses == nil || h.senses[0]&Number == 0 || h.Only(Number|Goods))
	return !h.Has(^(Filler | Goods | Number | Not | Below)) && !isCode && side == 0 && strings.ContainsFunc(h.text, unicode.IsLetter)
}

// SpeaksOfCounting reports whether a name that is not wholly understood has the words of a
// count: "To ship", "Units despatched", "Boxes to load", "# of HUs" or a bare "Number".
func (h Heading) SpeaksOfCounting() bool {
	isOtherMatter := h.Has(OtherMatter | Money | Stock | Weight | Gross | Net | Most | Attribute)
	isCode := h.Has(Number) && !h.Has(Filler)
	if isOtherMatter || isCode || h.IsRatio() || h.Per()&Package != 0 {
		return h.text == "#" || slices.Contains([]string{"number", "no", "nos", "num", "n", "numero"}, h.Squashed())
	}
	hasPlural := h.Has(Package|Number) && strings.Contains(h.text+" ", "s ")
	onlyCounts := h.Has(Counting) && h.Only(Counting) && !h.Has(Document|Total) && h.text != "to"
	return h.Has(Pieces) || hasPlural || onlyCounts
}

// IsContents reports whether the name counts what one package holds, as "Qty/Ctn" does.
func (h Heading) IsContents() bool { return h.IsQuantity() && h.Per()&Package != 0 }
