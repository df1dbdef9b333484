// Package picture draws a closed bin as SVG. Each item has the number and the colour
// of its Mark. A picture holds only numbers and colours, never a user's text, so it is
// safe to put in a page. It is one line long, and is also a complete SVG file.
package picture

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The colours are light, so that black numbers can be read on them, also in a grey print.
var palette = []colour{
	{244, 200, 132},
	{156, 203, 238},
	{176, 220, 160},
	{245, 170, 160},
	{206, 186, 232},
	{246, 232, 140},
	{150, 220, 210},
	{244, 190, 218},
	{212, 188, 160},
	{186, 198, 212},
}

const ink = "#222"

type colour [3]float64

// shaded returns the colour for a brightness from 0 to 1, as #rrggbb.
func (c colour) shaded(brightness float64) string {
	return fmt.Sprintf("#%02x%02x%02x", int(c[0]*brightness), int(c[1]*brightness), int(c[2]*brightness))
}

// Bar draws a bin as a bar, with a segment for each share of one limit. They are numbered from 1, and coloured in turn.
func Bar(shares []float64) template.HTML {
	const width, height = 1000, 60
	c := newCanvas("bar", "Each item's share of the bin", point{-2, -2}, point{width + 2, height + 2})
	left := 0.0
	for i, share := range shares {
		length := width * share
		c.rectangle(point{left, 0}, length, height, Mark{Colour: i}.Paint(), min(1, length/8))
		c.number(i+1, point{left + length/2, height / 2}, length, height, 9, 16)
		left += length
	}
	c.rectangle(point{}, width, height, "none", 2.5)
	return c.finish()
}

// point is a place in a picture. y points down.
type point struct{ x, y float64 }

type canvas struct{ svg strings.Builder }

// newCanvas starts a white picture that reaches from one corner to the other.
func newCanvas(class, description string, low, high point) *canvas {
	c := new(canvas)
	c.add(`<svg class="%s" xmlns="http://www.w3.org/2000/svg" viewBox="%.1f %.1f %.1f %.1f" role="img" aria-label="%s"`,
		class, low.x, low.y, high.x-low.x, high.y-low.y, description)
	c.add(` font-family="Helvetica,Arial,sans-serif" font-weight="bold" text-anchor="middle" stroke-linejoin="round">`)
	c.rectangle(low, high.x-low.x, high.y-low.y, "#fff", 0)
	return c
}

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(&c.svg, format, args...) }

func (c *canvas) rectangle(corner point, width, height float64, colour string, stroke float64) {
	c.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s" stroke="%s" stroke-width="%.2g"/>`, corner.x, corner.y, width, height, colour, ink, stroke)
}

func (c *canvas) label(text string, centre point, size float64) {
	c.add(`<text x="%.1f" y="%.1f" font-size="%.1f">%s</text>`, centre.x, centre.y+0.36*size, size, text)
}

// number writes n as large as fits a space, up to a largest size. It writes nothing below the least.
func (c *canvas) number(n int, centre point, width, height, least, largest float64) {
	text := strconv.Itoa(n)
	if size := min(largest, fontSize(text, width, height)); size >= least {
		c.label(text, centre, size)
	}
}

// fontSize returns the largest at which a text fits a space.
func fontSize(text string, width, height float64) float64 {
	const digitWidth = 0.75 // of the font's size, in a wide font
	return min(height, width/(digitWidth*float64(utf8.RuneCountInString(text))))
}

// origin marks the corner from which positions are measured.
func (c *canvas) origin(at point, radius float64) {
	c.add(`<circle cx="%.1f" cy="%.1f" r="%.1f"/>`, at.x, at.y, radius)
}

func (c *canvas) finish() template.HTML {
	return template.HTML(c.svg.String() + "</svg>") //nolint:gosec // it holds no user's text
}
