# docs/troubleshooting.md says what to do about each.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: stowage
spec:
  groups:
    - name: stowage
      rules:
        # Says that this pipeline should be running, even when no replica is left to scrape.
        - record: stowage:pipeline:expected
          expr: vector(1)
          labels: {namespace: stowage, job: stowage}
        - alert: StowageDown
          expr: max by (namespace, job) (stowage:pipeline:expected) unless on (namespace, job) stowage_owned_partitions > 0
          for: 3m
          labels: {severity: critical}
          annotations:
            summary: No replica owns a partition, so nothing is being packed.
        - alert: StowagePartitionHalted
          expr: max by (namespace, job, partition) (stowage_partition_halted) == 1
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: Partition {{ $labels.partition }} has halted, and its tenants get no answers.
        - alert: StowageStalled
          # A halted partition is stalled too, and has an alert of its own.
          expr: |-
            max by (namespace, job, partition) (stowage_stalled_seconds) > 60
            unless max by (namespace, job, partition) (stowage_partition_halted) == 1
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: Partition {{ $labels.partition }} has answered nothing for {{ $value | humanizeDuration }}, though records wait or Kafka is out of reach.
        - alert: StowageLagging
          expr: max by (namespace, job, partition) (stowage_lag_records) > 10000
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Partition {{ $labels.partition }} is {{ $value }} records behind.
        - alert: StowageSlow
          expr: histogram_quantile(0.99, sum by (namespace, job, le) (rate(stowage_latency_seconds_bucket[5m]))) > 1
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: Items wait over a second for their answers.
        - alert: StowageCheckpointsFailing
          # Below the newest level no checkpoint is due, and the next alert applies.
          expr: |-
            max by (namespace, job, partition) (stowage_checkpoint_age_seconds) > 900
            unless max by (namespace, job, partition) (stowage_partition_awaits_upgrade) == 1
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Partition {{ $labels.partition }} cannot save its state to Kafka. Packing goes on, but a recovery has ever more to replay.
        - alert: StowageUpgradeOverdue
          expr: |-
            max by (namespace, job, partition) (stowage_checkpoint_age_seconds and stowage_partition_awaits_upgrade == 1)
            > on (namespace, job) group_left () max by (namespace, job) (stowage_upgrade_after_seconds) + 900
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Partition {{ $labels.partition }} has had no checkpoint for {{ $value | humanizeDuration }}, because the level has not risen. An older replica or a halted partition holds it down.
        - alert: StowageTicksFailing
          expr: sum by (namespace, job) (rate(stowage_tick_errors_total[2m])) > 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Kafka refuses the consumer's ticks, so no bin closes by age.
        - alert: StowageTopicUnfit
          expr: max by (namespace, job) (stowage_unfit_topics) > 0
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: A topic has a setting that can lose or block records, and the consumer would refuse to restart.
        - alert: StowageCacheFailing
          expr: sum by (namespace, job) (rate(stowage_cache_errors_total[5m])) > 0
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: Redis is failing. Packing goes on, but queries fail and restarts are slower.
