apiVersion: apps/v1
kind: Deployment
metadata:
  name: plctwin-gateway
  labels: { plctwin/service: 'true' }
spec:
  replicas: 1
  # Two gateways would publish every event twice.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/name: gateway }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/gateway/main.js]
          env:
            - name: JOURNAL_PASSWORD
              valueFrom: { secretKeyRef: { name: plctwin, key: journal-password } }
            - name: DATABASE_URL
              value: postgres://plctwin_journal:$(JOURNAL_PASSWORD)@plctwin-postgres:5432/plctwin
            - name: PLCTWIN_TOKEN
              valueFrom: { secretKeyRef: { name: plctwin, key: token } }
            - { name: PLCTWIN_STREAM_REPLICAS, value: '3' }
            # NATS may use three quarters of its volume.
            - { name: PLCTWIN_STREAM_MAX_MB, value: '12000' }
---
apiVersion: v1
kind: Service
metadata:
  name: plctwin-gateway
spec:
  selector: { app.kubernetes.io/name: gateway }
  ports:
    - { name: http, port: 8080, targetPort: http }
