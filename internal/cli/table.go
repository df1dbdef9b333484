package cli

import "strings"

// Table lines up rows in columns: the first to the left, the others to the right.
func Table(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], Width(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(Fit(row[0], widths[0]))
		for i := 1; i < len(row); i++ {
			text.WriteString(strings.Repeat(" ", 2+widths[i]-Width(row[i])) + row[i])
		}
		text.WriteByte('\n')
	}
	return text.String()
}
