# Serves HTTPS with the certificate in the Secret stowage-tls, as cert-manager makes it. List it after monitoring.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: certificate.yaml
  - target: {kind: Service, name: stowage}
    patch: |
      - {op: add, path: /spec/ports/0/appProtocol, value: https}
  - target: {kind: ServiceMonitor, name: stowage}
    patch: |
      - {op: add, path: /spec/endpoints/0/scheme, value: https}
      - op: add
        path: /spec/endpoints/0/tlsConfig
        value:
          serverName: stowage.stowage.svc # one of the certificate's names
          ca: {secret: {name: stowage-tls, key: ca.crt}}
