global:
  scrape_interval: 10s
  evaluation_interval: 30s

rule_files:
  - alerts.yml

# Compose's DNS answers a service's name with the address of every replica.
scrape_configs:
  - job_name: cutplan-api
    dns_sd_configs:
      - { names: [api], type: A, port: 8000, refresh_interval: 10s }
  - job_name: cutplan-worker
    dns_sd_configs:
      - { names: [worker], type: A, port: 8001, refresh_interval: 10s }
