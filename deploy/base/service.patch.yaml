# What all of plctwin's own services have in common.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: every-service
spec:
  template:
    metadata:
      labels: { plctwin/nats-client: 'true' }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8080' }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: service
          image: plctwin
          envFrom:
            - configMapRef: { name: plctwin-settings }
          env:
            - name: NATS_PASSWORD
              valueFrom: { secretKeyRef: { name: plctwin, key: nats-password } }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: { cpu: 100m, memory: 160Mi }
            limits: { cpu: '2', memory: 1Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
