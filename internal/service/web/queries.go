package web

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// maxPageItems ends a page of bins early, which keeps it to a few megabytes.
const maxPageItems = 50_000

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
	found, err := a.cache.Tenants(ctx, asked.parameters.Get("prefix"), asked.parameters.Get("after"), asked.limit)
	if err != nil {
		return nil, explain(err)
	}
	page := tenantsPage{freshness: freshAsOf(found.Age), Total: found.Total, Missing: found.Missing, Tenants: []summary{}}
	for i := range found.Tenants {
		page.Tenants = append(page.Tenants, summarize(&found.Tenants[i]))
	}
	if found.More {
		page.Next = found.Tenants[len(found.Tenants)-1].Name
	}
	return page, nil
}

func (a *api) tenant(ctx context.Context, asked request) (any, *refusal) {
	tenant, age, err := a.cache.Tenant(ctx, asked.tenant)
	if err != nil {
		return nil, explain(err)
	}
	return describe(&tenant, age), nil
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
	tenant, age, err := a.cache.Tenant(ctx, asked.tenant)
	if err != nil {
		return nil, explain(err)
	}
	page := binsPage{detail: describe(&tenant, age), Bins: []bin{}}
	matching := asked.filter(tenant.Bins)
	page.Total = len(matching)
	items := 0
	for _, b := range matching {
		if b.ID <= after {
			continue
		}
		if len(page.Bins) == asked.limit || items >= maxPageItems {
			page.Next = strconv.FormatInt(page.Bins[len(page.Bins)-1].ID, 10)
			break
		}
		items += len(b.Items)
		page.Bins = append(page.Bins, bin{b.ID, b.Group, b.Load, b.Volume, b.Room, fill(&b), b.OpenedAt, b.Items})
	}
	return page, nil
}

// filter keeps the bins of the group asked for, that hold an item with the text asked for in its id.
func (r request) filter(bins []state.Bin) []state.Bin {
	group, byGroup, part := r.parameters.Get("group"), r.parameters.Has("group"), strings.ToLower(r.parameters.Get("item"))
	matches := func(item event.BinItem) bool { return strings.Contains(strings.ToLower(item.ItemID), part) }
	return slices.DeleteFunc(bins, func(b state.Bin) bool {
		return byGroup && b.Group != group || part != "" && !slices.ContainsFunc(b.Items, matches)
	})
}
