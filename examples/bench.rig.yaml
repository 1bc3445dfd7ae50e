# An Altivar 32 with node id 7, whose supply and CAN cable go through a relay board.
version: 1
bitrate: 250k
tolerance: { time: 20ms }
nodes:
  drive:
    id: 7
    model: atv32
    measured: { vl_velocity_actual: 30 }
    power_cycle: { begin: [usbrelay, BOARD_1=0], end: [usbrelay, BOARD_1=1] }
    disconnect: { begin: [usbrelay, BOARD_2=0], end: [usbrelay, BOARD_2=1] }
