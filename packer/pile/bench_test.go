package pile_test

import (
	"fmt"
	"testing"

	"github.com/stowage/stowage/packer/pile"
)

// BenchmarkPlaceAndUndo places the last box of a pile and takes it back.
func BenchmarkPlaceAndUndo(b *testing.B) {
	for _, count := range []int{10, 150, 3000} {
		for _, balance := range []bool{false, true} {
			b.Run(fmt.Sprintf("boxes=%d/balance=%t", count, balance), func(b *testing.B) {
				p, boxes := brickwork(count, balance)
				var s pile.Scratch
				placeAll(b, p, boxes[:count-1], &s)
				b.ReportAllocs()
				for b.Loop() {
					placeAll(b, p, boxes[count-1:], &s)
					p.Undo(count-1, &s)
				}
			})
		}
	}
}
