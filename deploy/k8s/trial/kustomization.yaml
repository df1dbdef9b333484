# Stowage with a Kafka, a Redis and a sample producer of its own. It keeps no data.
# Give the cluster the image stowage:trial, then: kubectl apply -k deploy/k8s/trial
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: stowage-trial
resources:
  - namespace.yaml
  - ../base
  - kafka.yaml
  - redis.yaml
  - sample.yaml
  - network-policy.yaml
patches:
  # A new Kafka pod has no topics, and a running consumer never creates one: it only turns unready.
  # Here a restart begins a new pipeline. With data that matters, leave that decision to a person.
  - target: {kind: Deployment, name: stowage}
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/livenessProbe
        value:
          exec: {command: [consumer, --ready]}
          initialDelaySeconds: 30
          timeoutSeconds: 5
          failureThreshold: 4
images:
  - name: stowage
    newTag: trial
configMapGenerator:
  - name: stowage
    behavior: merge
    literals:
      - KAFKA_BROKERS=kafka:9092
      - REDIS_URL=redis://redis:6379/0
secretGenerator:
  - name: stowage
    literals:
      - API_TOKEN=trial
