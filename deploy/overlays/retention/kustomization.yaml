apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base, prune.yaml]

images:
  - { name: plctwin, newTag: 0.1.0 }
