package event

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestNumbersAreWrittenAsStrconvWritesThem(t *testing.T) {
	numbers := []int64{-1, math.MinInt64, math.MaxInt64, 99_999_999, 100_000_000}
	for n := range int64(10_000) { // every value of each group of digits
		numbers = append(numbers, n, n*10_000, n*10_001, n*10_000+9999)
	}
	for _, n := range numbers {
		if got := string(appendInt([]byte("x"), n)); got != "x"+strconv.FormatInt(n, 10) {
			t.Fatalf("%d is written as %q", n, got)
		}
	}
}

func TestTimesAreWrittenAsPackageTimeWritesThem(t *testing.T) {
	const day, year10000 = 86_400_000, 253402300800000
	random := rand.New(rand.NewPCG(1, 2))
	times := []Time{-1, 0, day - 1, year10000 - 1, year10000, math.MaxInt64}
	for days := range Time(146_097) { // the calendar repeats after so many
		times = append(times, days*day+Time(random.Int64N(day)), Time(random.Int64N(year10000)))
	}
	for _, moment := range times {
		if got, want := moment.String(), time.UnixMilli(int64(moment)).UTC().Format("2006-01-02T15:04:05.000Z"); got != want {
			t.Fatalf("%s is written as %s", want, got)
		}
	}
}

func TestEveryByteThatIsNotOrdinaryEndsThePrefix(t *testing.T) {
	for length := 1; length <= 20; length++ {
		for at := range length {
			for c := range 256 {
				for _, filler := range []string{" ", "!", "~"} {
					text, want := []byte(strings.Repeat(filler, length)), length
					if text[at] = byte(c); c < ' ' || c > '~' || c == '"' || c == '\\' {
						want = at
					}
					if got := ordinaryPrefix(string(text)); got != want {
						t.Fatalf("%q has %d ordinary bytes, not %d", text, want, got)
					}
				}
			}
		}
	}
}
