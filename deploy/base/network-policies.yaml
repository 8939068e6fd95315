# Nothing reaches a plctwin pod, and it reaches nothing but DNS and the other plctwin pods, unless a policy says so.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: plctwin-default
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: plctwin }
  policyTypes: [Ingress, Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/part-of: plctwin }
    - ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
---
# An MES is let in by the label plctwin/client=true on its namespace.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: plctwin-nats
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: nats }
  ingress:
    - from:
        - podSelector:
            matchLabels: { plctwin/nats-client: 'true' }
        - namespaceSelector:
            matchLabels: { plctwin/client: 'true' }
      ports: [{ port: 4222 }]
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: nats }
      ports: [{ port: 6222 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: plctwin-postgres
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: postgres }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/part-of: plctwin }
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [journal, gateway, migrate, prune] }
      ports: [{ port: 5432 }]
---
# The same label lets in an ingress controller for the gateway, and Prometheus for every service's metrics.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: plctwin-http
spec:
  podSelector:
    matchLabels: { plctwin/nats-client: 'true' }
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { plctwin/client: 'true' }
      ports: [{ port: 8080 }]
---
# These may also reach a managed Postgres. Narrow this to its address.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: plctwin-postgres-clients
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: plctwin }
    matchExpressions:
      - { key: app.kubernetes.io/name, operator: In, values: [journal, gateway, migrate, prune] }
  policyTypes: [Egress]
  egress:
    - ports: [{ port: 5432 }]
