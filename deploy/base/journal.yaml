apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-journal
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: journal }
  template:
    metadata:
      labels: { app.kubernetes.io/name: journal }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/journal/main.js]
          env:
            - name: JOURNAL_PASSWORD
              valueFrom: { secretKeyRef: { name: plctwin, key: journal-password } }
            - name: DATABASE_URL
              value: postgres://plctwin_journal:$(JOURNAL_PASSWORD)@plctwin-postgres:5432/plctwin
