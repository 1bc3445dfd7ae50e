version: 1
name: act
title: Bonfiglioli Vectron ACT with CM-CAN
source: Bonfiglioli Vectron ACTIVE, CANopen Communication module CM-CAN

canopen:
  boot_time: 500ms
  node_id: "387"
  bitrate: "385"
  on_error: no_change
  sdo:
    block: false
    sized_replies: false
    aborts: { 0x06010001: 0x06010000, 0x06010002: 0x06010000, 0x06090031: 0x06090030, 0x06090032: 0x06090030 }
  pdo:
    change_needs_disabled: false
    extended_ids: false
    min_interval: { tpdo2: 20ms }
  emcy: { number_at: 6, overrun: 0, passive: 0, heartbeat: 0, guarding: 0, bus_off: 0, pdo_too_short: 0, sync_length: 0 }

application:
  act: { fault_lock: 15s, restart_delay: 10ms }

promises:
  stops_on_loss: { parameter: ["6007", "2184"], values: [1], otherwise_silent: true }
  skips_shutdown: true
  reports_transitions: true

hazards:
  non_volatile: ["6046:02", "6048:01", "6048:02", "6049:01", "6049:02", "604D"]

facts:
  parameters: { documented: "Index 2000 + number, with the data set as sub-index. Sets 0 to 4 write the EEPROM and 5 to 9 the RAM alone." }
  channel: { documented: "2000:01 to 2000:03 carry requests and replies for parameters of 2 bytes, 4 bytes and text." }
  replies: { documented: "Expedited SDO replies give no size (42)." }
  state machine: { documented: "0F leads straight from Switch-on inhibit to Operation enabled. There is no transition 16." }
  hardware release: { documented: "Transition 4 needs S1IND and one of S2IND and S3IND. Without S1IND the motor coasts." }
  stops: { documented: "A ramped or quick stop ends the holding time (638) after the frequency falls to the threshold (637)." }
  fault lock: { documented: "A fault can be acknowledged 15 s after it occurred, and no sooner." }
  TPDO2: { documented: "At least 20 ms lie between two frames, whatever the inhibit time." }
  timing: { assumed: "Boot-up comes 500 ms after power-on and 10 ms after a reset of the node. SDO replies take no time." }
  NAK: { assumed: "The manual's 15 is hex, as its neighbours are ASCII control codes." }
  segmented replies: { assumed: "They give no size either. Block transfer is refused." }
  PDO changes: { assumed: "An identifier or an inhibit time can be changed while it is in use; the manual sets no condition." }
  jump: { assumed: "Only a control word that arrives in Switch-on inhibit makes the jump to Operation enabled." }
  reaction 2: { assumed: "Switch-off makes transition 5 as 392 says, and ends in Ready (23)." }
  reaction 3: { assumed: "Quick stop ends in Switch-on inhibit, as every quick stop does." }
  error state: { assumed: "F2025 is error passive. It trips when 388 is 1, and F2021 replaces it if bus-off follows." }
  bus-off: { assumed: "The controller recovers by itself, and the emergency follows then." }
  overrun: { assumed: "The FIFO holds 8 frames. A lost frame or a short PDO causes no emergency and no reaction." }
  NMT: { assumed: "Bus failures leave the NMT state alone. Only a reset of the node stops the motor, and a fault outlasts it." }
  error register: { assumed: "Bit 0 and the bit of the fault's class. An acknowledgement clears 1001, 603F and 260." }
  contacts: { assumed: "S2IND starts clockwise, S3IND anticlockwise; S4IND and S5IND choose the data set; a rising S1IND acknowledges." }
  no automatic start: { assumed: "Under contacts, a start signal must be off once after power-on or a fault." }
  internal reference: { assumed: "It is Fixed frequency 1 (480)." }
  motor: { assumed: "No slip and no inertia: the speed is that of the ramp, and 0 once the power stage is off or brakes with DC." }
  warnings: { assumed: "They send no emergency. The limit warning also sets bit 11 of the status word." }

choices:
  bit rates: { 10k: 1, 20k: 2, 50k: 3, 100k: 4, 125k: 5, 250k: 6, 500k: 7, 1M: 8 }
  reactions: { no_reaction: 0, error: 1, switch_off: 2, quick_stop: 3 }
  transition 5: { coast: 0, dc_brake: 1, ramp: 2 }
  control: { contacts: 0, state_machine: 1, remote_contacts: 2 }
  ramp sources: { internal: 1, line: 2, sum: 3 }

groups:
  "1016": Consumer heartbeat time
  "1018": Identity
  "1200": Server SDO
  "2000": Parameter channel
  "6046": Velocity min max amount
  "6048": Velocity acceleration
  "6049": Velocity deceleration

pdos:
  rpdo1: { cob_id: 0x200, map: [0x60400010], entries: 1, fixed: true }
  rpdo2: { cob_id: 0x300, map: [0x60400010, 0x60420010], entries: 2, fixed: true }
  tpdo1: { cob_id: 0x180, map: [0x60410010], entries: 1, fixed: true, inhibit: 0, event_timer: 0 }
  tpdo2: { cob_id: 0x280, map: [0x60410010, 0x60440010], entries: 2, fixed: true, inhibit: 500, event_timer: 1000 }

