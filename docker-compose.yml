# Grafana with the plugin, its dashboards and alert rules, and a simulated network: http://localhost:3000
name: pathdelay

services:
  grafana:
    build:
      context: .
      target: grafana
    environment:
      # Anyone on this machine may look. To edit, sign in as admin with the password admin.
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/json/overview.json
    ports:
      - 127.0.0.1:3000:3000
      - 127.0.0.1:4739:4739/udp
    volumes:
      - ./provisioning:/etc/grafana/provisioning:ro

  simulator:
    build:
      context: .
      target: command
    command: [simulate, --to, '127.0.0.1:4739']
    # Inside Grafana's network it sends over loopback, which the default allow list trusts.
    network_mode: service:grafana
    restart: on-failure
