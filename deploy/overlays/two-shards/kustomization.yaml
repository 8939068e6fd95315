apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]

# Both numbers must agree: pod k of each service takes the cells of shard k.
configMapGenerator:
  - name: plctwin-settings
    behavior: merge
    literals: [PLCTWIN_SHARDS=2]
patches:
  - target: { kind: StatefulSet, labelSelector: plctwin/sharded }
    patch: |
      - { op: replace, path: /spec/replicas, value: 2 }
