apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: cutplan-worker
spec:
  scaleTargetRef:
    name: cutplan-worker
  # Workers also remove expired jobs, so one always stays.
  minReplicaCount: 1
  maxReplicaCount: 20
  pollingInterval: 15
  advanced:
    # One worker for each running job, and one more for every four that wait.
    scalingModifiers:
      formula: running + queued / 4
      target: "1"
      metricType: AverageValue
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 300
  triggers:
    - name: queued
      type: metrics-api
      metadata:
        url: http://cutplan-api.cutplan.svc/metrics
        format: prometheus
        valueLocation: cutplan_jobs_queued
    - name: running
      type: metrics-api
      metadata:
        url: http://cutplan-api.cutplan.svc/metrics
        format: prometheus
        valueLocation: cutplan_jobs_running
