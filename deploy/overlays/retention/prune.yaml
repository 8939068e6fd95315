# Drops the runs that ended more than 90 days ago. To keep them as bundles, mount a volume and use --archive.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: plctwin-prune
spec:
  schedule: '30 2 * * *'
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      template:
        metadata:
          labels: { app.kubernetes.io/name: prune, app.kubernetes.io/part-of: plctwin }
        spec:
          restartPolicy: OnFailure
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: prune
              image: plctwin
              command: [node, bin/plctwin.js, prune, --older-than=90d, --keep=1, --drop]
              env:
                - name: POSTGRES_PASSWORD
                  valueFrom: { secretKeyRef: { name: plctwin, key: postgres-password } }
                - name: DATABASE_URL
                  value: postgres://postgres:$(POSTGRES_PASSWORD)@plctwin-postgres:5432/plctwin
              resources:
                requests: { cpu: 100m, memory: 128Mi }
                limits: { cpu: '1', memory: 512Mi }
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
