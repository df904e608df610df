global:
  scrape_interval: 15s

scrape_configs:
  - job_name: ricstack
    file_sd_configs:
      - files: [targets.yaml]
    scheme: https
    tls_config:
      ca_file: /secrets/ca.pem
    basic_auth:
      username: viewer
      password_file: /secrets/viewer.password
