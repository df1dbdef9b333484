package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/cli"
)

// figure names something that is measured, with its unit.
type figure string

const (
	itemsPerSecond figure = "Items a second"
	rateTrend      figure = "Second half over first"
	cpuPerItem     figure = "CPU an item, µs"
	serversPerItem figure = "Kafka's and Redis's, µs"
	latency50      figure = "p50, ms"
	latency99      figure = "p99, ms"
	latency999     figure = "p99.9, ms"
	longestWait    figure = "Longest, ms"
	stolenBacklog  figure = "Stolen in the backlog, %"
	stolenSteady   figure = "Stolen in the stream, %"
	peakMemory     figure = "Peak memory, MiB"
	mebibyte              = 1 << 20
)

// table collects figures over several runs, and keeps rows and columns in their first order.
type table struct {
	rows    []string
	columns []figure
	values  map[string]map[figure][]float64
}

func (t *table) add(row string, column figure, value float64) {
	if t.values == nil {
		t.values = map[string]map[figure][]float64{}
	}
	if t.values[row] == nil {
		t.rows, t.values[row] = append(t.rows, row), map[figure][]float64{}
	}
	if !slices.Contains(t.columns, column) {
		t.columns = append(t.columns, column)
	}
	t.values[row][column] = append(t.values[row][column], value)
}

func (t *table) addRate(row string, p rate) {
	t.add(row, itemsPerSecond, p.perSecond)
	t.add(row, rateTrend, p.trend)
	t.add(row, cpuPerItem, p.cpu*1e6)
	t.add(row, serversPerItem, p.serversCPU*1e6)
}

func (t *table) addMedianAndTail(row string, delays []delay) {
	t.add(row, latency50, percentile(delays, 50)*1e3)
	t.add(row, latency99, percentile(delays, 99)*1e3)
}

func (t *table) addDelays(row string, delays []delay) {
	t.addMedianAndTail(row, delays)
	t.add(row, latency999, percentile(delays, 99.9)*1e3)
	t.add(row, longestWait, percentile(delays, 100)*1e3)
}

// median is NaN for what was not measured.
func (t *table) median(row string, column figure) float64 {
	values := slices.Sorted(slices.Values(t.values[row][column]))
	if len(values) == 0 {
		return math.NaN()
	}
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// latest describes a row's last run, as a line of progress.
func (t *table) latest(row string) string {
	var parts []string
	for _, column := range t.columns {
		if values := t.values[row][column]; values != nil {
			parts = append(parts, fmt.Sprintf("%s: %s", column, rounded(values[len(values)-1])))
		}
	}
	return row + ": " + strings.Join(parts, "; ")
}

// write prints the table in Markdown: each median, then the least and the most.
func (t *table) write(w io.Writer) error {
	var text strings.Builder
	text.WriteString("\n| |")
	for _, column := range t.columns {
		fmt.Fprintf(&text, " %s |", column)
	}
	text.WriteString("\n|---|" + strings.Repeat("--:|", len(t.columns)) + "\n")
	for _, row := range t.rows {
		text.WriteString("| " + row + " |")
		for _, column := range t.columns {
			values := t.values[row][column]
			if len(values) > 0 {
				text.WriteString(" " + rounded(t.median(row, column)))
			}
			if len(values) > 1 {
				fmt.Fprintf(&text, " (%s–%s)", rounded(slices.Min(values)), rounded(slices.Max(values)))
			}
			text.WriteString(" |")
		}
		text.WriteString("\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// rounded keeps three significant digits.
func rounded(value float64) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 2, 64), 64)
	if value >= 1000 {
		return cli.Number(int64(value))
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
