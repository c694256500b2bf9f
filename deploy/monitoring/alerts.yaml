# tests/deploy/alerts_test.yaml has a case for each rule.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: himag
spec:
  groups:
    - name: himag
      rules:
        - alert: HimagDown
          expr: absent(up{job="himag"} == 1)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: The server cannot be scraped. Its log says why it did not start.
        - alert: HimagPortFull
          expr: increase(himag_connections_dropped_total[5m]) > 0
          labels: {severity: warning}
          annotations:
            summary: The {{ $labels.port }} port drops connections. Find the client that holds so many.
        - alert: HimagStoreReadOnly
          expr: himag_store_writable == 0
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: The disk is full or failing. Writes resume once it is mended.
        - alert: HimagStoreDamaged
          # Damage stays, so this fires until the server is restarted.
          expr: sum by (job) (grpc_server_handled_total{job="himag", grpc_code="DataLoss"}) > 0
          labels: {severity: critical}
          annotations:
            summary: A read found damage. Run himag verify, and restore a backup.
        - alert: HimagDiskFilling
          expr: himag_store_disk_available_bytes / himag_store_disk_size_bytes < 0.15
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: Less than 15% of the store's volume is free.
        - alert: HimagSuspiciousBatch
          expr: sum by (job, kind) (increase(himag_batch_warnings_total[1h])) > 0
          labels: {severity: warning}
          annotations:
            summary: A batch looks like a mistake. The log says how to undo it.
        - alert: HimagRefreshFailed
          expr: increase(himag_jobs_total{state="failed"}[1h]) > 0
          labels: {severity: warning}
          annotations:
            summary: A refresh failed. himag jobs GRAPH says why.
        - alert: HimagRefreshKeepsFailing
          expr: himag_graphs_failing > 0
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: The refreshes of a graph keep failing. The log names it and says why.
        - alert: HimagMemoryShort
          expr: increase(himag_memory_refusals_total[30m]) > 0
          labels: {severity: warning}
          annotations:
            summary: Work was denied memory. Give the server more, or spread the load.
        - alert: HimagRefreshOverdue
          expr: time() - himag_graph_last_refresh_timestamp_seconds > 8 * 24 * 3600
          for: 1h
          labels: {severity: warning}
          annotations:
            summary: Graph {{ $labels.graph }} has not been refreshed for eight days.
        - alert: HimagBackupOverdue
          expr: |
            sum by (job) (increase(grpc_server_handled_total{job="himag", grpc_method="ConfirmBackup", grpc_code="OK"}[2d])) == 0
          for: 1d
          labels: {severity: warning}
          annotations:
            summary: No backup has been taken for days.
        - alert: HimagJobsWaiting
          expr: himag_jobs_queued > 0
          for: 2h
          labels: {severity: warning}
          annotations:
            summary: The queue of jobs has not emptied for two hours.
        - alert: HimagCallsFailing
          expr: |
            sum by (job) (rate(grpc_server_handled_total{job="himag", grpc_code=~"Internal|Unknown|Unavailable"}[10m]))
              / sum by (job) (rate(grpc_server_handled_total{job="himag"}[10m])) > 0.05
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: More than 5% of calls fail in the server.
        - alert: HimagTokensInvalid
          expr: himag_tokens_valid == 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The tokens file cannot be loaded, so the old tokens still hold.
