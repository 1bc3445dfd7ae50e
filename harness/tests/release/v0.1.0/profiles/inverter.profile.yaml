version: 1
name: pump
extends: atv32
canopen: { boot_time: 1200ms, on_error: no_change }
application:
  inverter:
    port: canopen
    loss_fault: CnF
    loss_reaction: COL
    nmt_trips_only_running: false
    monitoring_trip_needs_nmt_reset: false
    error_code_outlives_fault: true
    contactor_time: 30ms
objects:
  "203C:02": { commissioned: 5 }
  "6502": removed
promises:
  stops_on_loss: { parameter: [COL], values: [1], otherwise_silent: false }
  skips_shutdown: false
