# For `promtool test rules`: each alert is quiet at first, and then fires.
# tests/e2e/test_ops_deploy.py takes rules.yaml from the manifests.
rule_files: [rules.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - series: up{job="himag"}
        values: 1x10 0x10
    alert_rule_test:
      - {alertname: HimagDown, eval_time: 12m}
      - alertname: HimagDown
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The server cannot be scraped. Its log says why it did not start.
  - interval: 1m
    input_series:
      - series: himag_batch_warnings_total{job="himag", kind="expired"}
        values: 0x10 1x10
    alert_rule_test:
      - {alertname: HimagSuspiciousBatch, eval_time: 5m}
      - alertname: HimagSuspiciousBatch
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: himag, kind: expired, severity: warning}
            exp_annotations:
              summary: A batch looks like a mistake. The log says how to undo it.
  - interval: 1m
    input_series:
      - series: himag_connections_dropped_total{port="grpc"}
        values: 0x10 7x20
    alert_rule_test:
      - {alertname: HimagPortFull, eval_time: 10m}
      - alertname: HimagPortFull
        eval_time: 12m
        exp_alerts:
          - exp_labels: {port: grpc, severity: warning}
            exp_annotations:
              summary: The grpc port drops connections. Find the client that holds so many.
      - {alertname: HimagPortFull, eval_time: 20m}
  - interval: 1m
    input_series:
      - series: himag_store_writable
        values: 1x10 0x10
    alert_rule_test:
      - {alertname: HimagStoreReadOnly, eval_time: 11m}
      - alertname: HimagStoreReadOnly
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The disk is full or failing. Writes resume once it is mended.
  - interval: 1m
    input_series:
      - series: grpc_server_handled_total{job="himag", grpc_code="DataLoss"}
        values: _x10 1x10
    alert_rule_test:
      - {alertname: HimagStoreDamaged, eval_time: 5m}
      - alertname: HimagStoreDamaged
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: himag, severity: critical}
            exp_annotations:
              summary: A read found damage. Run himag verify, and restore a backup.
  - interval: 1m
    input_series:
      - series: himag_store_disk_size_bytes
        values: 100x60
      - series: himag_store_disk_available_bytes
        values: 20x30 10x30
    alert_rule_test:
      - {alertname: HimagDiskFilling, eval_time: 30m}
      - alertname: HimagDiskFilling
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Less than 15% of the store's volume is free.
  - interval: 1m
    input_series:
      - series: himag_jobs_total{state="failed"}
        values: 0x10 1x10
      - series: himag_jobs_total{state="succeeded"}
        values: 0+1x20
    alert_rule_test:
      - {alertname: HimagRefreshFailed, eval_time: 9m}
      - alertname: HimagRefreshFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: {state: failed, severity: warning}
            exp_annotations:
              summary: A refresh failed. himag jobs GRAPH says why.
  - interval: 5m
    input_series:
      - series: himag_graph_last_refresh_timestamp_seconds{graph="market"}
        values: 0x2700
    alert_rule_test:
      - {alertname: HimagRefreshOverdue, eval_time: 7d12h}
      - alertname: HimagRefreshOverdue
        eval_time: 8d2h
        exp_alerts:
          - exp_labels: {graph: market, severity: warning}
            exp_annotations:
              summary: Graph market has not been refreshed for eight days.
  - interval: 1h
    input_series:
      - series: grpc_server_handled_total{job="himag", grpc_method="ReadBackup", grpc_code="OK"}
        values: 0+1x132  # Sent, but only one was stored.
      - series: grpc_server_handled_total{job="himag", grpc_method="ConfirmBackup", grpc_code="OK"}
        values: 0x12 1x120
    alert_rule_test:
      - {alertname: HimagBackupOverdue, eval_time: 2d12h}
      - alertname: HimagBackupOverdue
        eval_time: 4d
        exp_alerts:
          - exp_labels: {job: himag, severity: warning}
            exp_annotations:
              summary: No backup has been taken for days.
  - interval: 5m
    input_series:
      - series: himag_jobs_queued
        values: 0x6 3x40
    alert_rule_test:
      - {alertname: HimagJobsWaiting, eval_time: 1h}
      - alertname: HimagJobsWaiting
        eval_time: 3h
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The queue of jobs has not emptied for two hours.
  - interval: 1m
    input_series:
      - series: grpc_server_handled_total{job="himag", grpc_code="OK"}
        values: 0+100x60
      - series: grpc_server_handled_total{job="himag", grpc_code="NotFound"}
        values: 0+50x60
      - series: grpc_server_handled_total{job="himag", grpc_code="Unavailable"}
        values: 0x30 0+50x30
    alert_rule_test:
      - {alertname: HimagCallsFailing, eval_time: 30m}
      - alertname: HimagCallsFailing
        eval_time: 55m
        exp_alerts:
          - exp_labels: {job: himag, severity: warning}
            exp_annotations:
              summary: More than 5% of calls fail in the server.
  - interval: 1m
    input_series:
      - series: himag_graphs_failing
        values: 0x10 1x10
      - series: himag_memory_refusals_total
        values: 0x10 3x10
    alert_rule_test:
      - {alertname: HimagRefreshKeepsFailing, eval_time: 12m}
      - alertname: HimagRefreshKeepsFailing
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The refreshes of a graph keep failing. The log names it and says why.
      - {alertname: HimagMemoryShort, eval_time: 9m}
      - alertname: HimagMemoryShort
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Work was denied memory. Give the server more, or spread the load.
  - interval: 1m
    input_series:
      - series: himag_tokens_valid
        values: 1x10 0x10
    alert_rule_test:
      - {alertname: HimagTokensInvalid, eval_time: 12m}
      - alertname: HimagTokensInvalid
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The tokens file cannot be loaded, so the old tokens still hold.
