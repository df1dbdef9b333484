apiVersion: apps/v1
kind: Deployment
metadata:
  name: stowage
spec:
  template:
    spec:
      containers:
        - name: consumer
          env:
            - {name: HTTP_TLS_CERT, value: /etc/stowage/tls/tls.crt}
            - {name: HTTP_TLS_KEY, value: /etc/stowage/tls/tls.key}
          livenessProbe:
            httpGet: {scheme: HTTPS}
          readinessProbe:
            httpGet: {scheme: HTTPS}
          volumeMounts:
            - {name: tls, mountPath: /etc/stowage/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: stowage-tls, defaultMode: 0440}
