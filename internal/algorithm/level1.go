package algorithm

import "github.com/stowage/stowage/internal/wide"

// RoundedShare returns the room that an item takes at level 1, which rounds a volume's share up to millionths of the capacity.
func RoundedShare(item Item, capacity, maxVolume int64) int64 {
	if item.Volume == 0 {
		return item.Size
	}
	share, rest := wide.MulDivRem(item.Volume, capacity, maxVolume)
	return max(item.Size, share+min(rest, 1))
}
