package measure

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/stowage/stowage/event"
)

// longestAmount is the most bytes that are examined as a number with units.
const longestAmount = 64

// Amount is an exact number with its unit, which is zero if it has none.
type Amount struct {
	Unit Unit

	plain    string   // as event.ParseQuantity reads it
	computed *big.Rat // instead of plain, after arithmetic
}

// Of returns a quantity as an amount with no unit.
func Of(q event.Quantity) Amount { return Amount{plain: q.String()} }

// Read reads "12,5", "12,5 kg", "kg 12" or "3 lb 4 oz" under a decimal mark. Each unit must be smaller than the one before.
func (d Dimension) Read(text string, mark byte) (sum Amount, ok bool) {
	if plain, ok := Number(text, mark); ok {
		return Amount{plain: plain}, true
	}
	if d == None || len(text) > longestAmount || !strings.ContainsAny(Plain(text), "0123456789") {
		return sum, false
	}
	if first, second := CutAlternative(text); second != "" {
		return d.readTwice(first, second, mark)
	}
	text = Plain(text)
	if name, number, _ := strings.Cut(text, " "); len(name) > 1 && unitStart(name) == 0 {
		text = number + " " + name
	}
	for smallest := math.Inf(1); text != ""; {
		at := unitStart(text)
		number, rest := strings.TrimSpace(text[:at]), text[at:]
		end := strings.IndexFunc(rest, unicode.IsDigit)
		if end < 0 || d == Volume { // a unit of volume may end in a 3
			end = len(rest)
		} else if strings.HasSuffix(rest[:end], " .") { // as in "1 lb .5 oz"
			end--
		}
		plain, isNumber := Number(number, mark)
		unit, isUnit := d.Lookup(strings.TrimRight(rest[:end], " ,-"))
		if !isNumber || !isUnit || unit.rough >= smallest {
			return sum, false
		}
		term := Amount{Unit: unit, plain: plain}
		if sum.Unit.IsZero() {
			sum, ok = term, true
		} else {
			sum, ok = sum.Plus(term)
		}
		text, smallest = rest[end:], unit.rough
	}
	return sum, ok
}

var alternative = regexp.MustCompile(`^(.*\d.*?[\pL".]) *(?:\((\d.*)\)|/ *(\d.*))$`)

// CutAlternative splits "5 lb (2.3 kg)" or "5 lb / 2.3 kg" in two. For any other text, second is empty.
func CutAlternative(text string) (first, second string) {
	if !strings.ContainsAny(text, "(/") {
		return text, ""
	}
	match := alternative.FindStringSubmatch(text)
	if match == nil {
		return text, ""
	}
	return match[1], match[2] + match[3]
}

// readTwice reads an amount that is given in two units, which must agree but for rounding.
func (d Dimension) readTwice(first, second string, mark byte) (Amount, bool) {
	const rounding = 0.05
	a, isFirst := d.Read(first, mark)
	b, isSecond := d.Read(second, mark)
	if !isFirst || !isSecond || a.Unit == b.Unit {
		return Amount{}, false
	}
	own, other := a.Float()*a.Unit.rough, b.Float()*b.Unit.rough
	return a, math.Abs(own-other) < own*rounding
}

// unitStart returns where the number at the start of a text ends. An apostrophe is part
// of the number if three digits follow, as in 1'234, and is otherwise the sign for feet.
func unitStart(text string) int {
	for i, r := range text {
		if r == '\'' && len(text[i+1:])-len(strings.TrimLeft(text[i+1:], "0123456789")) == 3 {
			continue
		}
		if !strings.ContainsRune("0123456789+-.,/ ", r) {
			return i
		}
	}
	return len(text)
}

// rat returns the exact value. A number that no unit could bring into range stays out of range, but is cut short.
func (a Amount) rat() *big.Rat {
	const mostDigits, mostMagnitude = 400, 1e40
	if a.computed != nil {
		return a.computed
	}
	rough := a.Float()
	if rough == 0 || math.Abs(rough) > mostMagnitude || len(a.plain) > mostDigits {
		return new(big.Rat).SetFloat64(max(-mostMagnitude, min(rough, mostMagnitude)))
	}
	exact, _ := new(big.Rat).SetString(a.plain)
	return exact
}

// Float returns about the number.
func (a Amount) Float() (value float64) {
	if a.computed != nil {
		value, _ = a.computed.Float64()
	} else {
		value, _ = strconv.ParseFloat(a.plain, 64)
	}
	return value
}

// In converts the amount, unless the size of either unit is not certain. With no unit on one side, the number stays.
func (a Amount) In(to Unit) (Amount, bool) {
	if a.Unit == to || a.Unit.IsZero() || to.IsZero() {
		return a, true
	}
	ratio := a.Unit.In(to)
	if ratio == nil {
		return a, false
	}
	return Amount{Unit: to, computed: ratio.Mul(ratio, a.rat())}, true
}

// Plus adds an amount, in the unit of a. Neither may be negative.
func (a Amount) Plus(b Amount) (Amount, bool) {
	b, ok := b.In(a.Unit)
	return Amount{Unit: a.Unit, computed: new(big.Rat).Add(a.rat(), b.rat())}, ok && a.Float() >= 0 && b.Float() >= 0
}

// Times multiplies the numbers, and drops their units.
func (a Amount) Times(b Amount) Amount { return Amount{computed: new(big.Rat).Mul(a.rat(), b.rat())} }

// Quantity rounds the number once, half up, to millionths, but never to zero. It fails beyond event.MaxQuantity.
func (a Amount) Quantity() (event.Quantity, error) {
	if a.computed == nil {
		return event.ParseQuantity(a.plain)
	}
	q, err := event.ParseQuantity(a.computed.FloatString(6))
	if q == 0 && err == nil {
		q = event.Quantity(a.computed.Sign())
	}
	return q, err
}
