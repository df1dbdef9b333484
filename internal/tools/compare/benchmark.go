package compare

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/stowage/stowage/event"
)

// A Format is a layout of published benchmark files, which state their own capacity.
type Format string

const (
	// ORLibrary is the number of instances, then for each a line with its name,
	// a line with its capacity, item count and best known packing, and its sizes.
	ORLibrary Format = "orlib"
	// BPPLIB is one instance: its item count, its capacity, and its sizes.
	BPPLIB Format = "bpplib"
)

// ReadBenchmark adds the instances of a file. It adds none if the file is not
// wholly in that format, and rejects the items that fit no bin.
func (w *Workload) ReadBenchmark(r io.Reader, format Format, reject Rejections) error {
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Split(splitLines)
	file := &benchmarkFile{lines: lines, reject: reject}
	switch format {
	case ORLibrary:
		file.readORLibrary()
	case BPPLIB:
		file.readBPPLIB()
	default:
		return fmt.Errorf("there is no format %q: use %s or %s", format, ORLibrary, BPPLIB)
	}
	if file.err == nil && file.advance() {
		file.fail("%.40q comes after the last item that the file announces", file.text)
	}
	if errors.Is(file.err, errLayout) {
		return fmt.Errorf("%w: check the file, and that --format %s suits it", file.err, format)
	} else if file.err != nil {
		return file.err
	}
	w.streams = append(w.streams, file.instances...)
	return nil
}

var errLayout = errors.New("line")

// A benchmarkFile is a file being read. After the first error, reads give zeros.
type benchmarkFile struct {
	lines     *bufio.Scanner
	line      int
	text      string
	err       error
	instances []*stream
	reject    Rejections
}

func (f *benchmarkFile) readORLibrary() {
	for n := f.count(f.fields("the number of instances", 1)[0]); n > 0 && f.err == nil; n-- {
		f.expect("an instance's name")
		head := f.fields("a capacity, an item count and a best known packing", 3)
		f.readSizes(f.capacity(head[0]), f.count(head[1]))
	}
}

func (f *benchmarkFile) readBPPLIB() {
	count := f.count(f.fields("the number of items", 1)[0])
	f.readSizes(f.capacity(f.fields("the capacity", 1)[0]), count)
}

func (f *benchmarkFile) readSizes(capacity event.Quantity, count int) {
	in := &stream{container: event.Container{Capacity: capacity}}
	what := "one of " + strconv.Itoa(count) + " sizes"
	for ; count > 0 && f.err == nil; count-- {
		size := f.quantity(f.fields(what, 1)[0])
		switch {
		case f.err != nil:
		case size <= 0:
			f.reject(f.line, *event.NewProblem(event.Invalid, "size %s must be more than zero", size))
		case size > capacity:
			f.reject(f.line, *event.NewProblem(event.TooLarge, "size %s is over the capacity, %s", size, capacity))
		default:
			in.entries = append(in.entries, entry{size: size})
		}
	}
	if len(in.entries) > 0 {
		f.instances = append(f.instances, in)
	}
}

func (f *benchmarkFile) count(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		f.fail("%.40q is not a count", text)
	}
	return n
}

func (f *benchmarkFile) capacity(text string) event.Quantity {
	capacity := f.quantity(text)
	if capacity <= 0 {
		f.fail("the capacity %s must be over 0", capacity)
	}
	return capacity
}

func (f *benchmarkFile) quantity(text string) event.Quantity {
	q, err := event.ParseQuantity(text)
	if err != nil {
		f.fail("%v", err)
	}
	return q
}

// fields returns the n words of the next line.
func (f *benchmarkFile) fields(what string, n int) []string {
	f.expect(what)
	words := strings.Fields(f.text)
	if len(words) != n {
		f.fail("%.40q stands where %s should", f.text, what)
	}
	if f.err != nil {
		return make([]string, n)
	}
	return words
}

func (f *benchmarkFile) expect(what string) {
	if !f.advance() {
		f.line++
		f.fail("the file ends where %s should stand", what)
	}
}

// advance moves to the next line that is not blank.
func (f *benchmarkFile) advance() bool {
	for f.err == nil && f.lines.Scan() {
		f.line++
		f.text = strings.TrimSpace(f.lines.Text())
		if f.text != "" {
			return true
		}
	}
	if err := f.lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		f.line++
		f.fail("it is too long to hold a number or a name")
	} else if f.err == nil {
		f.err = err
	}
	return false
}

func (f *benchmarkFile) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf("%w %d: %s", errLayout, f.line, fmt.Sprintf(format, args...))
	}
}

// splitLines is [bufio.ScanLines], and also ends a line at a lone carriage return.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' {
		return i + 1, data[:i], nil
	}
	return bufio.ScanLines(data, atEOF)
}
