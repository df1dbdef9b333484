package chart_test

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/research/chart"
)

type drawing struct {
	Texts []string `xml:"text"`
	Paths []struct {
		Outline string `xml:"d,attr"`
	} `xml:"path"`
}

func draw(t *testing.T, c chart.Chart) (d drawing) {
	t.Helper()
	if err := xml.Unmarshal([]byte(c.SVG()), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestValuesLieOnALogarithmicScale(t *testing.T) {
	d := draw(t, chart.Chart{
		Title: "a < b", Subtitle: "c & d", Columns: []string{"x", "y", "z"}, Least: 0.1, Joined: true,
		Series: []chart.Series{{Name: "<s>", Values: []float64{0, 1, 10}}},
	})
	if want := []string{"a < b", "c & d", "x", "y", "z", "≤ 0.1", "1", "10", "<s>"}; !slices.Equal(d.Texts, want) {
		t.Errorf("got the texts %q, want %q", d.Texts, want)
	}
	// Three grid lines come first. The line runs through them, from the bottom to the top.
	if got, want := d.Paths[3].Outline, "M210.0 424.0L502.0 262.0L794.0 100.0"; got != want {
		t.Errorf("got the line %s, want %s", got, want)
	}
}

func TestEqualValuesStillHaveAScale(t *testing.T) {
	for _, values := range [][]float64{{}, {0}, {1, 1}} {
		svg := chart.Chart{Columns: []string{"x", "y"}, Least: 1, Series: []chart.Series{{Values: values}}}.SVG()
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%v gave\n%s", values, svg)
		}
	}
}
