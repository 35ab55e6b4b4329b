<!-- Grafana's user, who can only read Path Delay's tables. -->
<clickhouse>
  <profiles>
    <pathdelay_reader>
      <readonly>2</readonly>
    </pathdelay_reader>
  </profiles>
  <users>
    <grafana>
      <password>demonstration</password>
      <profile>pathdelay_reader</profile>
      <networks>
        <ip>::/0</ip>
      </networks>
      <grants>
        <query>GRANT SELECT ON pathdelay.*</query>
      </grants>
    </grafana>
  </users>
</clickhouse>
