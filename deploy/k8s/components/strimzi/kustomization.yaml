# Topics and a user for a Strimzi cluster named "kafka" in the same namespace. It needs simple
# authorization, and a listener with TLS authentication: set KAFKA_BROKERS to that listener.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - topics.yaml
  - user.yaml
patches:
  - path: certificates.yaml
  - path: reset.yaml
  - target: {group: kafka.strimzi.io}
    patch: |
      - {op: add, path: /metadata/labels, value: {strimzi.io/cluster: kafka}}
