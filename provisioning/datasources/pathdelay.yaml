apiVersion: 1

datasources:
  - name: Path Delay
    type: pathdelay-ipfix-datasource
    # The alert rules refer to this uid.
    uid: pathdelay
    access: proxy
    isDefault: true
    editable: true
    # Grafana skips this entry when its own copy has a higher version, so edits made in Grafana survive a restart.
    # After changing this file, raise the number well above the count of such edits.
    version: 1
    jsonData:
      mode: embedded
      # The default, which admits only this machine. Add your routers' addresses or prefixes.
      allow: [127.0.0.0/8, '::1']
      # The simulated network. Replace these with your routers: a node that is named but never heard counts as silent.
      nodes:
        - { address: 192.0.2.10, ioamId: 10, name: R0, addresses: ['2001:db8::100'] }
        - { address: 192.0.2.11, ioamId: 11, name: R1, addresses: ['2001:db8::1'] }
        - { address: 192.0.2.12, ioamId: 12, name: R2, addresses: ['2001:db8::2'] }
        - { address: 192.0.2.13, ioamId: 13, name: R3, addresses: ['2001:db8::3'] }
        - { address: 192.0.2.14, ioamId: 14, name: R4, addresses: ['2001:db8::4'] }
