package event

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestParseQuantity(t *testing.T) {
	for text, want := range map[string]string{
		"12.5": "12.5", "0.1": "0.1", "\t+7\n": "7", ".5": "0.5", "5.": "5", "007": "7", "-2.25": "-2.25", "0": "0", "-0.0": "0",
		"1.25e2": "125", "125E-2": "1.25", "0e999999999": "0",
		"0.30000000000000004": "0.3", "0.0000015": "0.000002", "0.00000149": "0.000001", "0.9999995": "1",
		"0.0000001": "0.000001", "1e-999999999": "0.000001", "-1e-30": "-0.000001",
		"1e12": "1000000000000", "1000000000000.0000004": "1000000000000", "999999999999.999999": "999999999999.999999",
		"0." + strings.Repeat("0", 5000) + "1e5001": "1",
	} {
		if q, err := ParseQuantity(text); err != nil || q.String() != want {
			t.Errorf("ParseQuantity(%.40q) = %v, %v; want %s", text, q, err, want)
		}
	}
	for _, text := range []string{"1000000000000.0000005", "1e13", "-1e13", "1e999999999", "1e99999999999999999999", strings.Repeat("9", 60000)} {
		if _, err := ParseQuantity(text); !errors.Is(err, ErrOverLimit) || len(err.Error()) > 200 {
			t.Errorf("ParseQuantity(%.40q): %v; want a short error for the limit", text, err)
		}
	}
	for _, text := range []string{"", ".", "-", "e5", "1e", "1e+", "1,5", "1 000", "0x10", "NaN", "Infinity", "1.2.3", "12kg", "１２"} {
		if q, err := ParseQuantity(text); err == nil || errors.Is(err, ErrOverLimit) {
			t.Errorf("ParseQuantity(%q) = %v, %v; want not a number", text, q, err)
		}
	}
}

// FuzzParseQuantity holds the parser to exact fractions.
func FuzzParseQuantity(f *testing.F) {
	for _, seed := range []string{"12.5", "-0.0000005", "1e-7", "999999999999.9999995", "0.00012345e4", "18446744073709.551616"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := ParseQuantity(text)
		_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
		if err != nil && !errors.Is(err, ErrOverLimit) || len(exponent) > 4 {
			return
		}
		exact, ok := new(big.Rat).SetString(strings.TrimSpace(text))
		if !ok {
			t.Fatalf("%q was read as a number", text)
		}
		sign := int64(exact.Sign())
		exact.Abs(exact).Mul(exact, big.NewRat(int64(Unit), 1)).Add(exact, big.NewRat(1, 2))
		rounded := new(big.Int).Quo(exact.Num(), exact.Denom())
		if over := rounded.Cmp(big.NewInt(int64(MaxQuantity))) > 0; over != (err != nil) {
			t.Fatalf("%q is %v millionths, and the error is %v", text, rounded, err)
		}
		if want := Quantity(sign * max(rounded.Int64(), 1)); err == nil && got != want {
			t.Fatalf("%q gives %d, want %d", text, got, want)
		}
		if back, _ := ParseQuantity(got.String()); back != got {
			t.Fatalf("%d is written as %s", got, got)
		}
	})
}

func TestShortNumbersAreReadAsAllOthersAre(t *testing.T) {
	random, short := rand.New(rand.NewPCG(1, 2)), 0
	for range 100_000 {
		const characters = "00000123456789999..e-/:"
		text := make([]byte, random.IntN(15))
		for i := range text {
			text[i] = characters[random.IntN(len(characters))]
		}
		if got, ok := parseShort(string(text)); ok {
			short++
			if want, err := parseAnyQuantity(string(text)); got != want || err != nil {
				t.Fatalf("%q is read as %v, want %v, %v", text, got, want, err)
			}
		}
	}
	if short < 10_000 {
		t.Errorf("only %d numbers were short", short)
	}
}
