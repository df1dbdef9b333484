package metrics

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/stowage/stowage/internal/level"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

var (
	itemsPlaced    = describe("stowage_items_placed_total", "Items placed in a bin.")
	itemsCancelled = describe("stowage_items_cancelled_total", "Items taken out of their bin by a cancel.")
	ordersPacked   = describe("stowage_orders_packed_total", "Orders packed. Their units count as items placed.")
	unitsLeft      = describe("stowage_units_left_behind_total", "Units of orders for which no bin was left.")
	rejections     = describe("stowage_rejections_total", "Items, orders and commands rejected.", "reason")
	binsOpened     = describe("stowage_bins_opened_total", "Bins opened.")
	binsClosed     = describe("stowage_bins_closed_total", "Bins closed.", "reason")
	closedFill     = describe("stowage_closed_bin_fill_ratio", "How full bins were when they closed: by load or by volume, whichever is more. Emptied bins are left out.")
	throttled      = describe("stowage_throttled_seconds_total", "Time for which Kafka's quotas have held this replica back.")

	pipelineLevel = describe("stowage_pipeline_level", "The highest level that this replica has seen the pipeline reach; 0 until it has started.")
	owned         = describe("stowage_owned_partitions", "Partitions that this replica owns.")
	halted        = describe("stowage_partition_halted", "1 if the partition has stopped and needs an operator, else 0.", "partition")
	awaitsUpgrade = describe("stowage_partition_awaits_upgrade", "1 if the partition is below the newest level, and so writes no checkpoint, else 0.", "partition")
	lag           = describe("stowage_lag_records", "Input records not yet answered, up to the high watermark.", "partition")
	stalled       = describe("stowage_stalled_seconds", "How long records have been waiting with none answered, or Kafka has been out of reach; otherwise 0.", "partition")
	openBins      = describe("stowage_open_bins", "Bins that are open.", "partition")
	snapshotAge   = describe("stowage_snapshot_age_seconds", "How long the snapshot in Redis has lacked a change; 0 if it lacks none.", "partition")
	checkpointAge = describe("stowage_checkpoint_age_seconds", "How long the checkpoint in Kafka has lacked a change; 0 if it lacks none.", "partition")
)

// collect reports what is kept outside Prometheus's own types: the tally, and the partitions as they are now.
func (m *Metrics) collect(out chan<- prometheus.Metric) {
	m.mutex.Lock()
	tally, readPartitions, timeThrottled := m.published, m.partitions, m.throttled
	m.mutex.Unlock()

	counter := func(metric *prometheus.Desc, value uint64, labels ...string) {
		out <- prometheus.MustNewConstMetric(metric, prometheus.CounterValue, float64(value), labels...)
	}
	counter(itemsPlaced, tally.placed)
	counter(itemsCancelled, tally.cancelled)
	counter(ordersPacked, tally.orders)
	counter(unitsLeft, tally.leftBehind)
	counter(binsOpened, tally.opened)
	for i, reason := range closingReasons {
		counter(binsClosed, tally.closed[i], string(reason))
	}
	for i, reason := range rejectionReasons {
		counter(rejections, tally.rejected[i], string(reason))
	}
	var bins uint64
	within := map[float64]uint64{}
	for i, bound := range fillBounds {
		bins += tally.fills[i]
		within[bound] = bins
	}
	out <- prometheus.MustNewConstHistogram(closedFill, bins, tally.fillSum, within)
	out <- prometheus.MustNewConstMetric(throttled, prometheus.CounterValue, timeThrottled().Seconds())

	gauge := func(metric *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(metric, prometheus.GaugeValue, value, labels...)
	}
	partitions := readPartitions()
	gauge(owned, float64(len(partitions)))
	reached := m.ReachedLevel(0)
	for _, partition := range partitions {
		reached = m.ReachedLevel(partition.Level)
		index := strconv.Itoa(int(partition.Index))
		gauge(halted, oneIf(partition.Halted), index)
		gauge(awaitsUpgrade, oneIf(partition.Level >= level.First && partition.Level < level.Newest), index)
		gauge(lag, float64(partition.Lag), index)
		gauge(stalled, partition.Stalled.Seconds(), index)
		gauge(openBins, float64(partition.OpenBins), index)
		gauge(snapshotAge, partition.SnapshotAge.Seconds(), index)
		gauge(checkpointAge, partition.CheckpointAge.Seconds(), index)
	}
	gauge(pipelineLevel, float64(reached))
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
