// Package geometry has the rectangles with which piles are checked and places are searched.
package geometry

import "github.com/stowage/stowage/internal/wide"

// MaxMeasure is the largest side, coordinate or weight. Sixteen times as much still fits 64 bits.
const MaxMeasure = 1_000_000_000_000_000_000

// A Rectangle is a part of a bin seen from above. It includes X0 and Y0, but not X1 and Y1.
type Rectangle struct{ X0, Y0, X1, Y1 int64 }

// NoBounds returns the Rectangle that Extend replaces by its argument.
func NoBounds() Rectangle { return Rectangle{MaxMeasure, MaxMeasure, 0, 0} }

// Length returns the extent along x.
func (r *Rectangle) Length() int64 { return r.X1 - r.X0 }

// Width returns the extent along y.
func (r *Rectangle) Width() int64 { return r.Y1 - r.Y0 }

// Area returns the exact area.
func (r *Rectangle) Area() wide.Uint128 { return wide.Product(uint64(r.Length()), uint64(r.Width())) }

// CoveredBy reports whether area is so many percent of r's area, or more.
func (r *Rectangle) CoveredBy(area wide.Uint128, percent int) bool {
	return !area.Times(100).Less(r.Area().Times(uint64(percent)))
}

// Overlaps reports whether the rectangles share some area. Like Contains and Touches, it tests the sign
// of several differences at once: a branch for each is hard to predict, and these are the inner loops.
func (r *Rectangle) Overlaps(o *Rectangle) bool {
	return (r.X0-o.X1)&(o.X0-r.X1)&(r.Y0-o.Y1)&(o.Y0-r.Y1) < 0
}

// Contains reports whether all of o is in r.
func (r *Rectangle) Contains(o *Rectangle) bool {
	return (o.X0-r.X0)|(r.X1-o.X1)|(o.Y0-r.Y0)|(r.Y1-o.Y1) >= 0
}

// Touches reports whether the rectangles overlap or meet at an edge or a corner.
func (r *Rectangle) Touches(o *Rectangle) bool {
	return (o.X1-r.X0)|(r.X1-o.X0)|(o.Y1-r.Y0)|(r.Y1-o.Y0) >= 0
}

// Intersection returns what two rectangles that overlap have in common.
func (r *Rectangle) Intersection(o *Rectangle) Rectangle {
	return Rectangle{max(r.X0, o.X0), max(r.Y0, o.Y0), min(r.X1, o.X1), min(r.Y1, o.Y1)}
}

// Extend grows r to the smallest Rectangle that also holds o.
func (r *Rectangle) Extend(o *Rectangle) {
	*r = Rectangle{min(r.X0, o.X0), min(r.Y0, o.Y0), max(r.X1, o.X1), max(r.Y1, o.Y1)}
}