objects:
  "1000": { name: Device type, type: u32, access: ro, default: 0x00010192 }
  "1001": { name: Error register, type: u8, access: ro, default: 0 }
  "1008": { name: Device name, type: string, access: const, default: ACT 10 }
  "1009": { name: Hardware version, type: string, access: const, default: ACT 10-1 }
  "100A": { name: Software version, type: string, access: const, default: V4.0.1 }
  "100C": { name: Guard time, unit: 1 ms, default: 0 }
  "100D": { name: Life time factor, type: u8, default: 0 }
  "1014": { name: Emergency COB-ID, type: u32, default: node + 0x80 }
  "1016:01": { name: Consumer heartbeat time 1, type: u32, default: 0 }
  "1016:02": { name: Consumer heartbeat time 2, type: u32, default: 0 }
  "1016:03": { name: Consumer heartbeat time 3, type: u32, default: 0 }
  "1017": { name: Producer heartbeat time, unit: 1 ms, default: 0 }
  "1018:01": { name: Vendor id, type: u32, access: ro, default: 0xD5 }
  "1200:01": { name: Request COB-ID, type: u32, access: ro, default: node + 0x600 }
  "1200:02": { name: Response COB-ID, type: u32, access: ro, default: node + 0x580 }
  "1400:02": { name: RPDO1 type, type: u8, access: ro, default: 255, assumed: access }
  "1401:02": { name: RPDO2 type, type: u8, access: ro, default: 255, assumed: access }
  "1800:02": { name: TPDO1 type, type: u8, access: ro, default: 255 }
  "1801:02": { name: TPDO2 type, type: u8, access: ro, default: 255 }

  "2000:01": { name: Channel for int and uint, type: domain, capacity: 6 }
  "2000:02": { name: Channel for long, type: domain, capacity: 8 }
  "2000:03": { name: Channel for text, type: domain, capacity: 36 }

  # Parameters. Each code is the parameter's number, which is its index less 0x2000.
  "200C": { code: "12", name: Inverter software version, same_as: "100A" }
  "200E": { code: "14", name: Device type name, same_as: "1009" }
  "201D": { code: "29", name: User name, type: string, capacity: 32, data_sets: one, assumed: "the whole parameter; the manual names no text that can be written" }
  "20E4": { code: "228", name: Internal reference frequency, type: i32, access: ro, unit: 0.01 Hz }
  "20F9": { code: "249", name: Active data set, access: ro }
  "20FA": { code: "250", name: Digital inputs, access: ro }
  "2104": { code: "260", name: Current error, access: ro }
  "210E": { code: "270", name: Warnings, access: ro }
  "211A": { code: "282", name: Reference bus frequency, type: i32, access: ro, unit: 0.01 Hz }
  "211B": { code: "283", name: Reference ramp frequency, type: i32, access: ro, unit: 0.01 Hz }
  "2172": { code: "370", name: Rated voltage, unit: 0.1 V, default: 4000, low: 600, high: 8000, data_sets: four, config: true, assumed: all but the number }
  "2174": { code: "372", name: Rated speed, unit: 1 rpm, default: 1460, low: 96, high: 60000, data_sets: four, config: true, assumed: "default, limits, lock in operation" }
  "2175": { code: "373", name: Number of pole pairs, default: 2, low: 1, high: 24, data_sets: four, config: true, assumed: "default, lock in operation" }
  "2181": { code: "385", name: CAN baud rate, choices: bit rates, default: 6, data_sets: one, assumed: takes effect at the next power-on }
  "2183": { code: "387", name: CAN node number, default: 0, commissioned: node, high: 127, data_sets: one }
  "2184": { code: "388", name: CAN error behaviour, choices: reactions, default: 1, data_sets: one, assumed: default }
  "2188": { code: "392", name: State transition 5, choices: transition 5, default: 2, data_sets: one }
  "2197": { code: "407", name: Warning limit Tk, type: i16, unit: 1 K, default: -5, low: -25, high: 0, data_sets: one, assumed: "default, limits, unit" }
  "219C": { code: "412", name: Local/Remote, choices: control, default: 44, commissioned: 1, low: 0, high: 44, data_sets: four }
  "219E": { code: "414", name: Data set selection, default: 0, high: 4, data_sets: one }
  "21A2": { code: "418", name: Minimum frequency, type: i32, unit: 0.01 Hz, default: 0, low: 0, high: 99999, data_sets: four, assumed: "default, limits" }
  "21A3": { code: "419", name: Maximum frequency, type: i32, unit: 0.01 Hz, default: 5000, low: 0, high: 99999, data_sets: four, assumed: "default, limits" }
  "21A4": { code: "420", name: Acceleration clockwise, type: i32, unit: 0.01 Hz/s, default: 500, low: 1, high: 99999, data_sets: four, assumed: default }
  "21A5": { code: "421", name: Deceleration clockwise, type: i32, unit: 0.01 Hz/s, default: 500, low: 1, high: 99999, data_sets: four, assumed: default }
  "21A6": { code: "422", name: Acceleration anticlockwise, type: i32, unit: 0.01 Hz/s, default: -1, low: -1, high: 99999, data_sets: four, assumed: "default; 0 and -1 follow 420" }
  "21A7": { code: "423", name: Deceleration anticlockwise, type: i32, unit: 0.01 Hz/s, default: -1, low: -1, high: 99999, data_sets: four, assumed: "default; 0 and -1 follow 421" }
  "21A8": { code: "424", name: Emergency stop clockwise, type: i32, unit: 0.01 Hz/s, default: 500, low: 1, high: 999999, data_sets: four, assumed: default }
  "21A9": { code: "425", name: Emergency stop anticlockwise, type: i32, unit: 0.01 Hz/s, default: 500, low: 1, high: 999999, data_sets: four, assumed: default }
  "21B2": { code: "434", name: Ramp set-point, choices: ramp sources, default: 3, data_sets: four }
  "21E0": { code: "480", name: Fixed frequency 1, type: i32, unit: 0.01 Hz, default: 0, low: -99999, high: 99999, data_sets: four, assumed: "default, limits" }
  "2225": { code: "549", name: Maximum control deviation, unit: 0.01 %, default: 500, low: 1, high: 2000, data_sets: four, assumed: "default; a share of 419" }
  "2278": { code: "632", name: Braking time, unit: 0.1 s, default: 100, high: 2000, data_sets: four, assumed: "default, limits, unit" }
  "227D": { code: "637", name: Switch-off threshold, unit: 0.1 %, default: 10, high: 1000, data_sets: four, assumed: default }
  "227E": { code: "638", name: Holding time, unit: 0.1 s, default: 10, high: 2000, data_sets: four, assumed: default }

  "6007": { name: Abort connection option code, same_as: "2184", type: u8 }
  "603F": { name: Error code, type: i16, access: ro }
  "6040": { name: Control word, pdo: rx, volatile: true }
  "6041": { name: Status word, access: ro, pdo: tx }
  "6042": { name: Target velocity, type: i16, unit: 1 rpm, pdo: rx, volatile: true }
  "6043": { name: Target velocity demand, type: i16, unit: 1 rpm, access: ro }
  "6044": { name: Control effort, type: i16, unit: 1 rpm, access: ro, pdo: tx }
  "6046:01": { name: Velocity min amount, type: u32, unit: 1 rpm, default: 0, high: 32767, volatile: true }
  "6046:02": { name: Velocity max amount, type: u32, unit: 1 rpm, default: 1500, high: 32767, assumed: default }
  "6048:01": { name: Acceleration delta speed, type: u32, unit: 1 rpm, default: 150, low: 1, high: 65536, assumed: "default, kept in the EEPROM" }
  "6048:02": { name: Acceleration delta time, unit: 1 s, default: 1, low: 1 }
  "6049:01": { name: Deceleration delta speed, type: u32, unit: 1 rpm, default: 150, low: 1, high: 65536, assumed: "default, kept in the EEPROM" }
  "6049:02": { name: Deceleration delta time, unit: 1 s, default: 1, low: 1 }
  "604D": { name: Pole number, type: i8, default: 4, low: 2, high: 48, config: true, assumed: "default, odd numbers refused, lock in operation" }
  "6060": { name: Modes of operation, type: i8, default: 2 }
  "6061": { name: Modes of operation display, type: i8, access: ro, default: 2 }

