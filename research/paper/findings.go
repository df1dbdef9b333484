package paper

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/research/chart"
)

// WriteJSON writes the findings as one JSON object.
func (f *Findings) WriteJSON(w io.Writer) error { return json.NewEncoder(w).Encode(f) }

// WriteText writes a table of each algorithm's excess on each set, and one of
// how waste grows.
func (f *Findings) WriteText(w io.Writer) error {
	text := fmt.Sprintf("Bins over the lower bound, in percent: %s\n\n%s", f.method(), cli.Table(f.excessRows()))
	if len(f.Growth) > 0 {
		text += "\nWaste in bins after n items, on sizes uniform in (0, 1]\n\n" + cli.Table(f.growthRows())
	}
	_, err := io.WriteString(w, text)
	return err
}

func (f *Findings) method() string {
	return fmt.Sprintf("the mean of %s of %s, from seed %d", cli.Count(f.Runs, "run"), cli.Count(f.Length, "item"), f.Seed)
}

func (f *Findings) excessRows() [][]string {
	rows := [][]string{{"Algorithm"}}
	for _, score := range f.Sets[0].Scores {
		rows = append(rows, []string{score.Algorithm})
	}
	for _, set := range f.Sets {
		rows[0] = append(rows[0], set.Name)
		for i, score := range set.Scores {
			rows[i+1] = append(rows[i+1], fmt.Sprintf("%.2f", score.ExcessPercent))
		}
	}
	return rows
}

func (f *Findings) growthRows() [][]string {
	head := []string{"Algorithm"}
	for _, point := range f.Growth[0].Points {
		head = append(head, cli.Number(point.Items))
	}
	rows := [][]string{append(head, "Grows as", "The paper's rate", "which here is")}
	for _, growth := range f.Growth {
		row := []string{growth.Algorithm}
		for _, point := range growth.Points {
			row = append(row, fmt.Sprintf("%.0f", point.Bins))
		}
		rows = append(rows, append(row, fmt.Sprintf("n^%.2f", growth.Exponent), growth.PaperRate, fmt.Sprintf("n^%.2f", growth.PaperExponent)))
	}
	return rows
}

// WriteCharts writes excess.svg and, if growth was measured, waste.svg into a
// directory that exists. It returns their paths.
func (f *Findings) WriteCharts(directory string) (paths []string, err error) {
	write := func(name string, c chart.Chart) error {
		path := filepath.Join(directory, name)
		paths = append(paths, path)
		return os.WriteFile(path, []byte(c.SVG()), 0o666) //nolint:gosec // A chart is no secret: the umask decides.
	}
	if err = write("excess.svg", f.excessChart()); err == nil && len(f.Growth) > 0 {
		err = write("waste.svg", f.wasteChart())
	}
	return paths, err
}

// charted returns the algorithms that the charts prefer, in the order of their styles.
func charted() []string {
	return []string{"hm", "rhm", "best-fit", "first-fit", "adaptive", "sum-of-squares", "harmonic"}
}

func (f *Findings) excessChart() chart.Chart {
	c := chart.Chart{Title: "Bins over the lower bound, in percent", Subtitle: strings.Replace(f.method(), "the", "The", 1), Least: 0.001}
	for _, set := range f.Sets {
		c.Columns = append(c.Columns, set.Name)
	}
	tooMany := len(f.Sets[0].Scores) > len(charted())
	for i, score := range f.Sets[0].Scores {
		series := chart.Series{Name: score.Algorithm, Style: i}
		if tooMany {
			if series.Style = slices.Index(charted(), score.Algorithm); series.Style < 0 {
				continue
			}
		}
		for _, set := range f.Sets {
			series.Values = append(series.Values, set.Scores[i].ExcessPercent)
		}
		c.Series = append(c.Series, series)
	}
	return c
}

func (f *Findings) wasteChart() chart.Chart {
	c := chart.Chart{
		Title:    "Waste in bins, by the number of items",
		Subtitle: fmt.Sprintf("Sizes uniform in (0, 1], the mean of %s. Dashed: the paper's rates, drawn through the last point", cli.Count(f.Runs, "run")),
		Least:    1,
		Joined:   true,
	}
	points := f.Growth[0].Points
	for _, point := range points {
		c.Columns = append(c.Columns, cli.Number(point.Items))
	}
	guides := map[string]chart.Series{}
	for _, growth := range f.Growth {
		rate, last := paperRates([]string{growth.Algorithm})[0], growth.Points[len(points)-1]
		series := chart.Series{Name: growth.Algorithm, Style: slices.Index(charted(), growth.Algorithm)}
		guide := chart.Series{Name: rate.formula, Style: series.Style, Guide: true}
		for _, point := range growth.Points {
			series.Values = append(series.Values, point.Bins)
			guide.Values = append(guide.Values, last.Bins*rate.at(float64(point.Items))/rate.at(float64(last.Items)))
		}
		c.Series, guides[rate.formula] = append(c.Series, series), guide
	}
	for _, formula := range slices.Sorted(maps.Keys(guides)) {
		c.Series = append(c.Series, guides[formula])
	}
	return c
}
