# A user for a Strimzi cluster named "kafka" in the same namespace. It needs simple authorization,
# and a listener with TLS authentication: set KAFKA_BROKERS to that listener. Apply topics.yaml first.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - user.yaml
patches:
  - path: certificates.yaml
  - path: reset.yaml
