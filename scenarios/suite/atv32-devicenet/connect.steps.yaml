# Goes online and opens the explicit connection.
steps:
  - go_online
  - allocate: explicit
