# Goes online and opens the explicit connection.
version: 1
steps:
  - go_online
  - allocate: explicit
