# Grafana with the plugin, its dashboards and alert rules, and a simulated network: http://localhost:3000
# The same on ClickHouse, with two collectors, at http://localhost:3001: docker compose --profile clickhouse up
name: pathdelay

x-collector: &collector
  profiles: [clickhouse]
  build:
    context: .
    target: command
  command: [collect, --config, /etc/pathdelay/collector.yaml, --data-dir, /var/lib/pathdelay]
  environment:
    PATHDELAY_CLICKHOUSE_PASSWORD: demonstration
  restart: on-failure

x-routers: &routers
  profiles: [clickhouse]
  build:
    context: .
    target: command
  restart: on-failure

services:
  grafana:
    build:
      context: .
      target: grafana
    environment:
      &grafana-environment # Anyone on this machine may look. To edit, sign in as admin with the password admin.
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

  # Its port is not published, so its passwords guard nothing outside this network.
  clickhouse:
    profiles: [clickhouse]
    image: clickhouse/clickhouse-server:26.7
    environment:
      CLICKHOUSE_USER: pathdelay
      CLICKHOUSE_PASSWORD: demonstration
    volumes:
      - ./examples/clickhouse/reader.xml:/etc/clickhouse-server/users.d/reader.xml:ro
      - clickhouse:/var/lib/clickhouse

  collector-west:
    <<: *collector
    hostname: collector-west
    volumes:
      - ./examples/clickhouse/collector.yaml:/etc/pathdelay/collector.yaml:ro
      - west:/var/lib/pathdelay

  routers-west:
    <<: *routers
    command: [simulate, --to, '127.0.0.1:4739', --nodes, 'R0,R1']
    network_mode: service:collector-west

  collector-east:
    <<: *collector
    hostname: collector-east
    volumes:
      - ./examples/clickhouse/collector.yaml:/etc/pathdelay/collector.yaml:ro
      - east:/var/lib/pathdelay

  routers-east:
    <<: *routers
    command: [simulate, --to, '127.0.0.1:4739', --nodes, 'R2,R3,R4']
    network_mode: service:collector-east

  clickhouse-grafana:
    profiles: [clickhouse]
    build:
      context: .
      target: grafana
    environment: *grafana-environment
    ports:
      - 127.0.0.1:3001:3000
    volumes:
      - ./provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./provisioning/alerting:/etc/grafana/provisioning/alerting:ro
      - ./examples/clickhouse/datasource.yaml:/etc/grafana/provisioning/datasources/pathdelay.yaml:ro

volumes:
  clickhouse:
  west:
  east:
