package loadlist

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

func (l *List) writeCSV(w io.Writer) error {
	t := l.itemTable()
	// Excel reads UTF-8 only after a byte-order mark, which some other readers take for text.
	if !t.isASCII() {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	headings := make([]cell, len(t.headings))
	for i, heading := range t.headings {
		headings[i] = text(heading)
	}
	line := appendLine(nil, headings)
	if _, err := w.Write(line); err != nil {
		return err
	}
	for row := range t.rows {
		line = appendLine(line[:0], row)
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// appendLine is not left to encoding/csv, which does not quote a semicolon or a tab. Some programs split at all three marks at once.
func appendLine(line []byte, row []cell) []byte {
	for i, c := range row {
		if i > 0 {
			line = append(line, ',')
		}
		field := escapeFormulas(c.Text)
		if strings.ContainsAny(field, `,"`+otherBreaks) || strings.HasPrefix(field, " ") {
			field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
		}
		line = append(line, field...)
	}
	return append(line, '\n')
}

func (t table) isASCII() bool {
	beyond := func(text string) bool {
		return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
	}
	for row := range t.rows {
		if slices.ContainsFunc(row, func(c cell) bool { return beyond(c.Text) }) {
			return false
		}
	}
	return !slices.ContainsFunc(t.headings, beyond)
}

// otherBreaks end a cell in a program that takes the file to be split by semicolons or tabs. Quotes
// do not stop that, because to such a program they stand in the middle of a cell.
const otherBreaks = ";\t\r\n"

var (
	formulaStart   = regexp.MustCompile(`^["\s\p{Z}\p{C}]*[-=+@＝＋－＠]`)
	negativeNumber = regexp.MustCompile(`^-[\d.,]*$`) // or a lone dash
)

// escapeFormulas puts an apostrophe wherever a spreadsheet could begin a cell, and would run that cell as a formula.
func escapeFormulas(text string) string {
	if !strings.ContainsAny(text, "-=+@＝＋－＠") || negativeNumber.MatchString(text) {
		return text
	}
	var escaped strings.Builder
	for text != "" {
		end := strings.IndexAny(text, otherBreaks) + 1
		if end == 0 {
			end = len(text)
		}
		if formulaStart.MatchString(text[:end]) {
			escaped.WriteByte('\'')
		}
		escaped.WriteString(text[:end])
		text = text[end:]
	}
	return escaped.String()
}
