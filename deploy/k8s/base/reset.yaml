# The pattern for a Job that resets a partition with an operator's login. It never runs by itself.
# docs/operations.md has the steps.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: stowage-reset
spec:
  suspend: true
  schedule: 0 0 31 2 *
  startingDeadlineSeconds: 60
  jobTemplate:
    spec:
      backoffLimit: 0
      template:
        metadata:
          labels:
            app.kubernetes.io/name: stowage-reset
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: reset
              image: stowage
              command: [stowage, reset, --partition=$(PARTITION), --yes]
              envFrom:
                - configMapRef:
                    name: stowage
                - secretRef:
                    name: stowage
                    optional: true
                - secretRef: # PARTITION, and the operator's login
                    name: stowage-reset
              resources: # as a consumer's, since it restores the partition's state
                requests: {cpu: 100m, memory: 256Mi, ephemeral-storage: 16Mi}
                limits: {memory: 1Gi, ephemeral-storage: 256Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities:
                  drop: [ALL]
