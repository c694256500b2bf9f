# The server calls nobody. Pods of this namespace reach it if they have the label
# himag-client=true, and the namespace `monitoring` reaches its HTTP port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: himag
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: himag
      app.kubernetes.io/component: server
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {himag-client: "true"}
      ports: [{port: grpc}, {port: http}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: http}]
