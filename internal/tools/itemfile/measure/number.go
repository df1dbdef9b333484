package measure

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Program is the decimal mark of a number that a program has stored: a point, with no separators of thousands.
const Program byte = 0

var (
	signs = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-", "⁄", "/",
		"½", " 1/2", "¼", " 1/4", "¾", " 3/4", "⅛", " 1/8", "⅜", " 3/8", "⅝", " 5/8", "⅞", " 7/8")
	// fraction has the denominators of a ruler. With any other, 3/7 is likelier a date or a count.
	fraction = regexp.MustCompile(`^(?:(\d{1,9})(?: +|-))?(\d\d?)/(2|4|8|16|32|64)$`)
)

// Plain gives one spelling to the digits, spaces and fractions of other scripts and keyboards.
func Plain(text string) string {
	if isASCII(text) {
		return text
	}
	return strings.TrimSpace(signs.Replace(width.Fold.String(text)))
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
}

// Number rewrites a text as event.ParseQuantity reads it, if it is a number under that decimal
// mark: "1.234,5" under a comma is "1234.5", and "2 1/2" is "2.5".
func Number(text string, mark byte) (string, bool) {
	if IsDigits(text) {
		return text, true
	}
	if text == "" || text[0] > '9' && text[0] <= '~' { // most words end here
		return "", false
	}
	text = Plain(text)
	if strings.Contains(text, "/") {
		return fromFraction(text)
	}
	sign, text := cutSign(text)
	var exponent string
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		text, exponent = text[:at], text[at:]
		if _, digits := cutSign(exponent[1:]); !IsDigits(digits) {
			return "", false
		}
	}
	separator := "."
	if mark == ',' {
		separator = ","
	}
	whole, decimals, _ := strings.Cut(text, separator)
	if decimals != "" && !IsDigits(decimals) || whole == "" && decimals == "" {
		return "", false
	}
	if whole != "" && !IsDigits(whole) {
		whole = ungroup(whole)
		if whole == "" || exponent != "" || mark == Program {
			return "", false
		}
	}
	if decimals != "" {
		return sign + whole + "." + decimals + exponent, true
	}
	return sign + whole + exponent, true
}

func fromFraction(text string) (string, bool) {
	match := fraction.FindStringSubmatch(text)
	if match == nil {
		return "", false
	}
	whole, _ := strconv.ParseFloat(match[1], 64) // 0 if there is none
	above, _ := strconv.ParseFloat(match[2], 64)
	below, _ := strconv.ParseFloat(match[3], 64)
	return strconv.FormatFloat(whole+above/below, 'f', -1, 64), above < below
}

// ungroup drops the separators from 1,234,567 or India's 12,34,567. It returns "" if the digits are not grouped so.
func ungroup(whole string) string {
	at := strings.IndexAny(whole, ",. '")
	if at < 1 || at > 3 || whole[0] == '0' {
		return ""
	}
	groups := strings.Split(whole, whole[at:at+1])
	for i, group := range groups {
		indian := len(group) == 2 && whole[at] == ',' && at < 3 && i < len(groups)-1
		if !IsDigits(group) || i > 0 && len(group) != 3 && !indian {
			return ""
		}
	}
	return strings.Join(groups, "")
}

func cutSign(text string) (sign, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[:1], text[1:]
	}
	return "", text
}

// IsDigits reports whether a text is one or more ASCII digits.
func IsDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return text != ""
}
