// Package wide computes exactly with products of two 64-bit numbers.
package wide

import "math/bits"

// MulDiv returns a × b / c, rounded down. None may be negative, c must be above 0, and the
// result must fit T, as it does when a or b is at most c.
func MulDiv[T ~int64](a, b, c T) T {
	return T(Product(uint64(a), uint64(b)).Over(uint64(c)))
}

// MulDivRem is MulDiv, and also returns the remainder.
func MulDivRem[T ~int64](a, b, c T) (quotient, remainder T) {
	quotient = MulDiv(a, b, c)
	return quotient, a*b - quotient*c // both products may wrap around, but their difference is under c
}

// A Uint128 holds an exact area or moment. Sums and differences wrap around, so a
// difference may be negative as long as the total that it is added to is not.
type Uint128 struct{ High, Low uint64 }

// Product returns a × b.
func Product(a, b uint64) Uint128 {
	high, low := bits.Mul64(a, b)
	return Uint128{high, low}
}

// Plus returns a + b.
func (a Uint128) Plus(b Uint128) Uint128 {
	low, carry := bits.Add64(a.Low, b.Low, 0)
	return Uint128{a.High + b.High + carry, low}
}

// Minus returns a − b.
func (a Uint128) Minus(b Uint128) Uint128 {
	low, borrow := bits.Sub64(a.Low, b.Low, 0)
	return Uint128{a.High - b.High - borrow, low}
}

// Times returns a × b.
func (a Uint128) Times(b uint64) Uint128 {
	high, low := bits.Mul64(a.Low, b)
	return Uint128{a.High*b + high, low}
}

// Less reports whether a < b.
func (a Uint128) Less(b Uint128) bool {
	return a.High < b.High || a.High == b.High && a.Low < b.Low
}

// Over returns a / b, rounded down. Over panics unless the quotient fits 64 bits.
func (a Uint128) Over(b uint64) uint64 {
	quotient, _ := bits.Div64(a.High, a.Low, b)
	return quotient
}

// GCD returns the greatest common divisor of two numbers that are not negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
