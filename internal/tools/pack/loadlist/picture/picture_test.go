package picture

import (
	"encoding/xml"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

// cubes returns a bin with a cube of side 1 at each corner.
func cubes(corners ...[3]event.Quantity) *Load {
	bin := &event.BinClosed{BinSides: &event.Sides{Length: 3, Width: 3, Height: 3}}
	var marks []Mark
	for i, c := range corners {
		marks = append(marks, Mark{Number: i + 1})
		bin.Items = append(bin.Items, event.BinItem{Position: &event.Position{X: c[0], Y: c[1], Z: c[2], Length: 1, Width: 1, Height: 1}})
	}
	return NewLoad(bin, marks)
}

// numbers returns the items' numbers in the order in which a picture draws them.
func numbers(svg string) string {
	var found []string
	for _, match := range regexp.MustCompile(`>(\d+)</text>`).FindAllStringSubmatch(svg, -1) {
		found = append(found, match[1])
	}
	return strings.Join(slices.Compact(found), " ")
}

func TestAnItemIsDrawnAfterThoseItHides(t *testing.T) {
	for name, hidden := range map[string][3]event.Quantity{"to the left": {0, 1, 1}, "behind": {1, 2, 1}, "below": {1, 1, 0}} {
		near := [3]event.Quantity{1, 1, 1}
		if first, second := numbers(string(cubes(near, hidden).Pile())), numbers(string(cubes(hidden, near).Pile())); first != "2 1" || second != "1 2" {
			t.Errorf("with an item %s, the orders are %q and %q", name, first, second)
		}
	}
}

func TestOnlyTheOutsideOfABlockIsDrawn(t *testing.T) {
	var corners [][3]event.Quantity
	for i := range event.Quantity(27) {
		corners = append(corners, [3]event.Quantity{i % 3, i / 3 % 3, i / 9})
	}
	block := cubes(corners...)
	if got := len(strings.Fields(numbers(string(block.Pile())))); got != 27-8 {
		t.Errorf("the pile has %d cubes", got)
	}
	if got := numbers(string(block.VehicleFromAbove())); got != "19 20 21 22 23 24 25 26 27" {
		t.Errorf("the view from above has %s", got)
	}
	if got := numbers(string(block.VehicleFromSide())); got != "1 2 3 10 11 12 19 20 21" {
		t.Errorf("the view from the side has %s", got)
	}
}

func TestAPileIsACompleteSVGFileOnOneLine(t *testing.T) {
	svg := string(cubes([3]event.Quantity{}).Pile())
	var root struct{ XMLName xml.Name }
	if err := xml.Unmarshal([]byte(svg), &root); err != nil || root.XMLName.Space != "http://www.w3.org/2000/svg" || strings.Contains(svg, "\n") {
		t.Errorf("%v in %s", err, svg)
	}
}

func TestARowIsDrawnOnceWithItsCount(t *testing.T) {
	wall := string(cubes([3]event.Quantity{0, 0, 0}, [3]event.Quantity{1, 0, 0}, [3]event.Quantity{0, 1, 0}).Wall([]int{0, 1, 2}, nil, 1))
	if numbers(wall) != "1 3" || strings.Count(wall, "×") != 1 || !strings.Contains(wall, ">×2<") {
		t.Errorf("want a row of two and a single item in %s", wall)
	}
}
