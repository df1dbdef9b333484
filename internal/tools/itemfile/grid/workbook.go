package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Excelize holds a sheet in memory, with every cell up to the last of each row. These limits keep that near 2 GB.
const (
	maxUnpackedBytes = 160 << 20
	maxCells         = 2_000_000
	tooLarge         = "save the sheet as CSV, which has no such limit"
)

// Workbook is an open xlsx file.
type Workbook struct {
	*excelize.File

	formats map[int]numberFormat // by style
	// recalculates is set by libraries that save 0 for every formula, and leave the sums to the spreadsheet.
	recalculates bool
	from1904     bool

	// blanks has the column and row of each of a sheet's formulas that gave an empty text, or were never
	// calculated. They look alike, so they count as calculated only if some other formula has a value.
	blanks    [][2]int
	hasValues bool
}

// OpenWorkbook refuses a workbook beyond the limits before it takes the memory.
func OpenWorkbook(file *io.SectionReader) (*Workbook, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(err)
	}
	if err := checkArchive(archive); err != nil {
		return nil, err
	}
	// With the two limits equal, Excelize makes no temporary file.
	book, err := excelize.OpenReader(file, excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return nil, damaged(err)
	}
	calculation, calculationErr := book.GetCalcProps()
	properties, propertiesErr := book.GetWorkbookProps()
	if err := errors.Join(calculationErr, propertiesErr); err != nil {
		return nil, damaged(err)
	}
	return &Workbook{
		File: book, formats: map[int]numberFormat{}, recalculates: *cmp.Or(calculation.FullCalcOnLoad, new(false)), from1904: *cmp.Or(properties.Date1904, new(false)),
	}, nil
}

func damaged(err error) error {
	return fmt.Errorf("it is not a whole .xlsx workbook (%w): save it again as .xlsx or CSV", err)
}

