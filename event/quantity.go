package event

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"
)

// Quantity is a size, volume or capacity in millionths, so that sums are exact.
type Quantity int64

const (
	// Unit is the quantity 1.
	Unit Quantity = 1_000_000
	// MaxQuantity is the largest quantity, 10¹².
	MaxQuantity = 1_000_000_000_000 * Unit

	decimals = 6
)

// ErrOverLimit is wrapped by the error for a number beyond ±[MaxQuantity].
var ErrOverLimit = errors.New("beyond the limit of 1e12: use a larger unit")

var errNotANumber = errors.New("is not a number: write it like 12.5")

// ParseQuantity reads a decimal number, with or without an exponent. It rounds
// half up to millionths, but never rounds to zero what is not zero.
func ParseQuantity(text string) (Quantity, error) {
	if q, ok := parseShort(text); ok {
		return q, nil
	}
	return parseAnyQuantity(text)
}

// parseShort reads the usual number: up to 12 characters, which are digits and a point with at most six digits after it.
func parseShort(text string) (q Quantity, ok bool) {
	const longest = 12
	scales := [...]Quantity{1e6, 1e5, 1e4, 1e3, 100, 10, 1}
	if text == "" || text == "." || len(text) > longest {
		return 0, false
	}
	point := -1
	for i := range len(text) {
		switch digit := text[i] - '0'; {
		case digit <= 9:
			q = q*10 + Quantity(digit)
		case text[i] == '.' && point < 0 && len(text)-i <= len(scales):
			point = i
		default:
			return 0, false
		}
	}
	if point < 0 {
		return q * Unit, true
	}
	return q * scales[len(text)-1-point], true
}

// parseAnyQuantity is the plain twin of parseShort.
func parseAnyQuantity(text string) (Quantity, error) {
	negative, rest := cutSign(strings.TrimSpace(text))
	whole, rest := cutDigits(rest)
	var fraction string
	if rest != "" && rest[0] == '.' {
		fraction, rest = cutDigits(rest[1:])
	}
	exponent, ok := parseExponent(rest)
	if !ok || whole == "" && fraction == "" {
		return 0, notANumber(text)
	}
	q := millionths(whole, fraction, exponent)
	if q > MaxQuantity {
		return 0, fmt.Errorf("%s is %w", quote(text), ErrOverLimit)
	}
	if negative {
		q = -q
	}
	return q, nil
}

func notANumber(text string) error {
	if looksLikeDecimal(text) {
		return fmt.Errorf("%s %w", quote(text), errSchemalessDecimal)
	}
	return fmt.Errorf("%s %w", quote(text), errNotANumber)
}

// millionths scales the digits. Whatever is too large comes out over MaxQuantity.
func millionths(whole, fraction string, exponent int) Quantity {
	var value uint64
	var dropped bool
	kept := len(whole) + exponent + decimals // how many digits count whole millionths
	for i := 0; i < len(whole)+len(fraction) || i < kept && value > 0; i++ {
		digit := byte('0')
		if i < len(whole) {
			digit = whole[i]
		} else if i-len(whole) < len(fraction) {
			digit = fraction[i-len(whole)]
		}
		switch {
		case i < kept:
			value = value*10 + uint64(digit-'0')
		case i == kept && digit >= '5':
			value++
		case digit != '0':
			dropped = true
		}
		if value > uint64(MaxQuantity) {
			return MaxQuantity + 1
		}
	}
	if value == 0 && dropped {
		return 1
	}
	return Quantity(value)
}

// parseExponent reads "e-3", or nothing. It caps the result far beyond what any
// digits in a record could make up for.
func parseExponent(text string) (exponent int, ok bool) {
	const limit = 100_000_000
	if text == "" {
		return 0, true
	}
	negative, rest := cutSign(text[1:])
	digits, rest := cutDigits(rest)
	for i := range len(digits) {
		exponent = min(exponent*10+int(digits[i]-'0'), limit)
	}
	if negative {
		exponent = -exponent
	}
	return exponent, (text[0] == 'e' || text[0] == 'E') && digits != "" && rest == ""
}

func cutSign(text string) (negative bool, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func cutDigits(text string) (digits, rest string) {
	i := 0
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return text[:i], text[i:]
}

// String returns the shortest decimal that is exactly q.
func (q Quantity) String() string { return string(q.appendTo(nil)) }

func (q Quantity) appendTo(b []byte) []byte {
	magnitude := uint64(q)
	if q < 0 {
		b, magnitude = append(b, '-'), -magnitude
	}
	whole, fraction := int64(magnitude/uint64(Unit)), uint32(magnitude%uint64(Unit))
	if whole < 10 {
		b = append(b, byte('0'+whole))
	} else {
		b = appendInt(b, whole)
	}
	if fraction == 0 {
		return b
	}
	digits := sixDigits(fraction)
	return appendWord(b, '.'+(digits+'0'*eachByte)<<8, 1+(bits.Len64(digits)+7)/8) // without the zeros at the end
}

// MarshalJSON writes q as a number.
func (q Quantity) MarshalJSON() ([]byte, error) { return q.appendTo(nil), nil }

// UnmarshalJSON reads a number or a numeric string.
func (q *Quantity) UnmarshalJSON(data []byte) (err error) {
	if raw := string(data); raw != null {
		*q, err = ParseQuantity(scalar(raw))
	}
	return err
}
