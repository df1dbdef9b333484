// Package metrics reports a replica's work to Prometheus. No metric names a tenant:
// /metrics is open to all, and a pipeline may have a million tenants.
package metrics

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Metrics holds one replica's metrics. It is safe for concurrent use.
type Metrics struct {
	latency        prometheus.Histogram
	recovery       *prometheus.HistogramVec
	cacheErrors    prometheus.Counter
	takeovers      prometheus.Counter
	tickErrors     prometheus.Counter
	unfitTopics    prometheus.Gauge
	upgradeAfter   prometheus.Gauge
	registryErrors prometheus.Counter

	requests     *prometheus.CounterVec
	requestTimes *prometheus.HistogramVec

	mutex      sync.Mutex
	published  Tally
	level      int // the highest seen; 0 before the pipeline is known
	partitions func() []Partition
	throttled  func() time.Duration
}

// Partition holds the gauges of an owned partition.
type Partition struct {
	Index         int32
	Halted        bool
	Lag, OpenBins int64
	Level         int // 0 until it is recovered

	Stalled, SnapshotAge, CheckpointAge time.Duration
}

// New returns metrics at zero.
func New() *Metrics {
	return &Metrics{
		latency: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name:    "stowage_latency_seconds",
			Help:    "For each published batch, the time from its oldest record's timestamp to the broker's acknowledgement.",
			Buckets: []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300},
		}),
		recovery: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "stowage_recovery_seconds",
			Help:    "Time taken to recover a partition, by where its state came from.",
			Buckets: []float64{0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300},
		}, []string{"from"}),
		cacheErrors: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "stowage_cache_errors_total",
			Help: "Failed attempts to store or load a partition's state in Redis.",
		}),
		takeovers: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "stowage_takeovers_total",
			Help: "Partitions that this replica began to pack because their owner had gone silent.",
		}),
		tickErrors: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "stowage_tick_errors_total",
			Help: "Failed attempts to write a tick or the defaults to the items topic. No bin closes by age without ticks.",
		}),
		registryErrors: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "stowage_registry_errors_total",
			Help: "Failed attempts to get a schema from the registry. The partition that needs it waits meanwhile.",
		}),
		unfitTopics: prometheus.NewGauge(prometheus.GaugeOpts{
			Name: "stowage_unfit_topics",
			Help: "Topics that have been given a setting with which the consumer would refuse to start.",
		}),
		upgradeAfter: prometheus.NewGauge(prometheus.GaugeOpts{
			Name: "stowage_upgrade_after_seconds",
			Help: "UPGRADE_AFTER: how long the group must have had no older replica before the pipeline's level rises.",
		}),
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "stowage_http_requests_total",
			Help: "Requests to the API that have ended, by route and status.",
		}, []string{"route", "status"}),
		requestTimes: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "stowage_http_request_seconds",
			Help:    "The time from a request's headers to the end of its answer, by route.",
			Buckets: []float64{0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10},
		}, []string{"route"}),
		partitions: func() []Partition { return nil },
		throttled:  func() time.Duration { return 0 },
	}
}

// Handler serves the metrics, with those of the Go runtime and the process.
func (m *Metrics) Handler() http.Handler {
	for _, from := range []string{"redis", "kafka", "genesis"} {
		m.recovery.WithLabelValues(from) // start at 0, or rate() would miss the first recovery
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.latency, m.recovery, m.cacheErrors, m.takeovers, m.tickErrors, m.registryErrors, m.unfitTopics, m.upgradeAfter, prometheus.CollectorFunc(m.collect),
		m.requests, m.requestTimes, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// Published adds the tally of a batch that the broker has acknowledged, and empties it.
// The latency is left out if it is not positive, as when a producer's clock is ahead.
func (m *Metrics) Published(t *Tally, latency time.Duration) {
	m.mutex.Lock()
	m.published.Add(t)
	m.mutex.Unlock()
	*t = Tally{}
	if latency > 0 {
		m.latency.Observe(latency.Seconds())
	}
}

// Recovered records a partition's recovery from "redis", "kafka" or "genesis".
func (m *Metrics) Recovered(from string, took time.Duration) {
	m.recovery.WithLabelValues(from).Observe(took.Seconds())
}

// Answered records a request to the API. The route is its pattern, which names no tenant.
func (m *Metrics) Answered(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.requestTimes.WithLabelValues(route).Observe(took.Seconds())
}

// ReachedLevel notes a level that the pipeline is known to have reached, and returns the highest so far.
func (m *Metrics) ReachedLevel(level int) int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.level = max(m.level, level)
	return m.level
}

// CacheError counts a failed call to Redis.
func (m *Metrics) CacheError() { m.cacheErrors.Inc() }

// TickError counts a failed write of a tick or of the defaults.
func (m *Metrics) TickError() { m.tickErrors.Inc() }

// RegistryError counts a failed attempt to get a schema.
func (m *Metrics) RegistryError() { m.registryErrors.Inc() }

// SetUnfitTopics notes how many topics have a setting that breaks a promise.
func (m *Metrics) SetUnfitTopics(count int) { m.unfitTopics.Set(float64(count)) }

// SetUpgradeAfter notes the replica's UPGRADE_AFTER.
func (m *Metrics) SetUpgradeAfter(after time.Duration) { m.upgradeAfter.Set(after.Seconds()) }

// TookOver counts a partition that was taken over from a silent replica.
func (m *Metrics) TookOver() { m.takeovers.Inc() }

// Watch sets the function that each scrape asks for the partitions that the replica owns.
func (m *Metrics) Watch(partitions func() []Partition) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.partitions = partitions
}

// WatchThrottling sets the function that each scrape asks for how long Kafka's quotas have held the replica back in all.
func (m *Metrics) WatchThrottling(throttled func() time.Duration) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.throttled = throttled
}
