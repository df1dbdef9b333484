package cli

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// Printf writes a message for a person. It drops a write error, since there is
// nowhere left to report one: do not use it for data.
func Printf(w io.Writer, format string, args ...any) {
	_, _ = fmt.Fprintf(w, format, args...)
}

// Linef is Printf for one line with users' text in it: the line is made [Printable], and ended.
func Linef(w io.Writer, format string, args ...any) {
	Printf(w, "%s\n", Printable(fmt.Sprintf(format, args...)))
}

// Printable returns text that is safe to show in a terminal. Control characters, line breaks,
// changes of direction and bytes that are not UTF-8 become escapes such as \x1b.
func Printable(text string) string {
	var safe strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			safe.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		} else {
			safe.WriteString(text[:size])
		}
		text = text[size:]
	}
	return safe.String()
}

// Width returns how many columns of a terminal text takes.
func Width(text string) int { return uniseg.StringWidth(text) }

// Fit returns Printable text, padded or cut to take exactly width columns.
func Fit(text string, width int) string {
	text = Printable(text)
	if Width(text) > width {
		var kept string
		for graphemes := uniseg.NewGraphemes(text); graphemes.Next() && Width(kept)+graphemes.Width() < width; {
			kept += graphemes.Str()
		}
		text = kept + "…"
	}
	return text + strings.Repeat(" ", max(0, width-Width(text)))
}

// Number writes n with commas between its thousands.
func Number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count writes a number with its noun: "1 bin", "1,704 bins".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}
