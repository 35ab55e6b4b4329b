apiVersion: 1

datasources:
  - name: Path Delay
    type: pathdelay-ipfix-datasource
    # The alert rules refer to this uid.
    uid: pathdelay
    access: proxy
    isDefault: true
    jsonData:
      mode: clickhouse
      clickhouse:
        url: http://clickhouse:8123
        user: grafana
    secureJsonData:
      clickhousePassword: demonstration
