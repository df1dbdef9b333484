package space

import (
	"sync"
	"weak"
)

// searches holds the searches that are not in use. A search's lists are several times the size of
// a usual pile, and a process may have tens of thousands of Packers, of which few work at once.
var searches = sync.Pool{New: func() any { return new(search) }}

// borrowSearch returns a search for p, whose sample must not be empty. Nothing that the search
// did for another Packer has any effect on its answers. The caller must call giveBack.
func (p *Packer) borrowSearch() *search {
	s, _ := searches.Get().(*search)
	s.Packer = p
	s.values = terms{} // a Config without support never sets the support terms
	s.forecast = p.lastForecast.Value()
	if s.forecast == nil {
		s.forecast = p.renewForecast()
	}
	longest := max(p.config.Length, p.config.Width, p.config.Height)
	s.narrowest = max(leastScaledTo(s.forecast.narrowest, longest), 1)
	s.highest = p.config.Height - max(leastScaledTo(s.forecast.lowest, longest), 1)
	return s
}

// giveBack ends the use of s, which then keeps no Packer, bin or forecast alive.
func (s *search) giveBack() {
	s.Packer, s.emptiest, s.forecast = nil, nil, nil
	searches.Put(s)
}

// renewForecast builds the forecast. It follows from the Config and the settled sample
// alone, so no decision depends on whether or when the collector took the last one.
func (p *Packer) renewForecast() *forecast {
	f := p.lastForecast.Value()
	if f == nil {
		f = new(forecast)
		p.lastForecast = weak.Make(f)
	}
	f.build(p.sample.settled(), &p.config, p.scale)
	return f
}
