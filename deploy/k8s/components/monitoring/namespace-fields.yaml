# Makes kustomize write the pipeline's namespace into the rule that StowageDown goes by.
namespace:
  - kind: PrometheusRule
    path: spec/groups/rules/labels/namespace
