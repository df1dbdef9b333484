package compare

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/stowage/stowage/internal/cli"
)

// table lines up rows in columns: the first to the left, the others to the right.
func table(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], cli.Width(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(cli.Fit(row[0], widths[0]))
		for i := 1; i < len(row); i++ {
			text.WriteString(strings.Repeat(" ", 2+widths[i]-cli.Width(row[i])) + row[i])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func writeJSON(w io.Writer, value any) error { return json.NewEncoder(w).Encode(value) }
