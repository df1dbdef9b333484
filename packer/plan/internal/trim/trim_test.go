package trim_test

import (
	"testing"

	"github.com/stowage/stowage/packer/plan/internal/trim"
)

func TestALoadSlidesByADistanceThatCanBeMeasured(t *testing.T) {
	const cm = 1_000_000
	for width, want := range map[int64]int64{170 * cm: 45 * cm, 244 * cm: 82 * cm, 91 * cm: 55 * cm / 10} {
		units := []trim.Unit{{Size: [3]int64{60 * cm, 80 * cm, 60 * cm}, Weight: 20}}
		trim.Centre(units, width)
		if got := units[0].At[1]; got != want {
			t.Errorf("in a width of %d, the unit is at %d, want %d", width, got, want)
		}
	}
}
