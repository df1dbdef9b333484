# Deleting a KafkaTopic deletes the topic and its data, and one that Strimzi does not manage is never created.
# So the component leaves this file out, where `kubectl delete -k` cannot reach it: apply it once, by itself.
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stowage.items
  labels: {strimzi.io/cluster: kafka}
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  partitions: 12
  replicas: 3
  config:
    cleanup.policy: delete
    message.timestamp.type: LogAppendTime # so that retention spares a backfill with old timestamps
    retention.ms: "604800000"
    max.message.bytes: "1048588"
    min.insync.replicas: "2"
    unclean.leader.election.enable: "false"
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stowage.placements
  labels: {strimzi.io/cluster: kafka}
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  partitions: 12
  replicas: 3
  config:
    cleanup.policy: delete
    retention.ms: "604800000"
    max.message.bytes: "1048588"
    min.insync.replicas: "2"
    unclean.leader.election.enable: "false"
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stowage.bins-closed
  labels: {strimzi.io/cluster: kafka}
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  partitions: 12
  replicas: 3
  config:
    cleanup.policy: delete
    retention.ms: "604800000"
    max.message.bytes: "1048588"
    min.insync.replicas: "2"
    unclean.leader.election.enable: "false"
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stowage.rejected
  labels: {strimzi.io/cluster: kafka}
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  partitions: 12
  replicas: 3
  config:
    cleanup.policy: delete
    retention.ms: "604800000"
    max.message.bytes: "1048588"
    min.insync.replicas: "2"
    unclean.leader.election.enable: "false"
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stowage.checkpoints
  labels: {strimzi.io/cluster: kafka}
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  partitions: 12
  replicas: 3
  config:
    cleanup.policy: compact
    segment.bytes: "16777216"
    retention.ms: "-1"
    max.message.bytes: "1048588"
    min.insync.replicas: "2"
    unclean.leader.election.enable: "false"