# A group stands for every code that starts so, such as F0102. Any other code sends 0x1000.
faults:
  F01: { text: Inverter overloaded, emcy: 0x2310, register: 0x03, number: 0x0100, group: true }
  F02: { text: Case temperature, emcy: 0x4210, register: 0x09, number: 0x0200, group: true }
  F03: { text: Inside temperature, emcy: 0x4110, register: 0x09, number: 0x0300, group: true }
  F04: { text: Motor temperature or its sensor, emcy: 0x4310, register: 0x09, number: 0x0400, group: true }
  F05: { text: Motor phase current, emcy: 0x2340, register: 0x03, number: 0x0500, group: true }
  F07: { text: DC link voltage, emcy: 0x3210, register: 0x05, number: 0x0700, group: true }
  F08: { text: Electronics voltage, emcy: 0x5111, register: 0x05, number: 0x0800, group: true }
  F13: { text: Earth fault at the output, emcy: 0x2330, register: 0x03, number: 0x1300, group: true }
  F2021: { text: CAN bus-off, emcy: 0x1000, register: 0x11, number: 0x2021 }
  F2022: { text: CAN guarding failure, emcy: 0x1000, register: 0x11, number: 0x2022 }
  F2025: { text: CAN error state, emcy: 0x1000, register: 0x11, number: 0x2025 }
  F23: { text: CAN heartbeat failure, emcy: 0x1000, register: 0x11, number: 0x2300, group: true }

left_out:
  # The manual lists only what concerns the bus.
  parameters: { assumed: "? ?? ???" }
  faults: { assumed: "F??" }
