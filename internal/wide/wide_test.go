package wide_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stowage/stowage/internal/wide"
)

func TestMulDivRemAgreesWithBigIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		a, c := random.Int64()>>random.IntN(63), max(random.Int64()>>random.IntN(63), 1)
		b := c - random.Int64N(c)
		product := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
		quotient, remainder := product.QuoRem(product, big.NewInt(c), new(big.Int))
		if q, r := wide.MulDivRem(a, b, c); q != quotient.Int64() || r != remainder.Int64() {
			t.Fatalf("%d × %d / %d gives %d and %d, want %d and %d", a, b, c, q, r, quotient, remainder)
		}
	}
}

func TestSumsCarryAndDifferencesWrapAround(t *testing.T) {
	small, large := wide.Product(1<<32-1, 1<<32+1), wide.Product(1<<63, 6)
	if got := small.Minus(large).Plus(large); got != small || !small.Less(large) || large.Less(small) {
		t.Errorf("got %v, want %v, which is less than %v", got, small, large)
	}
	if got, want := small.Plus(small).Plus(small), small.Times(3); got != want || got.High != 2 {
		t.Errorf("got %v, want %v", got, want)
	}
}
