package grid

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// numberFormat is what matters of how a sheet shows a number.
type numberFormat struct {
	date   bool   // a spreadsheet may have taken the weight 1.5 for the 1st of May
	digits int    // of a format such as 00000, which shows a postcode's leading zeros
	suffix string // the text that it shows beside the number, such as kg
}

var (
	// literals are the parts of a format code that say nothing about the value.
	literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	// shownText is the text that a format adds: quoted, escaped, as a currency, or bare at the end.
	shownText = regexp.MustCompile(`"([^"]*)"|\\(.)|\[\$(\pL*)[^\]]*\]|[0#?] *(\pL+)$`)
	// scaling is a comma after the last digit, which shows the value in thousands.
	scaling = regexp.MustCompile(`[0#?],+([^0#?,]|$)`)
)

func (w *Workbook) format(style int) numberFormat {
	format, known := w.formats[style]
	if known {
		return format
	}
	// A workbook need not have styles.
	if found, err := w.GetStyle(style); err == nil && found.CustomNumFmt != nil {
		format = parseFormat(*found.CustomNumFmt)
	} else if err == nil {
		id := found.NumFmt // ECMA-376 part 1, 18.8.30
		format.date = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
	}
	w.formats[style] = format
	return format
}

func parseFormat(code string) (format numberFormat) {
	const longest = 255 // Excel's own limit
	placeholders := strings.ToLower(literals.ReplaceAllString(code, ""))
	format.date = strings.ContainsAny(placeholders, "dmyhs") && !strings.ContainsAny(placeholders, "0#")
	if strings.Trim(code, "0") == "" {
		format.digits = min(len(code), longest)
	}
	for section := range strings.SplitSeq(code, ";") {
		if scaling.MatchString(literals.ReplaceAllString(section, " ")) {
			continue // 0.0,"t" does not name the unit of the stored value
		}
		for _, match := range shownText.FindAllStringSubmatch(section, longest) {
			format.suffix += strings.Join(match[1:], "")
		}
		break
	}
	format.suffix = strings.TrimSpace(format.suffix)
	return format
}

// show writes a number as the sheet would: to 15 digits, or as a date.
func (f numberFormat) show(value string, from1904 bool) Cell {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsNaN(number) || math.Abs(number) > 1e30 {
		return Cell{Text: value, Stored: true}
	}
	if f.date {
		moment, _ := excelize.ExcelDateToTime(max(number, 0), from1904) // it fails only below 0
		if number < 1 {
			return Cell{Text: moment.Format(time.TimeOnly)}
		}
		return Cell{Text: strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")}
	}
	if !measure.IsDigits(value) {
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
		value = strconv.FormatFloat(number, 'f', -1, 64)
	}
	if measure.IsDigits(value) {
		value = strings.Repeat("0", max(0, f.digits-len(value))) + value
	}
	return Cell{Text: value, Stored: true}
}
