package web

import (
	"strings"

	"github.com/stowage/stowage/event"
)

// match is how well a name answers a search. dashboard/search.js ranks ids in the same way.
type match int

const (
	matchesNot match = iota
	matchesPart
	matchesWhole
	matchesExactly
)

// search is a text as a person types it: in any case, and perhaps with a space after it. An empty one is a part of every name.
type search struct{ typed, folded string }

func (r request) search() search {
	typed := r.parameters.Get("search")
	return search{typed, fold(typed)}
}

func fold(text string) string { return strings.ToLower(strings.TrimSpace(text)) }

func (s search) match(name string) match {
	if s.folded == "" {
		return matchesPart
	}
	folded := fold(name)
	switch {
	case name == s.typed:
		return matchesExactly
	case folded == s.folded:
		return matchesWhole
	case strings.Contains(folded, s.folded):
		return matchesPart
	default:
		return matchesNot
	}
}

func (s search) finds(name string) bool { return s.match(name) > matchesNot }

// bestIn returns the best match among the items' ids.
func (s search) bestIn(items []event.BinItem) match {
	best := s.match("")
	for i := range items {
		best = max(best, s.match(items[i].ItemID))
	}
	return best
}
