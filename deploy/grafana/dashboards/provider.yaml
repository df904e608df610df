apiVersion: 1
providers:
  - name: ricstack
    type: file
    options: {path: /etc/grafana/provisioning/dashboards}
