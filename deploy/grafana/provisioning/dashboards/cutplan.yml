apiVersion: 1
providers:
  - name: cutplan
    type: file
    options:
      path: /etc/grafana/dashboards
