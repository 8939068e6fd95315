apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plctwin-conductor
  labels: { plctwin/sharded: 'true', plctwin/service: 'true' }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: conductor }
  template:
    metadata:
      labels: { app.kubernetes.io/name: conductor }
    spec:
      containers:
        - name: service
          command: [node, dist/apps/conductor/main.js]
          env:
            - { name: PLCTWIN_PLANT, value: /plant/plant.yaml }
          volumeMounts:
            - { name: plant, mountPath: /plant, readOnly: true }
      volumes:
        - name: plant
          configMap: { name: plctwin-plant }
