package schema

import (
	"encoding/base64"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/stowage/stowage/event"
)

const (
	// maxDepth is that of a record in JSON.
	maxDepth = 32
	// maxValues bounds the work on one record. A null takes no bytes in Avro, so a few bytes can stand for billions.
	maxValues = 1 << 19
	// A decimal has at most so many bytes, and so many places either way.
	maxDecimalBytes, maxDecimalScale = 512, 1000
)

var (
	errTooDeep      = fmt.Errorf("%w of %d levels of nesting", ErrOverLimit, maxDepth)
	errTooMany      = fmt.Errorf("%w of %d fields and elements", ErrOverLimit, maxValues)
	errTooLong      = fmt.Errorf("%w of %d bytes, as JSON", ErrOverLimit, event.MaxOrderBytes)
	errLargeDecimal = fmt.Errorf("%w of %d bytes and %d places in a decimal", ErrOverLimit, maxDecimalBytes, maxDecimalScale)
)

// place says where in a record a value lies.
type place struct {
	field  string // the name of the nearest member
	inMeta bool   // the value is the user's own, and comes back as it was sent
	depth  int
}

func (p place) member(name string) place {
	return place{field: name, inMeta: p.inMeta || name == "meta", depth: p.depth + 1}
}

func (p place) element() place {
	p.depth++
	return p
}

// writer builds a record's JSON within the limits.
type writer struct {
	json   []byte
	values int
}

// admit counts a value that is about to be written, and returns an error if a limit has been passed.
func (w *writer) admit(at place) error {
	w.values++
	switch {
	case at.depth > maxDepth:
		return errTooDeep
	case w.values > maxValues:
		return errTooMany
	case len(w.json) > event.MaxOrderBytes:
		return errTooLong
	}
	return nil
}

// spend counts the work on a name that may leave no bytes in the JSON.
func (w *writer) spend(bytes int) { w.values += bytes / 32 }

func (w *writer) raw(text string) { w.json = append(w.json, text...) }

// separate writes a comma, unless an object or an array has just been opened.
func (w *writer) separate() {
	if last := w.json[len(w.json)-1]; last != '{' && last != '[' {
		w.raw(",")
	}
}

func (w *writer) name(name string) error {
	w.separate()
	err := w.text(name)
	w.raw(":")
	return err
}

func (w *writer) text(text string) error {
	const hex = "0123456789abcdef"
	if !utf8.ValidString(text) {
		return damaged("a string is not UTF-8")
	}
	w.raw(`"`)
	for _, c := range []byte(text) {
		switch {
		case c == '"' || c == '\\':
			w.json = append(w.json, '\\', c)
		case c < ' ':
			w.json = append(w.json, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			w.json = append(w.json, c)
		}
	}
	w.raw(`"`)
	return nil
}

func (w *writer) bytes(data []byte) {
	w.json = append(base64.StdEncoding.AppendEncode(append(w.json, '"'), data), '"')
}

func (w *writer) boolean(b bool) { w.json = strconv.AppendBool(w.json, b) }

func (w *writer) integer(n int64) { w.json = strconv.AppendInt(w.json, n, 10) }

// float writes the shortest decimal that gives the same float of that many bits, so 0.1 is 0.1.
// A whole number gets no exponent, since it may be an id. JSON has NaN and the infinities only as strings.
func (w *writer) float(f float64, bits int) {
	switch size := math.Abs(f); {
	case math.IsNaN(f) || math.IsInf(f, 0):
		w.raw(`"` + strconv.FormatFloat(f, 'g', -1, bits) + `"`)
	case size != 0 && (size < 1e-7 || size >= 1e21):
		w.json = strconv.AppendFloat(w.json, f, 'e', -1, bits)
	default:
		w.json = strconv.AppendFloat(w.json, f, 'f', -1, bits)
	}
}

// decimal writes a big-endian two's complement integer, divided by ten to the power of scale, with no zeros at its end.
func (w *writer) decimal(unscaled []byte, scale int64) error {
	if len(unscaled) > maxDecimalBytes || scale > maxDecimalScale || scale < -maxDecimalScale {
		return errLargeDecimal
	}
	n := new(big.Int).SetBytes(unscaled)
	if len(unscaled) > 0 && unscaled[0] >= 0x80 {
		n.Sub(new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))), n)
		w.raw("-")
	}
	if n.Sign() == 0 {
		w.raw("0")
		return nil
	}
	digits, places := n.String()+strings.Repeat("0", int(max(-scale, 0))), int(max(scale, 0))
	digits = strings.Repeat("0", max(places+1-len(digits), 0)) + digits
	w.raw(digits[:len(digits)-places])
	if fraction := strings.TrimRight(digits[len(digits)-places:], "0"); fraction != "" {
		w.raw("." + fraction)
	}
	return nil
}

// wordFields are those whose values are Stowage's own words.
var wordFields = []string{"type", "algorithm", "rotation", "bin_kind", "up"}

// symbol writes an enum's symbol. Where one of Stowage's words belongs, the symbol may be
// spelled as enums usually are: BEST_FIT or ALGORITHM_BEST_FIT, in the enum Algorithm, is best-fit.
func (w *writer) symbol(enum, symbol string, at place) error {
	if at.inMeta || !slices.Contains(wordFields, at.field) {
		return w.text(symbol)
	}
	w.spend(len(enum) + len(symbol))
	words, prefix := strings.Split(strings.ToLower(symbol), "_"), strings.ToLower(enum)
	for i := 0; i < len(words)-1 && strings.HasPrefix(prefix, words[i]); i++ {
		prefix = prefix[len(words[i]):]
		if prefix == "" {
			words = words[i+1:]
			break
		}
	}
	return w.text(strings.Join(words, "-"))
}
