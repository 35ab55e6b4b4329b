apiVersion: 1

groups:
  - name: Path Delay
    orgId: 1
    folder: Path Delay
    # The first evaluation is also what gives the backend its settings, and so starts the collector.
    interval: 10s
    rules:
      - uid: pathdelay-max-delay
        title: Max delay on arrival is too high
        condition: C
        # One slow packet is enough.
        for: 0s
        noDataState: NoData
        execErrState: Error
        dashboardUid: pathdelay-overview
        panelId: 1
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ if $labels.node }}Packets arrived at {{ $labels.node }} on interface {{ $labels.ingressInterface }}
            with a delay of up to {{ $values.B }} µs in the last five minutes.{{ else }}The delay is not being
            measured. Check the Path Delay data source.{{ end }}
          description: >-
            Delay on arrival counts from where the packet entered the measured network. The cause lies before this
            interface, and not in the node itself. Of several nodes on one path, look at the link into the first.
        data:
          - refId: A
            datasourceUid: pathdelay
            relativeTimeRange: { from: 300, to: 0 }
            model:
              refId: A
              version: 1
              kind: series
              metrics: [max]
              groupBy: [node, ingressInterface]
              stepMs: 10000
          - refId: B
            datasourceUid: __expr__
            model: { refId: B, type: reduce, expression: A, reducer: max, settings: { mode: dropNN } }
          - refId: C
            datasourceUid: __expr__
            model:
              refId: C
              type: threshold
              expression: B
              # Microseconds.
              conditions: [{ evaluator: { type: gt, params: [5000] } }]

      - uid: pathdelay-silent-exporter
        title: An exporter is silent
        condition: B
        for: 0s
        noDataState: NoData
        execErrState: Error
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ if $labels.node }}{{ $labels.node }} ({{ $labels.exporter }}) has sent no delay for {{ $values.A }}
            seconds.{{ else }}No exporter is known. Check the Path Delay data source.{{ end }}
          description: >-
            The max delay rule cannot fire for any interface of a node that does not report. Check the node's export
            and its route to the collector.
        data:
          - refId: A
            datasourceUid: pathdelay
            relativeTimeRange: { from: 300, to: 0 }
            model:
              refId: A
              version: 1
              kind: health
              metrics: [silentSeconds]
              groupBy: [node, exporter]
          - refId: B
            datasourceUid: __expr__
            model:
              refId: B
              type: threshold
              expression: A
              # Seconds: the range of the max delay rule.
              conditions: [{ evaluator: { type: gt, params: [300] } }]

      - uid: pathdelay-clock-faults
        title: A node reports impossible delays
        condition: B
        for: 0s
        noDataState: NoData
        execErrState: Error
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ if $labels.node }}{{ $labels.node }} reported a negative or impossible delay for traffic arriving on
            interface {{ $labels.ingressInterface }}, in {{ $values.A }} records of the last five minutes.{{ else
            }}Clocks cannot be checked, as no delay is being measured.{{ end }}
          description: >-
            The node's clock is behind that of the node where the traffic entered the measured network, so its delays
            read too low. Check PTP or NTP on both.
        data:
          - refId: A
            datasourceUid: pathdelay
            relativeTimeRange: { from: 300, to: 0 }
            model:
              refId: A
              version: 1
              kind: table
              metrics: [clockFaults]
              groupBy: [node, ingressInterface]
          - refId: B
            datasourceUid: __expr__
            model:
              refId: B
              type: threshold
              expression: A
              conditions: [{ evaluator: { type: gt, params: [0] } }]
