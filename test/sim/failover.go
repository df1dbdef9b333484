package sim

import "time"

// failoverAfter is how long a holder is silent before another process takes over.
const failoverAfter = 500 * time.Millisecond

// watchSilence lets another process take over from a holder that is still dead or frozen after failoverAfter.
// Half the time none does, as when Redis is away or FAILOVER_AFTER is off.
func (w *world) watchSilence(o *owner) {
	if w.chance(0.5) {
		w.after(failoverAfter, func() {
			if o.assignment.holder == o && !o.awake() {
				w.note("takeover")
				w.takeOver(o.assignment)
			}
		})
	}
}

// takeOver runs the partition in a temporary process for a while, whatever its holder does meanwhile.
func (w *world) takeOver(s *assignment) {
	if s.unassigned || s.hasStandIn() {
		return
	}
	o := w.startProcess(s)
	s.standIn = o
	w.after(w.upTo(10*sessionTimeout), func() {
		if o.temporary {
			w.note("takeover ended")
			o.temporary = false
			o.stop()
		}
	})
}

func (s *assignment) hasStandIn() bool {
	return s.standIn != nil && s.standIn.temporary && !s.standIn.process.dead
}

// reassign gives the partition of a holder whose session has timed out to the process that took it over, or to a new one.
func (w *world) reassign(s *assignment) {
	if s.hasStandIn() && s.standIn.awake() && s.standIn.startedWith.Equal(w.defaults) && w.chance(0.7) {
		w.note("takeover confirmed by the group")
		s.assignTo(s.standIn)
		return
	}
	w.assignToNewProcess(s)
}
