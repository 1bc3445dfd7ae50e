# Goes online and establishes the polled connection, which times out after 200 ms.
steps:
  - go_online
  - allocate: { connections: [explicit, poll], packet_rate: 50ms }
