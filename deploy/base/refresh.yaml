# One of these for each graph. client-pod.yaml has the rest of the pod.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: himag-refresh
spec:
  schedule: 0 4 * * 1
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: himag
              args: [refresh, market, --all]
              env:
                - name: HIMAG_TOKEN
                  valueFrom:
                    secretKeyRef: {name: himag-tokens, key: write}
