# The services that host devices. service.patch.yaml and shard.patch.yaml add what they have in common.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-cpu
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: cpu }
  template:
    metadata:
      labels: { app.kubernetes.io/name: cpu }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/cpu/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-cp521si
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: cp521si }
  template:
    metadata:
      labels: { app.kubernetes.io/name: cp521si }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/cp521si/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-r500
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: r500 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: r500 }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/r500/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-com-e
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: com-e }
  template:
    metadata:
      labels: { app.kubernetes.io/name: com-e }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/com-e/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-r500map
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: r500map }
  template:
    metadata:
      labels: { app.kubernetes.io/name: r500map }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/r500map/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-link
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: link }
  template:
    metadata:
      labels: { app.kubernetes.io/name: link }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/link/main.js]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-peripheral
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: peripheral }
  template:
    metadata:
      labels: { app.kubernetes.io/name: peripheral }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/peripheral/main.js]
---
# Gives each pod a name of its own, for scraping its metrics and reaching its outside ends.
apiVersion: v1
kind: Service
metadata:
  name: plctwin-shards
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { plctwin/nats-client: 'true' }
  ports:
    - { name: http, port: 8080 }
