# For promtool: which alerts fire, on a healthy pipeline and on a failing one.
rule_files: [rules.yaml]
tests:
  - name: healthy, with a short backlog, a short stall, one failed tick and one cache error
    interval: 1m
    input_series:
      - {series: 'stowage_owned_partitions{namespace="stowage",job="stowage"}', values: 12x30}
      - {series: 'stowage_partition_halted{partition="3"}', values: 0x30}
      - {series: 'stowage_lag_records{partition="3"}', values: 0x26 90000x3}
      - {series: 'stowage_stalled_seconds{partition="3"}', values: 0x27 5 50 0}
      - {series: 'stowage_checkpoint_age_seconds{partition="3"}', values: 300x30}
      - {series: 'stowage_latency_seconds_bucket{le="0.01"}', values: 0+100x30}
      - {series: 'stowage_latency_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: stowage_cache_errors_total, values: 0x26 1x3}
      - {series: stowage_tick_errors_total, values: 0x24 1x5}
      - {series: stowage_unfit_topics, values: 0x30}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 30m
        exp_samples: []
  - name: failing
    interval: 1m
    input_series:
      - {series: 'stowage_owned_partitions{namespace="stowage",job="stowage"}', values: 0x30}
      - {series: 'stowage_partition_halted{partition="3"}', values: 1x30}
      - {series: 'stowage_lag_records{partition="3"}', values: 0+5000x30}
      - {series: 'stowage_stalled_seconds{partition="4"}', values: 0+60x30}
      - {series: 'stowage_checkpoint_age_seconds{partition="3"}', values: 0+60x30}
      - {series: 'stowage_latency_seconds_bucket{le="2.5"}', values: 0x30}
      - {series: 'stowage_latency_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: stowage_cache_errors_total, values: 0+60x30}
      - {series: stowage_tick_errors_total, values: 0+240x30}
      - {series: stowage_unfit_topics, values: 1x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="StowageDown"}', value: 1}
          - {labels: '{alertname="StowagePartitionHalted"}', value: 1}
          - {labels: '{alertname="StowageStalled"}', value: 1}
          - {labels: '{alertname="StowageLagging"}', value: 1}
          - {labels: '{alertname="StowageSlow"}', value: 1}
          - {labels: '{alertname="StowageCheckpointsFailing"}', value: 1}
          - {labels: '{alertname="StowageTicksFailing"}', value: 1}
          - {labels: '{alertname="StowageTopicUnfit"}', value: 1}
          - {labels: '{alertname="StowageCacheFailing"}', value: 1}
  - name: a stall of a few records, beside a halted partition, until it is mended
    interval: 1m
    input_series:
      - {series: 'stowage_lag_records{partition="3"}', values: 2x5 0x3}
      - {series: 'stowage_stalled_seconds{partition="3"}', values: 0+60x5 0x3}
      - {series: 'stowage_partition_halted{partition="3"}', values: 0x9}
      - {series: 'stowage_stalled_seconds{partition="4"}', values: 0+60x9}
      - {series: 'stowage_partition_halted{partition="4"}', values: 1x9}
    alert_rule_test:
      - {alertname: StowageStalled, eval_time: 2m, exp_alerts: []}
      - alertname: StowageStalled
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, partition: "3"}
            exp_annotations:
              summary: Partition 3 has answered nothing for 3m 0s, though records wait or Kafka is out of reach.
      - {alertname: StowageStalled, eval_time: 6m, exp_alerts: []}
  - name: an hour's wait for the level, which ends in one pipeline and is held up in another
    interval: 1m
    input_series:
      - {series: 'stowage_upgrade_after_seconds{namespace="rises"}', values: 3600x90}
      - {series: 'stowage_checkpoint_age_seconds{namespace="rises",partition="3"}', values: 0+60x65 0x24}
      - {series: 'stowage_partition_awaits_upgrade{namespace="rises",partition="3"}', values: 1x64 0x25}
      - {series: 'stowage_upgrade_after_seconds{namespace="held"}', values: 3600x90}
      - {series: 'stowage_checkpoint_age_seconds{namespace="held",partition="3"}', values: 0+60x90}
      - {series: 'stowage_partition_awaits_upgrade{namespace="held",partition="3"}', values: 1x90}
    alert_rule_test:
      - {alertname: StowageCheckpointsFailing, eval_time: 65m, exp_alerts: []}
      - {alertname: StowageCheckpointsFailing, eval_time: 90m, exp_alerts: []}
      - {alertname: StowageUpgradeOverdue, eval_time: 80m, exp_alerts: []}
      - alertname: StowageUpgradeOverdue
        eval_time: 90m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: held, partition: "3"}
            exp_annotations:
              summary: Partition 3 has had no checkpoint for 1h 30m 0s, because the level has not risen. An older replica or a halted partition holds it down.
  - name: no replica has ever been scraped
    interval: 1m
    alert_rule_test:
      - alertname: StowageDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: stowage, job: stowage}
            exp_annotations:
              summary: No replica owns a partition, so nothing is being packed.
