# Create the namespace, and set the image and the two addresses. Then: kubectl apply -k deploy/k8s
# docs/operations.md explains the Secret and the components.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: stowage
resources:
  - base
# components:
#   - components/monitoring
#   - components/tls
#   - components/keda
#   - components/strimzi # apply its topics.yaml first
#   - components/keda-strimzi # with both of those
images:
  - name: stowage
    newName: registry.example.com/stowage
    newTag: 0.3.0
configMapGenerator:
  - name: stowage
    behavior: merge
    literals: # any variable of docs/configuration.md
      - KAFKA_BROKERS=kafka:9092
      - REDIS_URL=redis://redis:6379/0
