# Not part of the installation: docs/operations.md says when to apply it. It
# restores the newest backup beside the old store, which it leaves alone.
apiVersion: batch/v1
kind: Job
metadata:
  name: himag-restore
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: himag
          image: himag:1.0.0
          command: [himag]
          args: [--data-dir=/var/lib/himag/restored, restore, /backups]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /var/lib/himag}
            - {name: backups, mountPath: /backups, readOnly: true}
      volumes:
        - name: store
          persistentVolumeClaim: {claimName: store-himag-0}
        - name: backups
          persistentVolumeClaim: {claimName: himag-backups}
