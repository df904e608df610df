global:
  scrape_interval: 15s

scrape_configs:
  - job_name: ricstack
    file_sd_configs:
      - files: [targets.yaml]
