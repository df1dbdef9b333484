package trim

// CentreOnDeck slides a whole pile until it leaves equal margins on a deck. step divides every side of a unit.
// The pile moves by a multiple of a power of ten, so that its positions are as round as its sides.
func CentreOnDeck(units []Unit, deck [2]int64, step int64) {
	grain := int64(1)
	for step/grain%10 == 0 && grain <= min(deck[0], deck[1])/500 {
		grain *= 10
	}
	for axis, side := range deck {
		low, high := side, int64(0)
		for i := range units {
			low, high = min(low, units[i].At[axis]), max(high, units[i].At[axis]+units[i].Size[axis])
		}
		margin := (side - (high - low)) / 2 / grain * grain
		for i := range units {
			units[i].At[axis] += margin - low
		}
	}
}
