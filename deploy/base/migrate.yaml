# Creates or upgrades the schema, and the role that the journal and the gateway use. They wait for it.
apiVersion: batch/v1
kind: Job
metadata:
  name: plctwin-migrate
spec:
  backoffLimit: 30
  # A Job cannot be changed, so it makes way for that of the next release.
  ttlSecondsAfterFinished: 60
  template:
    metadata:
      labels: { app.kubernetes.io/name: migrate }
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: migrate
          image: plctwin
          command: [node, bin/plctwin.js, migrate]
          env:
            - name: POSTGRES_PASSWORD
              valueFrom: { secretKeyRef: { name: plctwin, key: postgres-password } }
            - name: DATABASE_URL
              value: postgres://postgres:$(POSTGRES_PASSWORD)@plctwin-postgres:5432/plctwin
            - name: PLCTWIN_JOURNAL_PASSWORD
              valueFrom: { secretKeyRef: { name: plctwin, key: journal-password } }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { cpu: '1', memory: 512Mi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
