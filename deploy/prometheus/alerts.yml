# docs/alerts.md says what to do about each. Every API process reports the same totals of the
# job store, so those are combined with max.
groups:
  - name: cutplan
    rules:
      - alert: CutplanApiDown
        expr: absent(cutplan_store_up)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No API process answers.
          runbook: docs/alerts.md#cutplanapidown

      - alert: CutplanStoreDown
        expr: min(cutplan_store_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: An API process cannot reach Redis.
          runbook: docs/alerts.md#cutplanstoredown

      - alert: CutplanStoreNearlyFull
        expr: max(cutplan_store_memory_bytes / (cutplan_store_memory_limit_bytes > 0)) > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Redis uses over 80% of its memory limit.
          runbook: docs/alerts.md#cutplanstorenearlyfull

      - alert: CutplanNoWorkers
        expr: absent(cutplan_worker_ready == 1)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No worker is ready.
          runbook: docs/alerts.md#cutplannoworkers

      - alert: CutplanJobsWaitTooLong
        expr: max(cutplan_oldest_wait_seconds) > 300
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs wait more than five minutes for a worker.
          runbook: docs/alerts.md#cutplanjobswaittoolong

      - alert: CutplanJobsFailing
        expr: max(increase(cutplan_jobs_finished_total{state="failed"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A job has failed in the last 15 minutes.
          runbook: docs/alerts.md#cutplanjobsfailing

      - alert: CutplanWorkersDying
        expr: max(increase(cutplan_leases_lapsed_total[15m])) > 3
        labels: { severity: warning }
        annotations:
          summary: Workers keep going silent in the middle of jobs.
          runbook: docs/alerts.md#cutplanworkersdying

      - alert: CutplanRequestsFailing
        expr: |
          sum(rate(cutplan_http_requests_total{route=~"/v1/.*", status=~"5.."}[5m]))
            / sum(rate(cutplan_http_requests_total{route=~"/v1/.*"}[5m])) > 0.02
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Over 2% of the plants' requests get a server error.
          runbook: docs/alerts.md#cutplanrequestsfailing

      - alert: CutplanWebhooksFailing
        expr: max(increase(cutplan_webhooks_total{outcome="failed"}[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: A webhook was given up in the last hour.
          runbook: docs/alerts.md#cutplanwebhooksfailing

      - alert: CutplanPlansFarFromBound
        expr: |
          max by (kind) (increase(cutplan_plan_gap_ratio_bucket{le="0.1"}[1h]))
            / (max by (kind) (increase(cutplan_plan_gap_ratio_count[1h])) >= 20) < 0.5
        for: 30m
        labels: { severity: info }
        annotations:
          summary: Most {{ $labels.kind }} plans end over 10% from their bound.
          runbook: docs/alerts.md#cutplanplansfarfrombound
