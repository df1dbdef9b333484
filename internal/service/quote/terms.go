package quote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// retryPause is the wait before the next attempt, while the view is missing or too old, or a partition changes its leader.
const retryPause = 50 * time.Millisecond

// Why a tenant's terms are not known. Each wraps its cause, if it has one.
var (
	ErrNoRedis    = errors.New("the tenant's settings cannot be read from Redis")
	ErrNoKafka    = errors.New("the latest changes of settings cannot be read from Kafka")
	ErrViewBehind = errors.New("the copy of the tenant's settings in Redis is missing or too old")
	ErrLevel      = errors.New("orders need level 3")
)

// Finder finds tenants' present terms. It is safe for concurrent use.
//
// The view in Redis has the terms as they were at some offset of the tenant's home. The finder reads the home from there to its end,
// and applies the tenant's configure records. So a change counts from when Kafka has it, even before its owner has read it.
type Finder struct {
	views *cache.Cache

	mu       sync.Mutex
	pipeline *outputs.Pipeline
	homes    map[int32]*changes
}

// NewFinder returns a finder that reads these views.
func NewFinder(views *cache.Cache) *Finder { return &Finder{views: views} }

// Terms returns the terms on which an order of the tenant's would be planned if it were appended now. It waits
// for a view, and for Kafka, until ctx ends. The error is one of this file's.
func (f *Finder) Terms(ctx context.Context, pipeline *outputs.Pipeline, tenant string) (*state.Terms, error) {
	terms, err := f.try(ctx, pipeline, tenant)
	for errors.Is(err, ErrViewBehind) || errors.Is(err, ErrNoKafka) {
		awaited := err
		_ = wait.Sleep(ctx, retryPause) // the next attempt sees that the context has ended
		terms, err = f.try(ctx, pipeline, tenant)
		if err != nil && ctx.Err() != nil {
			return nil, awaited
		}
	}
	return terms, err
}

func (f *Finder) try(ctx context.Context, pipeline *outputs.Pipeline, tenant string) (*state.Terms, error) {
	home := pipeline.Home(tenant)
	view, err := f.views.Standing(ctx, pipeline.Genesis.Pipeline, home, tenant)
	if errors.Is(err, cache.ErrNoView) {
		return nil, ErrViewBehind
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoRedis, err)
	}
	terms, err := state.RestoreTerms(view.Mark.Common, view.Tenant, view.Tenants)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoRedis, err)
	}
	configures, err := f.changesOf(pipeline, home).since(ctx, view.Mark, tenant)
	if err != nil {
		return nil, err
	}
	if terms.Level() < level.Newest {
		return nil, ErrLevel
	}
	for i := range configures {
		terms.Configure(&configures[i])
	}
	return terms, nil
}

func (f *Finder) changesOf(pipeline *outputs.Pipeline, home int32) *changes {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.pipeline != pipeline {
		f.pipeline, f.homes = pipeline, map[int32]*changes{}
	}
	if f.homes[home] == nil {
		f.homes[home] = &changes{pipeline: pipeline, home: home, lock: semaphore.NewWeighted(1)}
	}
	return f.homes[home]
}
