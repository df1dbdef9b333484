apiVersion: apps/v1
kind: Deployment
metadata:
  name: stowage
  labels:
    app.kubernetes.io/name: stowage
spec:
  replicas: 2
  minReadySeconds: 10
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: stowage
  template:
    metadata:
      labels:
        app.kubernetes.io/name: stowage
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # a Service named kafka or redis would add KAFKA_* and REDIS_* variables
      terminationGracePeriodSeconds: 60 # to write checkpoints
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: stowage
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: stowage
      containers:
        - name: consumer
          image: stowage
          command: [consumer]
          envFrom:
            - configMapRef:
                name: stowage
            - secretRef: # API_TOKEN, KAFKA_SASL_PASSWORD and the like; it overrides the ConfigMap
                name: stowage
                optional: true
          env:
            - name: GOMEMLIMIT # keep it a little under the memory limit
              value: 900MiB
          # The memory requested holds all 12 partitions with 100,000 open bins. The limit
          # allows a million, also when 100,000 tenants share them. See docs/dev/benchmarks.md.
          # There is no CPU limit, because throttling would show as latency.
          resources:
            requests:
              cpu: 500m
              memory: 256Mi
              ephemeral-storage: 16Mi
            limits:
              memory: 1Gi
              ephemeral-storage: 256Mi
          ports:
            - name: http
              containerPort: 8080
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
