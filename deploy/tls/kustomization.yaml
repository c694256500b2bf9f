# TLS on both ports. The secret himag-tls has tls.crt, tls.key and ca.crt, as
# cert-manager writes them, for the name `himag`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |
      apiVersion: apps/v1
      kind: StatefulSet
      metadata: {name: himag}
      spec:
        template:
          spec:
            containers:
              - name: himagd
                env:
                  - {name: HIMAGD_TLS_CERT, value: /etc/himag/tls/tls.crt}
                  - {name: HIMAGD_TLS_KEY, value: /etc/himag/tls/tls.key}
                startupProbe: {httpGet: {scheme: HTTPS}}
                livenessProbe: {httpGet: {scheme: HTTPS}}
                readinessProbe: {httpGet: {scheme: HTTPS}}
                volumeMounts:
                  - {name: tls, mountPath: /etc/himag/tls, readOnly: true}
            volumes:
              - name: tls
                secret: {secretName: himag-tls}
  - target: {kind: CronJob}
    patch: |
      apiVersion: batch/v1
      kind: CronJob
      metadata: {name: every}
      spec:
        jobTemplate:
          spec:
            template:
              spec:
                containers:
                  - name: himag
                    volumeMounts:
                      - {name: tls, mountPath: /etc/himag/tls, readOnly: true}
                volumes:
                  - name: tls
                    secret:
                      secretName: himag-tls
                      items: [{key: ca.crt, path: ca.crt}]
  - target: {kind: CronJob}
    patch: |
      - op: add
        path: /spec/jobTemplate/spec/template/spec/containers/0/command/-
        value: --tls-ca=/etc/himag/tls/ca.crt
  - target: {kind: ServiceMonitor}
    patch: |
      - op: add
        path: /spec/endpoints/0/scheme
        value: https
      - op: add
        path: /spec/endpoints/0/tlsConfig
        value:
          serverName: himag
          ca:
            secret: {name: himag-tls, key: ca.crt}
