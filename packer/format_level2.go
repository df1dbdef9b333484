package packer

// partsUpToLevel2 reads the parts of a unit from the formats that levels 1 and 2 stored, which differ from
// formatVersion in nothing else. Version 1 has whole units and no number for them. Level 2 wrote
// version 2, which has the number, for a subdivided Packer only.
func partsUpToLevel2(version byte, r *reader) int64 {
	if version == 1 {
		return 1
	}
	return r.Between(2, maxSubdivided)
}
