apiVersion: 1

providers:
  - name: Path Delay
    type: file
    folder: Path Delay
    allowUiUpdates: true
    options:
      path: /etc/grafana/provisioning/dashboards/json
