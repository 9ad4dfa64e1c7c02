# A whole Prometheus configuration. To join an existing one, copy the job and the rule file.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard expect this job name, and a `site` label on each daemon.
  - job_name: beamd
    static_configs:
      - targets: ['127.0.0.1:9610']
        labels:
          site: local
