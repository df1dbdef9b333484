package state

import (
	"github.com/stowage/stowage/internal/algorithm"
)

// A pile keeps the rules that it began with, so a change of tilt closes no bin. The packer stores those
// rules. A bin repeats what they prove, since its closing is made after the packer has let go of it.

// A proof is the tilt that a bin's pile is proved to stand, plus 1, or 0 if nothing is proved.
type proof uint8

func (g *group) proofOf(bin int64) proof {
	piler, ok := g.packer.(algorithm.Piler)
	if !ok {
		return 0
	}
	tilt, proved := piler.Tilt(bin)
	if !proved {
		return 0
	}
	return proof(tilt + 1)
}

// tilt returns the proof as a closing gives it.
func (p proof) tilt() *int {
	if p == 0 {
		return nil
	}
	return new(int(p) - 1)
}

// passOnTilt gives the tenant's packers its tilt, for the bins that they open from now on.
func (t *tenant) passOnTilt() {
	for _, g := range t.groups.sorted() {
		if err := g.packer.(algorithm.Piler).SetTilt(t.rules.packers.Space.Tilt); err != nil {
			panic(err) // newRules refuses such a tilt
		}
	}
}

// followDefaultTilt gives the defaults' tilt to a tenant that was configured before there was that setting.
// A tenant that is configured later takes all the defaults of that moment, the tilt among them.
func (s *State) followDefaultTilt(t *tenant) {
	if t.rules.Tilt == s.defaultRules.Tilt {
		return
	}
	settings := t.rules.Settings
	settings.Tilt = s.defaultRules.Tilt
	s.applyRules(t, must(s.rulesFor(settings)))
}
