apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: himag
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: himag
  endpoints:
    - port: http
      path: /metrics
      interval: 30s
      authorization:
        credentials: {name: himag-tokens, key: read}
