package web

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// The types with JSON names in this package are the bodies that api/openapi.yaml describes.

type freshness struct {
	AsOf       event.Time `json:"as_of"`
	AgeSeconds float64    `json:"age_seconds"`
}

func freshAsOf(age time.Duration) freshness {
	return freshness{event.Time(time.Now().Add(-age).UnixMilli()), seconds(age)}
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

type tenantsPage struct {
	freshness

	Total   int64     `json:"total"`
	Next    string    `json:"next,omitempty"`
	Missing []int32   `json:"missing_partitions,omitempty"`
	Tenants []summary `json:"tenants"`
}

func (a *api) tenants(ctx context.Context, asked request) (any, *refusal) {
	found, err := a.findTenants(ctx, asked)
	if err != nil {
		return nil, explain(err)
	}
	page := tenantsPage{freshness: freshAsOf(found.Age), Total: found.Total, Missing: found.Missing, Tenants: []summary{}}
	room := pageRoom{entries: asked.limit, bytes: maxPageBytes}
	for i := range found.Tenants {
		entry := summarize(&found.Tenants[i])
		if !room.take(entry) {
			break
		}
		page.Tenants = append(page.Tenants, entry)
	}
	if found.More || room.exhausted {
		page.Next = page.Tenants[len(page.Tenants)-1].Tenant
	}
	return page, nil
}

// findTenants reads nothing of other tenants for a token of one, so that no count, age or cursor can tell of them.
func (a *api) findTenants(ctx context.Context, asked request) (cache.Page, error) {
	if asked.caller.SeesAll() {
		return a.cache.FindTenants(ctx, asked.parameters.Get("prefix"), asked.parameters.Get("after"), asked.limit, asked.search().finds)
	}
	own, age, err := a.cache.Tenant(ctx, asked.caller.Tenant, nil)
	if errors.Is(err, cache.ErrNoTenant) {
		return cache.Page{Age: age}, nil
	}
	found := cache.Page{Age: age, Total: 1}
	listed := asked.listing()
	if listed(own.Name) {
		found.Tenants = []state.Tenant{own}
	}
	return found, err
}

// listing returns the test of whether a list of tenants has a name: the caller sees the name, and the parameters select it.
func (r request) listing() func(name string) bool {
	prefix, after, search := r.parameters.Get("prefix"), r.parameters.Get("after"), r.search()
	return func(name string) bool {
		selected := name > after && strings.HasPrefix(name, prefix) && search.finds(name)
		return selected && r.caller.Sees(name)
	}
}

func (a *api) tenant(ctx context.Context, asked request) (any, *refusal) {
	var counts binCounts
	tenant, age, err := a.cache.Tenant(ctx, asked.tenant, counts.add)
	if err != nil {
		return nil, explain(err)
	}
	return detail{freshAsOf(age), summarize(&tenant), counts}, nil
}

type bin struct {
	ID       int64           `json:"bin_id"`
	Group    string          `json:"group,omitempty"`
	Load     event.Quantity  `json:"load"`
	Volume   event.Quantity  `json:"volume,omitempty"`
	Room     event.Quantity  `json:"room"`
	Fill     event.Quantity  `json:"fill"`
	OpenedAt event.Time      `json:"opened_at,omitempty"`
	Items    []event.BinItem `json:"items"`
}

type binsPage struct {
	detail

	Total int    `json:"total"`
	Next  string `json:"next,omitempty"`
	Bins  []bin  `json:"bins"`
}

func (a *api) bins(ctx context.Context, asked request) (any, *refusal) {
	after, err := strconv.ParseInt(cmp.Or(asked.parameters.Get("after"), "0"), 10, 64)
	if err != nil || after < 0 {
		return nil, badRequest("after is %q: give a bin_id, such as the next of the page before", asked.parameters.Get("after"))
	}
	page, wanted, search := binsPage{Bins: []bin{}}, asked.filter(), asked.search()
	wholeRoom := pageRoom{entries: asked.limit, bytes: maxPageBytes}
	room, best := wholeRoom, matchesPart
	tenant, age, err := a.cache.Tenant(ctx, asked.tenant, func(b *state.Bin) {
		page.add(b)
		if !wanted(b) {
			return
		}
		match := search.bestIn(b.Items)
		if match < best {
			return
		}
		if match > best {
			best, room, page.Total, page.Bins = match, wholeRoom, 0, []bin{}
		}
		page.Total++
		if b.ID <= after || room.exhausted {
			return
		}
		kept := b.Clone()
		entry := bin{kept.ID, kept.Group, kept.Load, kept.Volume, kept.Room, fill(&kept), kept.OpenedAt, kept.Items}
		if room.take(entry) {
			page.Bins = append(page.Bins, entry)
		}
	})
	if err != nil {
		return nil, explain(err)
	}
	page.freshness, page.summary = freshAsOf(age), summarize(&tenant)
	if room.exhausted {
		page.Next = strconv.FormatInt(page.Bins[len(page.Bins)-1].ID, 10)
	}
	return page, nil
}

// filter returns a test for the bins of the group asked for, that hold an item with the text asked for in its id.
func (r request) filter() func(*state.Bin) bool {
	group, byGroup, part := r.parameters.Get("group"), r.parameters.Has("group"), strings.ToLower(r.parameters.Get("item"))
	matches := func(item event.BinItem) bool { return strings.Contains(strings.ToLower(item.ItemID), part) }
	return func(b *state.Bin) bool {
		return (!byGroup || b.Group == group) && (part == "" || slices.ContainsFunc(b.Items, matches))
	}
}
