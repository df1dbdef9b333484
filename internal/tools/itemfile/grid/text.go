package grid

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// NoSeparator makes each line one cell.
	NoSeparator = '\x1f'
	// MaxLineBytes bounds a line of text.
	MaxLineBytes = 1 << 20
	// maxQuotedBytes is how far to look for a closing quote.
	maxQuotedBytes = 64 << 10
)

// Text returns a file's text from its start, decoded.
type Text func() io.Reader

// NotUTF8Error is a line with bytes that are not UTF-8.
type NotUTF8Error struct {
	Line  int
	Bytes string
}

func (e *NotUTF8Error) Error() string { return fmt.Sprintf("line %d is not UTF-8", e.Line) }

// Lines yields each line, empty ones too, as a row with no cells. A line ends in LF, CR or both.
func Lines(text Text) Rows {
	return func(yield func(*Row, error) bool) {
		scanner := bufio.NewScanner(text())
		scanner.Buffer(nil, MaxLineBytes)
		afterCR := false // a line is given at its CR, since a pipe may pause before the LF
		scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
			start := 0
			if afterCR && bytes.HasPrefix(data, []byte("\n")) {
				start = 1
			}
			if length := bytes.IndexAny(data[start:], "\r\n"); length >= 0 {
				afterCR = data[start+length] == '\r'
				return start + length + 1, data[start : start+length], nil
			}
			if atEOF && len(data) > start {
				return len(data), data[start:], nil
			}
			return 0, nil, nil
		})
		number := 1
		for ; scanner.Scan(); number++ {
			line := strings.TrimPrefix(scanner.Text(), "\ufeff")
			if !utf8.ValidString(line) {
				yield(nil, &NotUTF8Error{number, line})
				return
			}
			if !yield(&Row{Line: number, Raw: line}, nil) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(nil, fmt.Errorf("line %d is over the limit of 1 MiB: shorten its cells, or check the file's line ends", number))
		} else if err != nil {
			yield(nil, err)
		}
	}
}

var declaration = regexp.MustCompile(`^"?(?i:sep)=(.)"?[,;\t]*$`)

// DeclaredSeparator reads Excel's "sep=;" line. It returns 0 for any other.
func DeclaredSeparator(line string) (separator rune) {
	if match := declaration.FindStringSubmatch(line); match != nil {
		separator, _ = utf8.DecodeRuneInString(match[1])
	}
	return separator
}

// Delimited reads CSV and its kin. It hands encoding/csv one row at a time, so that a quote
// that is never closed spoils one row and does not swallow the rest.
func Delimited(text Text, separator rune) Rows {
	return func(yield func(*Row, error) bool) {
		next, stop := iter.Pull2(Lines(text))
		defer stop()
		d := delimited{next: next, separator: separator, buffer: bufio.NewReader(nil)}
		isEmpty := false
		for row := d.line(); row != nil; row = d.line() {
			if row.Line == 1 && DeclaredSeparator(row.Raw) != 0 {
				continue
			}
			values := d.split(row)
			row.Cells = make([]Cell, len(values))
			for i, value := range values {
				row.Cells[i].Text = bare(value)
			}
			row.AfterGap, isEmpty = isEmpty, !row.OpenQuote && row.Filled() == 0
			if !isEmpty && !yield(row, nil) {
				return
			}
		}
		if d.err != nil {
			yield(nil, d.err)
		}
	}
}

// bare drops the spaces and zero bytes that pad a value, and the ="" with which an export guards the zeros of 007.
func bare(value string) string {
	value = strings.TrimSpace(strings.TrimRight(value, "\x00"))
	if inside, guarded := strings.CutPrefix(value, `="`); guarded {
		return strings.TrimSuffix(inside, `"`)
	}
	return value
}

type delimited struct {
	next      func() (*Row, error, bool)
	ahead     []*Row // lines that were read in search of a closing quote
	err       error
	separator rune
	buffer    *bufio.Reader
}

// line returns the next line, or nil at the end or after an error.
func (d *delimited) line() (row *Row) {
	if len(d.ahead) > 0 {
		row, d.ahead = d.ahead[0], d.ahead[1:]
	} else if d.err == nil {
		row, d.err, _ = d.next()
	}
	return row
}

var spacesAfterQuote = regexp.MustCompile(`" +([,;|\t]|$)`)

func (d *delimited) split(row *Row) []string {
	if !strings.Contains(row.Raw, `"`) {
		return strings.Split(row.Raw, string(d.separator))
	}
	values, err := d.parse(row.Raw, false)
	if errors.Is(err, csv.ErrQuote) {
		values, err = d.parse(spacesAfterQuote.ReplaceAllString(row.Raw, `"$1`), false)
	}
	switch {
	case errors.Is(err, csv.ErrBareQuote): // such as 12" for inches
		values, _ = d.parse(row.Raw, true)
	case err != nil && strings.Count(row.Raw, `"`)%2 == 1:
		values = d.closeQuote(row)
	case err != nil: // the quotes are part of the text
		values = strings.Split(row.Raw, string(d.separator))
	}
	return values
}

// closeQuote reads on until the row's open quote closes. If it does not close well, the row is marked.
func (d *delimited) closeQuote(row *Row) []string {
	var taken []*Row
	joined := []byte(row.Raw)
	for len(joined) < maxQuotedBytes {
		more := d.line()
		if more == nil {
			break
		}
		taken = append(taken, more)
		joined = fmt.Append(joined, "\n", more.Raw)
		if strings.Count(more.Raw, `"`)%2 == 0 {
			continue
		}
		areDittos := d.hasLoneQuote(row) && d.hasLoneQuote(more) && more.Raw != `"`
		if values, err := d.parse(string(joined), false); err == nil && !areDittos {
			row.Raw = string(joined)
			return values
		}
		break
	}
	d.ahead = append(taken, d.ahead...)
	if d.hasLoneQuote(row) {
		return strings.Split(row.Raw, string(d.separator))
	}
	row.OpenQuote = true
	return nil
}

// hasLoneQuote reports whether a whole cell of the line is one quote, as a ditto mark that was typed by hand is.
func (d *delimited) hasLoneQuote(line *Row) bool {
	return slices.Contains(strings.Split(line.Raw, string(d.separator)), `"`)
}

func (d *delimited) parse(text string, lazy bool) ([]string, error) {
	d.buffer.Reset(strings.NewReader(text))
	reader := csv.NewReader(d.buffer)
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = d.separator, lazy, d.separator > ' '
	return reader.Read()
}
