// Package chart draws series of values over named columns, on a logarithmic
// scale, as a self-contained SVG.
package chart

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
)

// The layout, in pixels.
const (
	width, height = 960, 460
	left, right   = 64, width - 20
	top, bottom   = 100, height - 36
	legendLine    = 76
	letterWidth   = 7
)

// A Chart has one value of each series in each column.
type Chart struct {
	Title, Subtitle string
	Columns         []string
	Series          []Series
	Least           float64 // a power of ten: smaller values, zero too, are drawn there
	Joined          bool    // draw lines; otherwise a column's marks stand side by side
}

// A Series is one entry of the legend.
type Series struct {
	Name   string
	Values []float64
	Style  int  // picks the colour and the mark
	Guide  bool // a dashed line with no marks
}

// style returns a colour of Okabe and Ito's palette and an outline, so that
// series differ in grey too.
func (s Series) style() (colour, mark string) {
	styles := [][2]string{
		{"#0072b2", "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"},
		{"#56b4e9", "m0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z"},
		{"#d55e00", "m-4-4h8v8h-8z"},
		{"#e69f00", "m0-5l5 9h-10z"},
		{"#009e73", "m-1.8-5.4h3.6v3.6h3.6v3.6h-3.6v3.6h-3.6v-3.6h-3.6v-3.6h3.6z"},
		{"#cc79a7", "m0 5l5-9h-10z"},
		{"#555555", "m-5-1.5h10v3h-10z"},
	}
	style := styles[s.Style%len(styles)]
	return style[0], style[1]
}

type canvas struct {
	Chart
	svg       strings.Builder
	low, high float64 // the ends of the scale, as powers of ten
	clipped   bool    // a value is below Least
}

// SVG returns the chart as a document.
func (c Chart) SVG() string {
	d := &canvas{Chart: c, low: math.Inf(1), high: math.Inf(-1)}
	for _, series := range c.Series {
		for _, value := range series.Values {
			d.low, d.high = min(d.low, math.Floor(d.power(value))), max(d.high, math.Ceil(d.power(value)))
			d.clipped = d.clipped || value < c.Least
		}
	}
	if d.low > d.high { // no values
		d.low = d.power(c.Least)
	}
	d.high = max(d.high, d.low+1)

	d.line(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#333">`, width, height)
	d.line(`<title>%s</title>`, html.EscapeString(c.Title))
	d.line(`<rect width="%d" height="%d" fill="#fff"/>`, width, height)
	d.text(left, 28, `font-size="17" font-weight="600"`, c.Title)
	d.text(left, 48, `fill="#666"`, c.Subtitle)
	d.axes()
	legend := float64(left)
	for i, series := range c.Series {
		d.plot(i, series)
		legend = d.key(legend, series)
	}
	d.line(`</svg>`)
	return d.svg.String()
}

func (d *canvas) power(value float64) float64 {
	return math.Round(math.Log10(max(value, d.Least))*1e6) / 1e6 // Log10 misses some whole powers by a hair
}

func (d *canvas) columnWidth() float64     { return float64(right-left) / float64(len(d.Columns)) }
func (d *canvas) x(column float64) float64 { return left + (column+0.5)*d.columnWidth() }
func (d *canvas) y(power float64) float64  { return bottom - (power-d.low)/(d.high-d.low)*(bottom-top) }

func (d *canvas) axes() {
	for i, name := range d.Columns {
		if !d.Joined && i%2 == 0 {
			d.line(`<rect x="%.1f" y="%d" width="%.1f" height="%d" fill="#f3f4f6"/>`, d.x(float64(i)-0.5), top, d.columnWidth(), bottom-top)
		}
		d.text(d.x(float64(i)), bottom+22, `text-anchor="middle"`, name)
	}
	for power := d.low; power <= d.high; power++ {
		label := strconv.FormatFloat(math.Pow10(int(power)), 'f', -1, 64)
		if power == d.low && d.clipped {
			label = "≤ " + label
		}
		d.line(`<path d="M%d %.1fH%d" stroke="#d5d8dc"/>`, left, d.y(power), right)
		d.text(left-8, d.y(power)+4, `text-anchor="end"`, label)
	}
}

func (d *canvas) plot(index int, series Series) {
	shift := 0.0
	if !d.Joined {
		shift = 0.8 * ((float64(index)+0.5)/float64(len(d.Series)) - 0.5)
	}
	points := make([]string, len(series.Values))
	for i, value := range series.Values {
		points[i] = fmt.Sprintf("%.1f %.1f", d.x(float64(i)+shift), d.y(d.power(value)))
	}
	if d.Joined {
		d.stroke(series, points...)
	}
	d.mark(series, points...)
}

// key draws a series' entry in the legend, and returns where the next begins.
func (d *canvas) key(x float64, series Series) float64 {
	at := func(x float64) string { return fmt.Sprintf("%.1f %d", x, legendLine-4) }
	if d.Joined {
		d.stroke(series, at(x), at(x+24))
	}
	d.mark(series, at(x+12))
	d.text(x+28, legendLine, `text-anchor="start"`, series.Name)
	return x + 44 + float64(letterWidth*len(series.Name))
}

func (d *canvas) stroke(series Series, points ...string) {
	colour, _ := series.style()
	look := `stroke-width="2"`
	if series.Guide {
		look = `stroke-width="1.2" stroke-dasharray="5 4"`
	}
	d.line(`<path d="M%s" fill="none" stroke="%s" %s/>`, strings.Join(points, "L"), colour, look)
}

func (d *canvas) mark(series Series, points ...string) {
	if colour, mark := series.style(); !series.Guide {
		d.line(`<path d="M%s%s" fill="%s"/>`, strings.Join(points, mark+"M"), mark, colour)
	}
}

func (d *canvas) text(x, y float64, attributes, text string) {
	d.line(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

func (d *canvas) line(format string, args ...any) { fmt.Fprintf(&d.svg, format+"\n", args...) }
