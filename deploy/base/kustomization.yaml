# Needs the Secret "plctwin": see docs/operating.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

labels:
  - pairs: { app.kubernetes.io/part-of: plctwin }
    includeSelectors: true

resources:
  - conductor.yaml
  - device-hosts.yaml
  - gateway.yaml
  - journal.yaml
  - migrate.yaml
  - nats.yaml
  - network-policies.yaml
  - postgres.yaml

patches:
  - { path: service.patch.yaml, target: { labelSelector: plctwin/service } }
  - { path: shard.patch.yaml, target: { labelSelector: plctwin/sharded } }

images:
  - { name: plctwin, newTag: 0.1.0 }

configMapGenerator:
  - name: plctwin-settings
    literals:
      - NATS_URL=nats://plctwin-nats-0.plctwin-nats:4222,nats://plctwin-nats-1.plctwin-nats:4222,nats://plctwin-nats-2.plctwin-nats:4222
      - NATS_USER=services
      - NODE_OPTIONS=--max-semi-space-size=16
      - PLCTWIN_HTTP=0.0.0.0:8080
      - PLCTWIN_SHARDS=1
  - name: plctwin-plant
    files: [plant/plant.yaml, plant/counter.awl]
  - name: plctwin-nats-config
    files: [nats/cluster.conf, nats/clients.conf]
