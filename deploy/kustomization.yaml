# A whole installation. docs/operations.md says which secrets it needs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: himag
resources:
  - base
components:
  - monitoring  # Needs the Prometheus Operator.
  # - tls       # Needs the secret himag-tls. Keep it last.
images:
  - name: himag
    newName: himag  # Where you have pushed the image.
    newTag: 1.0.0
