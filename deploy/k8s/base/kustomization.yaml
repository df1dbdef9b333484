apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# There is no Namespace here, or `kubectl delete -k` would delete all else that is in it.
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - network-policy.yaml
  - reset.yaml
# Generated, so that its name changes with its contents and the pods roll.
configMapGenerator:
  - name: stowage
    literals:
      - HTTP_ADDR=:8080
      - TOPIC_PREFIX=stowage
      - KAFKA_GROUP=stowage
