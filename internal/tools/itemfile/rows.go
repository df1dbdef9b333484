package itemfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// table is a file's rows, whatever its format.
type table struct {
	rows      grid.Rows
	sample    []*grid.Row  // the first rows, from which the header and the columns are found
	separator rune         // of delimited text
	sheet     string       // of a workbook
	fields    *grid.Fields // of JSON
}

const (
	zipMagic     = "PK\x03\x04"
	sampleLength = 1000
)

var (
	errEmpty = errors.New("it is empty: there are no items to read")

	otherFormats = map[string]string{
		"\xd0\xcf\x11\xe0": "it is an old .xls workbook, or one with a password: save it as .xlsx or CSV, without a password",
		"\x1f\x8b":         "it is compressed with gzip: unpack it, or pipe it in with zcat and the file name -",
		"%PDF-":            "it is a PDF: export the table as .xlsx or CSV",
		"PAR1\x15":         "it is Parquet: export the table as CSV or JSON Lines",
		"<?xml":            "it is XML: save the table as .xlsx or CSV",
	}
)

// findRows tells the format by the content.
func (f *File) findRows(ctx context.Context) error {
	start, err := firstBytes(f.input.reader())
	if err != nil {
		return err
	}
	for magic, advice := range otherFormats {
		if bytes.HasPrefix(start, []byte(magic)) {
			return errors.New(advice)
		}
	}
	if bytes.HasPrefix(start, []byte(zipMagic)) {
		return f.chooseSheet(ctx)
	}
	text := f.decoded(start)
	start, err = firstBytes(text())
	if err != nil {
		return err
	}
	lines := strings.FieldsFunc(strings.TrimPrefix(string(start), "\ufeff"), func(r rune) bool { return r == '\r' || r == '\n' })
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
	objects := count(lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "{") })
	switch {
	case len(lines) == 0:
		return errEmpty
	case bytes.Count(start, []byte{0}) > len(start)/4:
		return doubtOfZeros(start)
	case f.flags.Separator == "" && grid.IsJSONDocument(start):
		values, err := grid.JSONDocument(text)
		return cmp.Or(err, f.sampleJSON(ctx, values))
	case f.flags.Separator == "" && 2*objects >= len(lines):
		return f.sampleJSON(ctx, grid.JSONLines(text))
	}
	return f.chooseSeparator(text, grid.DeclaredSeparator(lines[0]))
}

func firstBytes(from io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(from, 4096)) }

func count[T any](list []T, is func(T) bool) (n int) {
	for _, element := range list {
		if is(element) {
			n++
		}
	}
	return n
}

// decoded returns the text: Unicode by its byte-order mark, else what --encoding names, else UTF-8.
func (f *File) decoded(start []byte) grid.Text {
	marked := bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff"))
	if !marked && f.flags.Encoding == "" {
		return f.input.reader
	}
	named, _ := htmlindex.Get(cmp.Or(f.flags.Encoding, "utf-8")) // checkFlags has tried it
	return func() io.Reader {
		return transform.NewReader(f.input.reader(), unicode.BOMOverride(named.NewDecoder()))
	}
}

// doubtOfZeros is for a file that is full of zero bytes, as UTF-16 with no byte-order mark is.
func doubtOfZeros(start []byte) error {
	name := "utf-16le"
	if start[0] == 0 {
		name = "utf-16be"
	}
	return mend("It is not text, unless it is UTF-16 with no byte-order mark. Save it as UTF-8.").or("it is UTF-16", "--encoding", name)
}

// doubtOfEncoding shows the first word that is not UTF-8 in the usual code pages.
func doubtOfEncoding(bad *grid.NotUTF8Error) *doubt {
	words := strings.FieldsFunc(bad.Bytes, func(r rune) bool { return strings.ContainsRune(",;|\t\"", r) })
	word := words[slices.IndexFunc(words, func(word string) bool { return strings.ToValidUTF8(word, "") != word })]
	d := ask("Line %d is not UTF-8. --encoding also takes other names, such as gbk and shift_jis.", bad.Line)
	for _, name := range []string{"windows-1252", "windows-1250", "windows-1251"} {
		page, _ := htmlindex.Get(name)
		read, _ := page.NewDecoder().String(word)
		d.add("it reads "+grid.Quote(read), "--encoding", name)
	}
	return d
}

func sampleOf(rows grid.Rows) (sample []*grid.Row, err error) {
	const mostCells = 200_000
	cells := 0
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		sample, cells = append(sample, row), cells+len(row.Cells)
		if len(sample) == sampleLength || len(sample) > 2 && cells > mostCells {
			break
		}
	}
	return sample, nil
}

