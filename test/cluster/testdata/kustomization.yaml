# The trial, with the test's load in place of its sample. The test fills in the words between underscores.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: _NAMESPACE_
resources:
  - ../../../deploy/k8s/trial
patches:
  - patch: |
      $patch: delete
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: sample}
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: stowage}
      spec:
        template:
          spec:
            containers:
              - name: consumer
                image: _IMAGE_
                env:
                  - {name: UPGRADE_AFTER, value: _UPGRADE_AFTER_}
                  - {name: API_JWT_SECRET, value: _SECRET_}
                resources:
                  requests: {cpu: 100m} # so that a roll fits on a node with two cores
