package summary

import (
	"math/big"
	"strings"

	"github.com/stowage/stowage/event"
)

// Sum adds up quantities exactly, and cannot overflow.
type Sum struct{ millionths big.Int }

// Add takes in one more.
func (s *Sum) Add(q event.Quantity) { s.millionths.Add(&s.millionths, big.NewInt(int64(q))) }

// IsZero reports whether the sum is 0.
func (s *Sum) IsZero() bool { return s.millionths.Sign() == 0 }

// String returns the sum as a decimal with no zeros at its end.
func (s *Sum) String() string {
	text := new(big.Rat).SetFrac(&s.millionths, big.NewInt(int64(event.Unit))).FloatString(6)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}
