package vector

// The figures of Bytes. Callers decide by them, so like the parameters they never change.
const (
	bytesPerPacker   = 500
	bytesPerBin      = 160
	bytesPerRecent   = 12
	bytesPerForecast = 5500
)

// Bytes returns about how much memory the Packer takes. The figure follows from the stored state, so a restored Packer gives the same.
func (p *Packer) Bytes() int {
	bytes := bytesPerPacker + p.Len()*bytesPerBin + len(p.history.recent)*bytesPerRecent
	if p.Len() > 0 && p.history.sampled >= leastSample {
		bytes += bytesPerForecast
	}
	return bytes
}

// shrink gives back the memory that is left from a time with many more open bins, since a map never does.
func (s *bins) shrink() {
	if s.mostOpen <= 4*len(s.byID)+8 {
		return
	}
	s.byID, s.mostOpen, s.changed = make(map[int64]*bin, len(s.byID)), len(s.byID), nil
	for b := s.oldest; b != nil; b = b.newer {
		s.byID[b.id] = b
		if b.changed {
			s.changed = append(s.changed, b)
		}
	}
}
