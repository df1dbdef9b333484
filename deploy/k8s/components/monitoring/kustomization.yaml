# Scraping and alerts. Needs the Prometheus operator.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - service-monitor.yaml
  - alerts.yaml
configurations:
  - namespace-fields.yaml
