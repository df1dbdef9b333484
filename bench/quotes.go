package main

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	quotesPerSecond figure = "Quotes a second"
	cpuPerQuote     figure = "CPU a quote, ms"
	// quotingClients each ask for their next quote as soon as they have the last, which keeps one core busy.
	quotingClients = 16
)

// quoteOnOneCore has a consumer with one thread for Go code quote a shop's orders, by each of the two routes.
func (h *harness) quoteOnOneCore(ctx context.Context, results *table) error {
	name, parcels, err := shopOrders()
	if err != nil {
		return err
	}
	j := job{load: newLoad(1), warmUp: 100, environment: []string{"API_JWT_SECRET=" + apiSecret, "GOMAXPROCS=1"}}
	j.load.orders = parcels
	_, err = h.try(ctx, stowage, j, func(r *run) error {
		if _, err := r.reach(ctx, r.load.orderEvents(r.sent)); err != nil {
			return err
		}
		if err := r.timeQuotes(ctx, "tenants/"+r.load.tenants[0]+"/quote", name+", by the tenant's settings", results); err != nil {
			return err
		}
		return r.timeQuotes(ctx, "quote", name+", by the defaults", results)
	})
	return err
}

// timeQuotes asks for each of the load's orders once, so that every run does the same work.
func (r *run) timeQuotes(ctx context.Context, path, row string, results *table) error {
	api, err := r.newAPIClient()
	if err != nil {
		return err
	}
	defer api.CloseIdleConnections()
	count := int64(len(r.load.orders))
	var asked atomic.Int64
	ask := func() error {
		for number := asked.Add(1); number <= count; number = asked.Add(1) {
			order, _ := r.load.appendRecord(nil, number)
			if err := api.post(ctx, path, order); err != nil {
				return err
			}
		}
		return nil
	}
	cpuBefore, beforeErr := cpuSeconds(r.process.Pid)
	began := time.Now()
	var clients errgroup.Group
	for range quotingClients {
		clients.Go(ask)
	}
	err = clients.Wait()
	results.add(row, quotesPerSecond, float64(count)/time.Since(began).Seconds())
	cpuAfter, afterErr := cpuSeconds(r.process.Pid)
	results.add(row, cpuPerQuote, (cpuAfter-cpuBefore)/float64(count)*1e3)
	return errors.Join(err, beforeErr, afterErr)
}
