package summary_test

import (
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

func TestCausesIgnoreTheValuesInAMessage(t *testing.T) {
	var causes summary.Causes
	causes.Add(1, event.Problem{Reason: event.Invalid, Message: "item_id is missing \x1b[2J"})
	for line := 2; line < 1200; line++ {
		causes.Add(line, *event.NewProblem(event.Invalid, "size %q is not a number", strings.Repeat(`"x`, line%9)))
	}
	causes.Add(1200, *event.NewProblem(event.TooLarge, "size %v is over the capacity, 30", 41.5))
	causes.Add(1201, *event.NewProblem(event.TooLarge, "size %v is over the capacity, 30", 99))

	var got strings.Builder
	causes.Write(&got)
	const want = `  1,198 invalid, on lines 2, 3, 4, 5, 6 and 1,193 more
        line 2: size "\"x\"x" is not a number
      2 too_large, on lines 1200, 1201
        line 1200: size 41.5 is over the capacity, 30
      1 invalid, on line 1: item_id is missing \x1b[2J
`
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestCausesAreFew(t *testing.T) {
	var causes summary.Causes
	for line := range 500 {
		causes.Add(line, event.Problem{Reason: event.Malformed, Message: "wrong", Cause: strings.Repeat("x", line+1)})
	}
	var got strings.Builder
	causes.Write(&got)
	if lines := strings.Count(got.String(), "\n"); lines > 20 || !strings.Contains(got.String(), "488 malformed") {
		t.Errorf("got\n%s", &got)
	}
}

func TestCausesNameALineOnceForAllItsItems(t *testing.T) {
	var causes summary.Causes
	for _, line := range []int{2, 2, 2, 5, 5} {
		causes.Add(line, *event.NewProblem(event.TooLarge, "too heavy"))
	}
	for range 3 {
		causes.Add(7, *event.NewProblem(event.Invalid, "no sides"))
	}
	var got strings.Builder
	causes.Write(&got)
	const want = `  5 too_large, on lines 2, 5
    line 2: too heavy
  3 invalid, on line 7: no sides
`
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}
