version: 1
bitrate: 500k
tolerance: { time: 3s, period: 12%, measured: 7% }
patience: { boot: 20s, stop: 50ms, program: 20s, power_off: 1ms }
ignore: ["7E5#*"]
nodes:
  drive:
    id: 7
    model: atv32
    reset: command
    factory: false
    params: { dEC: 30 }
    harmless: ["5FFF:01"]
    measured: { vl_velocity_actual: 30 }
    power_cycle: { begin: [sh, relay, supply off], end: [sh, relay, supply on] }
    disconnect: { begin: [sh, relay, cut], end: [sh, relay, join] }
    bus_off: { begin: [sh, relay, short], end: [sh, relay, free] }
    network_power: { begin: [sh, relay, 24V off], end: [sh, relay, 24V on] }
    trips:
      OHF: { begin: [sh, relay, heat], end: [sh, relay, cool] }
    overrun: { frame: "7E0#AB", count: 2 }
    inputs:
      LI3: { on: [sh, relay, LI3 on], off: [sh, relay, LI3 off] }
    restore_inputs: [sh, relay, restore]
    probes: { run_led: [echo, blinking] }
