package state

import (
	"cmp"
	"container/list"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
)

const (
	maxGroups = 10_000 // of a tenant, with open bins
	maxIdle   = 10_000 // of a tenant's groups, kept for what their packers have learned
)

// group packs the items of one destination.
type group struct {
	name      string
	packer    algorithm.Packer
	container *event.Container // of each of its bins
	idle      *list.Element    // nil while it has open bins
	bytes     int              // as last counted
	number    uint16           // its index in the list, which its bins hold
}

// groupList holds a tenant's groups. Most tenants have one, and a map would double their memory.
type groupList struct {
	numbered []*group          // nil at each free number
	free     []uint16          // the numbers of groups that were dropped
	byName   map[string]*group // nil until there have been two at once
	idle     list.List         // of those with no open bin, longest idle first
	bytes    int               // of them all
}

func (l *groupList) count() int { return len(l.numbered) - len(l.free) }

// find returns the group of that name, or nil.
func (l *groupList) find(name string) *group {
	if len(l.numbered) == 1 && l.numbered[0] != nil && l.numbered[0].name == name {
		return l.numbered[0]
	}
	return l.byName[name]
}

func (l *groupList) add(g *group) {
	if last := len(l.free) - 1; last >= 0 {
		g.number, l.free = l.free[last], l.free[:last]
		l.numbered[g.number] = g
	} else {
		g.number = uint16(len(l.numbered))
		l.numbered = append(l.numbered, g)
	}
	if l.byName == nil && len(l.numbered) > 1 {
		l.byName = map[string]*group{l.numbered[0].name: l.numbered[0]}
	}
	if l.byName != nil {
		l.byName[g.name] = g
	}
	l.recount(g)
}

func (l *groupList) drop(g *group) {
	l.numbered[g.number], l.free = nil, append(l.free, g.number)
	delete(l.byName, g.name)
	l.bytes -= g.bytes
}

func (l *groupList) dropLongestIdle() { l.drop(l.idle.Remove(l.idle.Front()).(*group)) }

// markIdle follows the closing of a group's last bin. It drops the group, unless its packer has learned something.
func (l *groupList) markIdle(g *group) {
	if !g.packer.Remembers() {
		l.drop(g)
		return
	}
	g.idle = l.idle.PushBack(g)
	if l.idle.Len() > maxIdle {
		l.dropLongestIdle()
	}
}

// sorted returns the groups with open bins by name, then the idle ones in their order.
func (l *groupList) sorted() []*group {
	groups := slices.DeleteFunc(slices.Clone(l.numbered), func(g *group) bool { return g == nil || g.idle != nil })
	slices.SortFunc(groups, func(a, b *group) int { return cmp.Compare(a.name, b.name) })
	for e := l.idle.Front(); e != nil; e = e.Next() {
		groups = append(groups, e.Value.(*group))
	}
	return groups
}
