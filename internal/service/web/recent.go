package web

import (
	"context"
	"slices"

	"github.com/stowage/stowage/internal/service/recent"
)

// recentEvents answers for any name, since a tenant whose records were all rejected is not in the view.
func (a *api) recentEvents(ctx context.Context, asked request) (any, *refusal) {
	events, err := a.recent.Events(ctx, asked.tenant)
	if err != nil {
		return nil, explain(err)
	}
	return events, nil
}

type lastRejection struct {
	Tenant    string           `json:"tenant"`
	Rejection recent.Rejection `json:"last_rejection"`
}

type rejectionsPage struct {
	Next     string            `json:"next,omitempty"`
	Tenants  []lastRejection   `json:"tenants"`
	NoTenant *recent.Rejection `json:"no_tenant,omitempty"`
}

// rejections lists the tenants that have had a rejection lately, paged as the list of tenants is.
func (a *api) rejections(ctx context.Context, asked request) (any, *refusal) {
	names, err := a.recent.TenantsWithRejections(ctx)
	if err != nil {
		return nil, explain(err)
	}
	listed := asked.listing()
	names = slices.DeleteFunc(names, func(name string) bool { return !listed(name) })
	page := rejectionsPage{Tenants: []lastRejection{}}
	if len(names) > asked.limit {
		names, page.Next = names[:asked.limit], names[asked.limit-1]
	}
	newest, err := a.recent.LastRejections(ctx, append(names, ""))
	if err != nil {
		return nil, explain(err)
	}
	room := pageRoom{entries: asked.limit, bytes: maxPageBytes}
	for _, name := range names {
		rejection, kept := newest[name]
		if !kept {
			continue
		}
		entry := lastRejection{name, rejection}
		if !room.take(entry) {
			page.Next = page.Tenants[len(page.Tenants)-1].Tenant
			break
		}
		page.Tenants = append(page.Tenants, entry)
	}
	if rejection, kept := newest[""]; kept && asked.caller.SeesAll() {
		page.NoTenant = &rejection
	}
	return page, nil
}
