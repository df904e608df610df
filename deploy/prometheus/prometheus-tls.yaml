global:
  scrape_interval: 15s

scrape_configs:
  - job_name: ricstack
    file_sd_configs:
      - files: [/etc/prometheus/targets.yaml] # from the compose file
    scheme: https
    tls_config:
      ca_file: /secrets/ca.pem
    basic_auth:
      username: viewer
      password_file: /secrets/viewer.password
