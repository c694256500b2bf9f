apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - server.yaml
  - network-policy.yaml
  - refresh.yaml
  - backup.yaml
labels:
  - pairs:
      app.kubernetes.io/name: himag
    includeTemplates: true
patches:
  - path: client-pod.yaml
    target:
      kind: CronJob
