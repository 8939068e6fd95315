# A pod's ordinal is its shard. A StatefulSet never runs two pods for one ordinal.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: every-sharded-service
spec:
  replicas: 1
  serviceName: plctwin-shards
  podManagementPolicy: Parallel
  template:
    spec:
      containers:
        - name: service
          env:
            - name: PLCTWIN_SHARD
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
