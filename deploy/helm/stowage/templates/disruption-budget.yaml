apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "stowage.metadata" (list . "") }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # an outage of Kafka must not hold up a node's drain
  selector:
    matchLabels:
      {{- include "stowage.selector" . | nindent 6 }}