// chooseSeparator takes the one under which the text looks most like a table. Of equals it takes the
// earlier, since a comma is the likeliest to be part of a value.
func (f *File) chooseSeparator(text grid.Text, declared rune) error {
	separators := []rune{'\t', ';', '|', ',', grid.NoSeparator}
	if given := cmp.Or(separatorNames[f.flags.Separator], f.flags.Separator); given != "" {
		separators = []rune(given)
	} else if declared != 0 {
		separators = []rune{declared}
	}
	best := -1
	for _, separator := range separators {
		rows := grid.Delimited(text, separator)
		sample, err := sampleOf(rows)
		if err != nil {
			return err
		}
		t := table{rows: rows, sample: sample, separator: separator}
		likeness := f.likenessToTable(t)
		eitherWay := separator == grid.NoSeparator && likeness == best && f.separator == ',' && f.flags.SizeColumn == ""
		if eitherWay && f.flags.Decimal == "" && best > 0 && t.sample[0].Amounts() > 0 {
			return ask("Each line, such as %s, may be one number or two.", grid.Quote(t.sample[0].Raw)).
				or("it is one, with a decimal comma", "--decimal", "comma").or("it is two, and the second is the size", "--size-column", "2")
		}
		if likeness > best || eitherWay {
			f.table, best = t, likeness
		}
	}
	if len(f.sample) == 0 {
		return errEmpty
	}
	return nil
}

// likenessToTable counts the rows that are split and have a number. A header counts too, and one that names the size outweighs all.
func (f *File) likenessToTable(t table) (likeness int) {
	var hasHeader, named bool
	for i, row := range t.sample {
		fits := len(row.Cells) > 1
		if t.separator == grid.NoSeparator {
			isQuoted := strings.Count(row.Raw, `"`) == 2 && row.Raw[0] == '"' && strings.HasSuffix(row.Raw, `"`)
			fits = row.Amounts() > 0 || isQuoted || !strings.ContainsAny(row.Raw, ",;|\t\"")
		}
		if fits && row.Amounts() > 0 {
			likeness++
		} else if fits && i < mostTitleRows && likeness == 0 {
			hasHeader = true
			isTitle := t.separator == grid.NoSeparator && i+1 < len(t.sample) && t.sample[i+1].Amounts() == 0
			named = named || !isTitle && slices.ContainsFunc(row.Cells, func(c grid.Cell) bool { return f.namesSize(c.Text) })
		}
	}
	if named && likeness > 0 {
		likeness += sampleLength
	}
	if hasHeader {
		likeness++
	}
	return likeness
}

// sampleJSON treats objects as rows. Beyond the first, it adds to the sample each that has a new field.
func (f *File) sampleJSON(ctx context.Context, values grid.Rows) error {
	f.rows = values
	f.fields = &grid.Fields{Nested: func(name string) bool {
		return name != "size" && heading.Parse(name).Has(heading.Weight|heading.Quantity|heading.Sides|heading.AnySide)
	}}
	for row, err := range values {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		known := len(f.fields.Names)
		f.fields.Spread(row)
		if row.Whole && strings.Contains(row.Raw, `"configure"`) && (strings.Contains(row.Raw, "max_volume") || strings.Contains(row.Raw, "3d")) {
			f.needs.Unknown = true // some tenant has needs of its own
		}
		if !row.Whole && (len(f.sample) < sampleLength || len(f.fields.Names) > known) {
			f.sample = append(f.sample, row)
		}
		if len(f.sample) == sampleLength && f.passesRecordsOn() {
			break
		}
	}
	return f.checkNotWrapper()
}

// checkNotWrapper refuses a lone object that has a list of things with weights.
func (f *File) checkNotWrapper() error {
	if len(f.sample) != 1 || f.flags.SizeColumn != "" || f.hasOwnRecords() {
		return nil
	}
	for i, c := range f.sample[0].Cells {
		if strings.HasPrefix(c.Text, "[") && strings.Contains(c.Text, "{") && heading.Parse(c.Text[:min(len(c.Text), 200)]).Has(heading.Weight|heading.Size) {
			return fmt.Errorf("it is one object, with a list in %s: if those are the items, save that list alone; if the object is the item, give --size-column", grid.Quote(f.fields.Names[i]))
		}
	}
	return nil
}

// hasOwnRecords reports whether the file is JSON with the pipeline's own item_id and numeric size. Its other fields stop nothing.
func (f *File) hasOwnRecords() bool {
	if f.fields == nil || !slices.Contains(f.fields.Names, "item_id") {
		return false
	}
	size := slices.Index(f.fields.Names, "size")
	return slices.ContainsFunc(f.sample, func(row *grid.Row) bool { return row.At(size).Measures(measure.None) })
}

// hasOwnFields reports whether the file is JSON with its sizes under the pipeline's own name.
func (f *File) hasOwnFields() bool {
	return f.fields != nil && f.has(Size) && f.columns[f.index[Size]].name == "size"
}

// passesRecordsOn reports whether the file has the pipeline's own records, and no flag asks to change them.
func (f *File) passesRecordsOn() bool {
	harmless := Flags{Tenant: f.flags.Tenant, LargestFirst: f.flags.LargestFirst, Encoding: f.flags.Encoding, Totals: f.flags.Totals}
	return f.flags == harmless && !f.orders && f.hasOwnRecords()
}
