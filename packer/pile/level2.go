package pile

// takesForce reports whether balance may rest on a contact with a gap of this size.
//
// Level 2 let every contact within the Tolerance take force, though a rigid box tips into a gap.
// Rules.GapsBear keeps that for the piles that were begun at level 2, and for a replay of its records.
func (r *Rules) takesForce(gap int64) bool { return gap == 0 || r.GapsBear }
