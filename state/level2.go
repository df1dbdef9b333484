package state

// convertFromLevel2 holds the weight that is counted for the closed bins to what those bins can have held. When
// the second release raised a tenant from level 1, it left shares of volume in that total, which no cancel took out.
func (t *tenant) convertFromLevel2() {
	limits := t.rules.packers.Limits()
	if t.rules.MaxVolume == 0 {
		return
	}
	most := total{bins: max(t.opened-int64(t.bins.open), 0)}
	for item := range t.openContents {
		most.add(item.Size, limits.Weight)
	}
	if t.weight.exceeds(most) {
		t.weight = most
	}
}
