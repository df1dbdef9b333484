# For promtool: four pipelines under one Prometheus. Two come from kustomize, and two are releases of the chart in one namespace.
rule_files: [rules.yaml, staging.yaml, north.yaml, south.yaml]
tests:
  - name: one pipeline is healthy, one owns nothing, and one of two releases has lost its pods
    interval: 1m
    input_series:
      - {series: 'stowage_owned_partitions{namespace="stowage",job="stowage",pod="a"}', values: 12x30}
      - {series: 'stowage_owned_partitions{namespace="stowage",job="stowage",pod="b"}', values: 0x30}
      - {series: 'stowage_owned_partitions{namespace="staging",job="stowage"}', values: 12x10 0x20}
      - {series: 'stowage_owned_partitions{namespace="shop",job="stowage-north"}', values: 12x10 stale}
      - {series: 'stowage_owned_partitions{namespace="shop",job="stowage-south"}', values: 12x30}
      - {series: 'stowage_partition_halted{namespace="shop",job="stowage-south",partition="3"}', values: 0x20 1x10}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 10m, exp_samples: []}
      - expr: count by (alertname, namespace, job) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="StowageDown",namespace="staging",job="stowage"}', value: 1}
          - {labels: '{alertname="StowageDown",namespace="shop",job="stowage-north"}', value: 1}
          - {labels: '{alertname="StowagePartitionHalted",namespace="shop",job="stowage-south"}', value: 1}