func checkArchive(archive *zip.Reader) error {
	var unpacked uint64
	for _, part := range archive.File {
		unpacked += min(part.UncompressedSize64, maxUnpackedBytes+1)
		switch part.Name {
		case "content.xml":
			return errors.New("it is an OpenDocument file: save it as .xlsx or CSV")
		case "xl/workbook.bin", "Index/Document.iwa":
			return errors.New("it is a binary .xlsb workbook or a Numbers file: save it as .xlsx or CSV")
		}
	}
	if unpacked > maxUnpackedBytes {
		return errors.New("unpacked, the workbook is over the limit of 160 MiB: " + tooLarge)
	}
	cells := 0
	for _, part := range archive.File {
		if !strings.HasSuffix(strings.ToLower(part.Name), ".xml") {
			continue
		}
		content, err := fs.ReadFile(archive, strings.ReplaceAll(part.Name, `\`, "/"))
		if err != nil {
			return damaged(err)
		}
		cells += cellsHeld(content)
		if cells > maxCells {
			return errors.New("the workbook is over the limit of 2,000,000 cells, with the empty ones left of any that is filled, formatted or merged: " + tooLarge)
		}
	}
	return nil
}

// cellsHeld returns how many cells Excelize will make room for in a sheet's XML.
func cellsHeld(sheet []byte) (cells int) {
	var width, mergedColumns, mergedRows int
	for tag := range bytes.SplitSeq(sheet, []byte("<")) {
		name := tag[:max(0, bytes.IndexAny(tag, " \t\r\n/>"))]
		switch string(name[bytes.IndexByte(name, ':')+1:]) {
		case "row":
			cells, width = cells+width, 0
		case "c":
			column, _ := reference(tag, "r=")
			width = max(width+1, column)
		case "mergeCell":
			column, row := reference(tag, "ref=")
			mergedColumns, mergedRows = max(mergedColumns, column), max(mergedRows, row)
		}
	}
	return max(cells+width, mergedColumns*mergedRows/8) // a merged cell costs only a pointer
}

// reference reads an attribute such as r="B7" or ref="A1:B7", and returns the place of its last cell.
func reference(tag []byte, attribute string) (column, row int) {
	_, value, _ := bytes.Cut(tag, []byte(attribute))
	value = bytes.TrimLeft(value, `"'`)
	value = value[:max(0, bytes.IndexAny(value, `"'`))]
	column, row, _ = excelize.CellNameToCoordinates(string(value[bytes.IndexByte(value, ':')+1:]))
	return column, row
}

// Sheet returns a sheet's rows. A cell that a merged range covers repeats the one above it if
// it is in the range's first column, and is otherwise empty.
func (w *Workbook) Sheet(name string) (Rows, error) {
	rows, err := w.readSheet(name)
	if err != nil {
		return nil, fmt.Errorf("sheet %s is damaged (%w): save the workbook again", Quote(name), err)
	}
	return func(yield func(*Row, error) bool) {
		for i := range rows {
			own := rows[i].Count(func(c Cell) bool { return c.Text != "" && !c.Merged })
			rows[i].AfterGap = i > 0 && rows[i-1].Filled() == 0
			if own > 0 && !yield(&rows[i], nil) {
				return
			}
		}
	}, nil
}

func (w *Workbook) readSheet(name string) ([]Row, error) {
	values, err := w.GetRows(name)
	if err != nil {
		return nil, err
	}
	merged, err := w.GetMergeCells(name, true)
	if err != nil {
		return nil, err
	}
	// Excelize would search the merged ranges for every cell.
	if err := w.UnmergeCell(name, "A1", "XFD1048576"); err != nil {
		return nil, err
	}
	rows := make([]Row, len(values))
	w.blanks = nil
	for i := range rows {
		visible, err := w.GetRowVisible(name, i+1)
		if err != nil {
			return nil, err
		}
		rows[i] = Row{Line: i + 1, Hidden: !visible, Cells: make([]Cell, len(values[i]))}
		for column, value := range values[i] {
			rows[i].Cells[column], err = w.cell(name, column+1, i+1, value)
			if err != nil {
				return nil, err
			}
		}
	}
	for _, blank := range w.blanks {
		if !w.hasValues {
			c := &rows[blank[1]-1].Cells[blank[0]-1]
			c.Text, c.Uncalculated = "=", true
		}
	}
	for _, area := range merged {
		fillMerged(rows, area)
	}
	return rows, nil
}

func fillMerged(rows []Row, area excelize.MergeCell) {
	column, top, _ := excelize.CellNameToCoordinates(area.GetStartAxis())
	_, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
	for i := max(top, 1); i < min(bottom, len(rows)) && column > 0; i++ {
		row := &rows[i]
		row.Cells = append(row.Cells, make([]Cell, max(0, column-len(row.Cells)))...)
		row.Cells[column-1] = rows[top-1].At(column - 1)
		row.Cells[column-1].Merged = row.Cells[column-1].Text != ""
	}
}

var sumFormula = regexp.MustCompile(`^[=+]?(?:ROUND\()?(?:SUM\(|SUBTOTAL\(\d+, ?)([A-Z]+)\d+:([A-Z]+)\d+\)(?:, ?\d\))?$`)

func (w *Workbook) cell(sheet string, column, row int, value string) (Cell, error) {
	place, placeErr := excelize.CoordinatesToCellName(column, row)
	formula, formulaErr := w.GetCellFormula(sheet, place)
	if value == "" && formula == "" {
		return Cell{}, errors.Join(placeErr, formulaErr)
	}
	kind, kindErr := w.GetCellType(sheet, place)
	style, styleErr := w.GetCellStyle(sheet, place)
	c := Cell{Text: strings.TrimSpace(value), Failed: kind == excelize.CellTypeError}
	w.hasValues = w.hasValues || formula != "" && value != ""
	isPlaceholder := w.recalculates && (value == "0" || value == "")
	hasNoValue := value == "" && kind != excelize.CellTypeFormula // that type is of a formula that gave a text
	switch {
	case formula != "" && (isPlaceholder || hasNoValue):
		c = Cell{Text: "=" + formula, Uncalculated: true}
	case value == "":
		w.blanks = append(w.blanks, [2]int{column, row})
	case kind == excelize.CellTypeBool:
		c.Text = map[string]string{"0": "FALSE", "1": "TRUE"}[value]
	case kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber:
		c = w.format(style).show(value, w.from1904)
	}
	if suffix := w.format(style).suffix; suffix != "" && c.IsAmount() { // even a number stored as text
		c.Suffix = suffix
	}
	if match := sumFormula.FindStringSubmatch(strings.ReplaceAll(formula, "$", "")); match != nil {
		c.Sum = match[1] == match[2] && match[1] == strings.TrimRight(place, "0123456789")
	}
	return c, errors.Join(placeErr, formulaErr, kindErr, styleErr)
}
