apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: himag
spec:
  replicas: 1  # A second would be a separate, empty store.
  # Under OrderedReady, a pod that keeps crashing would block its own update.
  podManagementPolicy: Parallel
  serviceName: himag
  selector:
    matchLabels: &server
      app.kubernetes.io/name: himag
      app.kubernetes.io/component: server
  template:
    metadata:
      labels: *server
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The server ends at most 5 s after --drain-timeout.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: himagd
          image: himag
          command: [himagd]
          args:
            - --data-dir=/var/lib/himag/store
            - --listen=[::]:7420  # Every address, of IPv4 too.
            - --http-listen=[::]:7421
            - --tokens-file=/etc/himag/tokens/tokens
            - --drain-timeout=20s
            - --threads=2
          ports:
            - {name: grpc, containerPort: 7420}
            - {name: http, containerPort: 7421}
          startupProbe:  # After a crash, the store first replays its log.
            httpGet: {path: /livez, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /livez, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:  # The memory budget is three quarters of the limit.
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /var/lib/himag}
            - {name: tokens, mountPath: /etc/himag/tokens, readOnly: true}
      volumes:
        - name: tokens
          secret:
            secretName: himag-tokens
            items: [{key: tokens, path: tokens}]
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: himag
spec:
  selector:
    app.kubernetes.io/name: himag
    app.kubernetes.io/component: server
  ports:
    - {name: grpc, port: 7420, targetPort: grpc}
    - {name: http, port: 7421, targetPort: http}
