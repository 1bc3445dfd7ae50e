version: 1
name: fan
extends: act
application:
  act: { fault_lock: 200ms, restart_delay: 30ms }
