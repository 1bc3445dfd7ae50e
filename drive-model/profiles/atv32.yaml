version: 1
name: atv32
title: Schneider Electric Altivar 32
source: Altivar 32 CANopen communication manual S1A28699

canopen:
  boot_time: 500ms
  reset_node_time: 50ms
  reset_communication_time: 10ms
  node_id: AdCO
  bitrate: bdCO
  on_error: no_change
  sdo:
    block: false
    timeout: 0s
    aborts:
      0x06010001: 0x06010000
      0x06040043: 0x06090030
      0x06070012: 0x06010000
      0x06070013: 0x06010000
      0x06090032: 0x06090030
      0x08000020: 0x08000000
      0x08000022: 0x06010000
  pdo: { remote: false, change_needs_disabled: false, entry_needs_zero_count: false, extended_ids: false }
  emcy:
    heartbeat: 0x8100
    guarding: 0x8100
    overrun: 0
    passive: 0
    bus_off: 0
    pdo_too_short: 0
    register: 1
    empty_history_reads_zero: true
  diagnostics: { nmt_state: nMtS, received_pdos: nbrP, transmitted_pdos: nbtP, receive_errors: rEC1, transmit_errors: tEC1 }

application:
  inverter:
    nmt_trips_only_running: true
    monitoring_trip_needs_nmt_reset: true
    error_code_outlives_fault: false
    contactor_time: 100ms

promises:
  stops_on_loss: { parameter: [COL], values: [1, 6, 7, 8] }
  reports_transitions: true

control:
  # Each output of the communication scanner can be set up to write the control word.
  control_words: [CMD, nC1, nC2, nC3, nC4, nC5, nC6, nC7, nC8]
  io_profile: { parameter: CHCF, values: [IO], cia402_values: [SIM, SEP] }

charts:
  speed: { references: [LFRD], actuals: [RFRD] }
  frequency: { references: [LFR], actuals: [RFR, FRH] }

hazards:
  # SCS, FCS and CMI, which the model lacks: they save a configuration or restore the factory's.
  non_volatile: ["2032:02", "2032:03", "2037:05"]
  may_enable: [CHCF, Fr1, Fr2, rFC, Cd1, Cd2, CCS, FLO, tCt, rrS, nSt, FSt, nC1, nC2, nC3, nC4, nC5, nC6, nC7, nC8]

facts:
  boot: { assumed: "Boot-up comes 500 ms after power-on, 50 ms after a node reset and 10 ms after a communication reset." }
  response time: { assumed: "Frames are acted on and answered at once." }
  bit rates: { assumed: "On a bus at a rate that bdCO does not offer the model still communicates; the real drive cannot." }
  monitored channel: { documented: "A loss of communication counts only once the network has written a command or a reference that the drive uses." }
  enabled channel: { documented: "The drive starts only once the network has written the command and the reference, and again after an alarm or forced local." }
  causes of loss: { documented: "Bus-off, guarding, overrun, heartbeat and NMT commands that take a service away; ErCO shows 1 to 5." }
  reactions: { documented: "COL chooses among four stops with the fault COF, and four reactions without a fault." }
  NMT trip: { documented: "An NMT command counts as a loss only while the drive runs." }
  reset after heartbeat: { documented: "A heartbeat or guarding fault needs a return to NMT initialisation before it can be reset." }
  heartbeat emergency: { documented: "A heartbeat or guarding event sends an emergency even if the drive does not trip." }
  its code: { assumed: "That emergency has the code of COF, 0x8100." }
  ErCO: { documented: "ErCO returns to 0 when the fault has gone." }
  NMT state after a loss: { assumed: "A lost heartbeat, a guarding error or bus-off leaves the NMT state as it is." }
  brief losses: { assumed: "An overrun or an NMT command lasts as a loss until the network next writes a command or a reference." }
  bus-off: { assumed: "The controller recovers by itself, and the emergency follows." }
  node reset: { assumed: "A node reset reloads the stored parameters and clears the control word, but not a fault." }
  abort codes: { documented: "Only the eleven abort codes of the manual are sent." }
  other refusals: { assumed: "A wrong length, or a configuration parameter while running, gives 0x06010000; a value too low 0x06090030; a wrong store signature 0x08000000." }
  SDO: { assumed: "There is no block transfer, and the server never times out." }
  PDO types: { documented: "Types 0, 1 to 240 and 255 work; PDO3 has a fixed mapping." }
  PDO rules: { assumed: "254 acts as 255, remote requests are ignored, a PDO can be remapped while enabled, and a short one is dropped with no emergency." }
  motor: { assumed: "The motor has no slip and no inertia, so a freewheel stop shows speed 0 at once." }
  torque and current: { assumed: "Torque is the load input; current is nCr times the torque, and at least 40 % of nCr while turning." }
  fast stop: { assumed: "A fast stop, and so a quick stop, takes dEC divided by dCF." }
  DC injection: { assumed: "DC injection brakes from the rated speed to rest in tdC." }
  stop inputs: { assumed: "Freewheel stop acts at 0; fast stop at 0 on a terminal or in the I/O profile, and at 1 in a CiA 402 word; DC injection at 1." }
  supply: { assumed: "The control section has its own supply unless `supply` says otherwise, and a line contactor takes 100 ms." }
  mains loss: { assumed: "Losing the mains while running trips USF." }
  faults: { documented: "Each fault sends the emergency code of the manual's table, once." }
  fault numbers: { assumed: "The numbers in LFT are not in the manual." }
  fault reset: { assumed: "Every fault freewheels the motor, except COF, and can be reset once its cause has gone." }

choices:
  switch: { nO: 0, YES: 1 }
  profile: { SIM: 1, SEP: 2, IO: 3 }
  reference: { nO: 0, AI1..AI3: 1, LCC: 163, Mdb: 164, CAn: 167, nEt: 169, AIU1: 183, AIV1: 183 }
  local_reference: { nO: 0, AI1..AI3: 1, LCC: 163 }
  command: { tEr: 1, LCC: 3, Mdb: 10, CAn: 20, nEt: 30 }
  signal: { nO: 0, LI1..LI6: 129, Cd00..Cd15: 160, C100..C115: 176, C200..C215: 192, C300..C315: 208 }
  forward: { LI1: 129, Cd00: 160 }
  reference_switch: { Fr1: 96, Fr2: 97, LI1..LI6: 129, C100..C115: 176, C200..C215: 192, C300..C315: 208 }
  reference_1b_switch: { Fr1: 96, Fr1b: 100, LI1..LI6: 129, C100..C115: 176, C200..C215: 192, C300..C315: 208 }
  command_switch: { Cd1: 98, Cd2: 99, LI1..LI6: 129, C100..C115: 176, C200..C215: 192, C300..C315: 208 }
  two_wire: { LEL: 0, trn: 1 }
  stop: { rMP: 0, FSt: 1, nSt: 2, dCI: 3 }
  reaction: { nO: 0, YES: 1, Stt: 2, LFF: 4, rLS: 5, rMP: 6, FSt: 7, dCI: 8 }
  quick_stop: { FSt2: 2, FSt6: 6 }
  disable: { nSt: 0, rMP: 1 }
  mode: { velocity: 2 }
  increment: { "0.01": 0, "0.1": 1, "1": 2 }
  relay: { nO: 0, LO1: 129, r2: 146 }
  bitrate: { 50: 38, 125: 52, 250: 60, 500: 68, 1000: 76, 50k: 38, 125k: 52, 250k: 60, 500k: 68, 1M: 76 }
  nmt: { boot: 0, stopped: 4, operational: 5, pre_operational: 127 }
  supply: { line: 0, separate: 1, contactor: 2 }

pdos:
  rpdo1: { cob_id: 0x00000200, entries: 4, map: [0x60400010, 0x60420010] }
  rpdo2: { cob_id: 0x80000300, entries: 4 }
  rpdo3: { cob_id: 0x80000400, entries: 4, fixed: true, map: [0x20613E10, 0x20613F10, 0x20614010, 0x20614110] }
  tpdo1: { cob_id: 0x00000180, entries: 4, inhibit: 300, reserved: true, event_timer: 1000, map: [0x60410010, 0x60440010] }
  tpdo2: { cob_id: 0x80000280, entries: 4, inhibit: 300, reserved: true, event_timer: 1000 }
  tpdo3: { cob_id: 0x80000380, entries: 4, inhibit: 300, reserved: true, event_timer: 1000, fixed: true, map: [0x20612A10, 0x20612B10, 0x20612C10, 0x20612D10] }

groups:
  "1003": Error history
  "1010": Store parameters
  "1011": Restore default parameters
  "1016": Consumer heartbeat times
  "1018": Identity
  "1200": SDO server
  "6046": Velocity limits
  "6048": Velocity acceleration
  "6049": Velocity deceleration
  "604B": Set-point factor

objects:
  "1000": { name: Device type, type: u32, access: ro, default: 0x00410192 }
  "1001": { name: Error register, type: u8, access: ro, default: 0 }
  "1003:00": { name: Number of errors, type: u8, default: 0, volatile: true, assumed: "type, default" }
  "1003:01": { name: Latest error, type: u32, access: ro, default: 0 }
  "1005": { name: SYNC COB-ID, type: u32, default: 0x80 }
  "1008": { name: Device name, type: string, access: ro, default: ATV32XXX }
  "100C": { name: Guard time, unit: 1 ms, default: 0 }
  "100D": { name: Life time factor, type: u8, default: 0 }
  "1010:01": { name: Save all parameters, type: u32, default: 0 }
  "1010:02": { name: Save communication parameters, type: u32, default: 0 }
  "1011:01": { name: Restore all parameters, type: u32, default: 0 }
  "1011:02": { name: Restore communication parameters, type: u32, default: 0 }
  "1014": { name: Emergency COB-ID, type: u32, access: ro, default: node + 0x80 }
  "1016:01": { name: Consumer heartbeat time, type: u32, default: 0 }
  "1017": { name: Producer heartbeat time, unit: 1 ms, default: 0 }
  "1018:01": { name: Vendor id, type: u32, access: ro, default: 0x0200005A, assumed: "existence, default" }
  "1018:02": { name: Product code, type: u32, access: ro, default: 32, assumed: "existence, default" }
  "1018:03": { name: Revision number, type: u32, access: ro, default: 0x00010903, assumed: existence }
  "1200:01": { name: SDO request COB-ID, type: u32, access: ro, default: node + 0x600 }
  "1200:02": { name: SDO response COB-ID, type: u32, access: ro, default: node + 0x580 }

  # CiA 402
  "603F": { code: ERRD, name: Error code, access: ro, default: 0, pdo: yes }
  "6040": { code: CMD, name: Control word, default: 0, pdo: yes, volatile: true }
  "6041": { code: ETA, name: Status word, access: ro, pdo: yes }
  "6042": { code: LFRD, name: Speed target, type: i16, unit: 1 rpm, default: 0, pdo: yes, volatile: true }
  "6043": { code: FROD, name: Speed after the ramp, type: i16, unit: 1 rpm, access: ro, pdo: yes }
  "6044": { code: RFRD, name: Output speed, type: i16, unit: 1 rpm, access: ro, pdo: yes }
  "6046:01": { code: SMIL, name: Minimum velocity, type: u32, unit: 1 rpm, default: 0, high: 32767, assumed: "default, limits" }
  "6046:02": { code: SMAL, name: Maximum velocity, type: u32, unit: 1 rpm, default: 1500, high: 32767, assumed: "default, limits" }
  "6048:01": { code: SPAL, name: Acceleration delta speed, type: u32, unit: 1 rpm, default: 1500, low: 1, high: 10000000, assumed: "default, limits" }
  "6048:02": { code: SPAT, name: Acceleration delta time, unit: 1 s, default: 3, low: 1, assumed: "default, limits" }
  "6049:01": { code: SPDL, name: Deceleration delta speed, type: u32, unit: 1 rpm, default: 1500, low: 1, high: 10000000, assumed: "default, limits" }
  "6049:02": { code: SPDT, name: Deceleration delta time, unit: 1 s, default: 3, low: 1, assumed: "default, limits" }
  "604B:01": { code: SPFN, name: Set-point factor numerator, type: i16, default: 1, assumed: default }
  "604B:02": { code: SPFD, name: Set-point factor denominator, type: i16, default: 1, assumed: default }
  "605A": { code: QSTD, name: Quick stop option, type: i16, choices: quick_stop, default: FSt2, assumed: default }
  "605C": { code: DOTD, name: Disable operation option, type: i16, choices: disable, default: rMP, assumed: default }
  "6060": { name: Mode of operation, type: i8, choices: mode, default: velocity, assumed: access }
  "6061": { name: Mode of operation display, type: i8, access: ro, default: 2 }
  "6077": { code: OTR, name: Motor torque, type: i16, unit: 0.1 %, access: ro, pdo: yes }
  "6071": { code: LTR, name: Torque target, type: i16, unit: 0.1 %, default: 0, pdo: yes, volatile: true, assumed: address }
  "6502": { name: Supported drive modes, type: u32, access: ro, default: 2, assumed: default }

  # Second addresses of the CiA 402 objects
  "2002:02": { same_as: "6041" }
  "2037:02": { same_as: "6040" }
  "2038:02": { code: CMDD, name: CiA 402 control word, same_as: "6040", assumed: address }
  "2038:03": { same_as: "6042" }
  "2038:04": { code: ETAD, name: CiA 402 status word, same_as: "6041", assumed: address }
  "2038:05": { same_as: "6044" }
  "2038:07": { same_as: "603F" }
  "2002:06": { same_as: "6077" }
  "2038:2A": { same_as: "6043", assumed: address }
  "2038:34": { type: u16, pdo: yes, same_as: "605A", assumed: address }
  "2038:35": { type: u16, pdo: yes, same_as: "605C", assumed: address }

  # References and measurements
  "2037:03": { code: LFR, name: Frequency target, type: i16, unit: 0.1 Hz, default: 0, pdo: yes, volatile: true, assumed: address }
  "2016:52": { code: AIV1, name: Virtual analog input, type: i16, unit: 0.1 %, default: 0, low: 0, high: 1000, pdo: yes, assumed: "address, unit" }
  "2002:03": { code: RFR, name: Output frequency, type: i16, unit: 0.1 Hz, access: ro, pdo: yes, assumed: address }
  "2002:04": { code: FRH, name: Frequency reference, type: i16, unit: 0.1 Hz, access: ro, pdo: yes, assumed: address }
  "2038:06": { code: FRHD, name: Speed reference, type: i16, unit: 1 rpm, access: ro, pdo: yes, assumed: address }
  "2002:05": { code: LCR, name: Motor current, unit: 0.1 A, access: ro, pdo: yes }
  "2002:0C": { code: OPR, name: Motor power, type: i16, unit: 1 %, access: ro, pdo: yes }
  "2016:03": { code: IL1R, name: Logic inputs, access: ro, pdo: yes, assumed: address }
  "2029:16": { code: LFT, name: Last fault, access: ro, pdo: yes, assumed: numbers of the faults }

  # Ramps, limits and motor
  "203C:02": { code: ACC, name: Acceleration time, unit: 0.1 s, default: 30, low: 1, high: 9999, pdo: yes, assumed: "default, limits" }
  "203C:03": { code: dEC, name: Deceleration time, unit: 0.1 s, default: 30, low: 1, high: 9999, pdo: yes, assumed: "default, limits" }
  "203C:15": { code: Inr, name: Ramp increment, choices: increment, default: "0.1", pdo: yes, assumed: "address, default, numbers of the choices" }
  "2001:05": { code: HSP, name: High speed, unit: 0.1 Hz, default: 500, low: 0, high: 5990, pdo: yes, assumed: "address, default, limits" }
  "2001:06": { code: LSP, name: Low speed, unit: 0.1 Hz, default: 0, low: 0, high: 5990, pdo: yes, assumed: "address, default, limits" }
  "2042:02": { code: UnS, name: Rated motor voltage, unit: 1 V, default: 400, low: 100, high: 600, config: true, pdo: yes, assumed: "address, default, limits" }
  "2042:03": { code: FrS, name: Rated motor frequency, unit: 0.1 Hz, default: 500, low: 100, high: 5990, config: true, pdo: yes, assumed: "address, default, limits" }
  "2042:04": { code: nCr, name: Rated motor current, unit: 0.1 A, default: 48, low: 1, high: 10000, config: true, pdo: yes, assumed: "address, default, limits" }
  "2042:05": { code: nSP, name: Rated motor speed, unit: 1 rpm, default: 1420, low: 1, high: 65535, config: true, pdo: yes, assumed: "address, default, limits" }
  "2042:17": { code: ItH, name: Motor thermal current, unit: 0.1 A, default: 48, low: 1, high: 10000, pdo: yes, assumed: "address, default, limits" }

  # Channels
  "2036:02": { code: CHCF, name: Profile, choices: profile, default: SIM, config: true, pdo: yes, assumed: "address, numbers of the choices" }
  "2036:0E": { code: Fr1, name: Reference 1 channel, choices: reference, default: AI1, commissioned: CAn, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:0F": { code: Fr2, name: Reference 2 channel, choices: reference, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:10": { code: Fr1b, name: Reference 1B channel, choices: reference, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:0C": { code: rFC, name: Reference 2 switching, choices: reference_switch, default: Fr1, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:0D": { code: rCb, name: Reference 1B switching, choices: reference_1b_switch, default: Fr1, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:18": { code: Cd1, name: Command channel 1, choices: command, default: tEr, commissioned: CAn, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:19": { code: Cd2, name: Command channel 2, choices: command, default: Mdb, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:16": { code: CCS, name: Command switching, choices: command_switch, default: Cd1, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:20": { code: FLO, name: Forced local assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:21": { code: FLOC, name: Forced local reference, choices: local_reference, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2036:22": { code: FLOt, name: Forced local time-out, unit: 0.1 s, default: 100, low: 1, high: 300, pdo: yes, assumed: "address, default, limits" }
  "2001:09": { code: rIn, name: Reverse inhibition, choices: switch, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2051:03": { code: tCt, name: Two-wire type, choices: two_wire, default: trn, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2051:05": { code: Frd, name: Forward assignment, choices: forward, default: LI1, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2051:06": { code: rrS, name: Reverse assignment, choices: signal, default: LI2, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }

  # Stops, faults and supply
  "2052:02": { code: Stt, name: Type of stop, choices: stop, default: rMP, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2052:03": { code: nSt, name: Freewheel stop assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2052:04": { code: dCI, name: DC injection assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2052:05": { code: FSt, name: Fast stop assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2052:0C": { code: tdC, name: DC injection time, unit: 0.1 s, default: 5, low: 1, high: 300, pdo: yes, assumed: "address, default, limits" }
  "2052:1F": { code: dCF, name: Fast stop ramp divider, default: 4, low: 0, high: 10, pdo: yes, assumed: "address, default, limits" }
  "2028:0C": { code: COL, name: CANopen fault management, choices: reaction, default: YES, config: true, pdo: yes, assumed: "address, numbers of the choices" }
  "2028:10": { code: CLL, name: Network card fault management, choices: reaction, default: YES, config: true, pdo: yes, assumed: "address, numbers of the choices" }
  "2028:51": { code: LFF, name: Fallback speed, unit: 0.1 Hz, default: 0, low: 0, high: 5990, pdo: yes, assumed: "address, default, limits" }
  "2029:19": { code: rSF, name: Fault reset assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "2029:20": { code: EtF, name: External fault assignment, choices: signal, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "206A:03": { code: LLC, name: Line contactor assignment, choices: relay, default: nO, config: true, pdo: yes, assumed: "address, default, numbers of the choices" }
  "206A:04": { code: LCt, name: Mains time-out, unit: 1 s, default: 5, low: 1, high: 999, pdo: yes, assumed: "address, default, limits" }

  # CANopen port
  "201E:34": { code: AdCO, name: CANopen address, default: 0, low: 0, high: 127, config: true, pdo: yes, assumed: address }
  "201E:36": { code: bdCO, name: CANopen bit rate, choices: bitrate, default: 250, config: true, pdo: yes, assumed: "address, numbers of the choices" }
  "201E:39": { code: ErCO, name: CANopen error code, access: ro, pdo: yes }
  "201E:3A": { code: nMtS, name: CANopen NMT state, choices: nmt, access: ro, pdo: yes, assumed: numbers of the choices }
  "201E:3B": { code: tEC1, name: Transmit error counter, access: ro, pdo: yes }
  "201E:3C": { code: rEC1, name: Receive error counter, access: ro, pdo: yes }
  "2064:47": { code: nbtP, name: Transmitted PDOs, access: ro, pdo: yes, assumed: address }
  "2064:48": { code: nbrP, name: Received PDOs, access: ro, pdo: yes, assumed: address }

  # Communication scanner: each word stands for the parameter at a Modbus address
  "2061:02": { code: nMA1, name: Scanner input 1 address, default: 3201, pdo: yes, assumed: "address, default" }
  "2061:03": { code: nMA2, name: Scanner input 2 address, default: 8604, pdo: yes, assumed: "address, default" }
  "2061:04": { code: nMA3, name: Scanner input 3 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:05": { code: nMA4, name: Scanner input 4 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:06": { code: nMA5, name: Scanner input 5 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:07": { code: nMA6, name: Scanner input 6 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:08": { code: nMA7, name: Scanner input 7 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:09": { code: nMA8, name: Scanner input 8 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:16": { code: nCA1, name: Scanner output 1 address, default: 8501, pdo: yes, assumed: "address, default" }
  "2061:17": { code: nCA2, name: Scanner output 2 address, default: 8602, pdo: yes, assumed: "address, default" }
  "2061:18": { code: nCA3, name: Scanner output 3 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:19": { code: nCA4, name: Scanner output 4 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:1A": { code: nCA5, name: Scanner output 5 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:1B": { code: nCA6, name: Scanner output 6 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:1C": { code: nCA7, name: Scanner output 7 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:1D": { code: nCA8, name: Scanner output 8 address, default: 0, pdo: yes, assumed: "address, default" }
  "2061:2A": { code: nM1, name: Scanner input 1, access: ro, pdo: yes }
  "2061:2B": { code: nM2, name: Scanner input 2, access: ro, pdo: yes }
  "2061:2C": { code: nM3, name: Scanner input 3, access: ro, pdo: yes }
  "2061:2D": { code: nM4, name: Scanner input 4, access: ro, pdo: yes }
  "2061:2E": { code: nM5, name: Scanner input 5, access: ro, pdo: yes, assumed: address }
  "2061:2F": { code: nM6, name: Scanner input 6, access: ro, pdo: yes, assumed: address }
  "2061:30": { code: nM7, name: Scanner input 7, access: ro, pdo: yes, assumed: address }
  "2061:31": { code: nM8, name: Scanner input 8, access: ro, pdo: yes, assumed: address }
  "2061:3E": { code: nC1, name: Scanner output 1, default: 0, pdo: yes, volatile: true }
  "2061:3F": { code: nC2, name: Scanner output 2, default: 0, pdo: yes, volatile: true }
  "2061:40": { code: nC3, name: Scanner output 3, default: 0, pdo: yes, volatile: true }
  "2061:41": { code: nC4, name: Scanner output 4, default: 0, pdo: yes, volatile: true }
  "2061:42": { code: nC5, name: Scanner output 5, default: 0, pdo: yes, volatile: true, assumed: address }
  "2061:43": { code: nC6, name: Scanner output 6, default: 0, pdo: yes, volatile: true, assumed: address }
  "2061:44": { code: nC7, name: Scanner output 7, default: 0, pdo: yes, volatile: true, assumed: address }
  "2061:45": { code: nC8, name: Scanner output 8, default: 0, pdo: yes, volatile: true, assumed: address }

settings:
  supply: { name: How the drive is supplied, choices: supply, default: separate, assumed: default }
  PSt: { name: STOP key priority, choices: switch, default: YES, assumed: default }

faults:
  CrF: { emcy: 0x1000, number: 10, text: precharge circuit }
  OLF: { emcy: 0x1000, number: 17, text: motor overload }
  SOF: { emcy: 0x1000, number: 24, text: overspeed }
  dCF: { emcy: 0x1000, number: 66, text: differential current }
  HdF: { emcy: 0x1000, number: 67, text: IGBT desaturation }
  InFE: { emcy: 0x1000, number: 69, text: processor failure }
  CSF: { emcy: 0x1000, number: 99, text: channel switching }
  ASF: { emcy: 0x1000, number: 105, text: angle error }
  SCF4: { emcy: 0x2230, number: 55, text: IGBT short circuit }
  OCF: { emcy: 0x2310, number: 9, text: overcurrent }
  OLC: { emcy: 0x2311, number: 101, text: process overload }
  SCF1: { emcy: 0x2320, number: 23, text: motor short circuit }
  SCF5: { emcy: 0x2320, number: 56, text: load short circuit }
  SCF3: { emcy: 0x2330, number: 32, text: short circuit to ground }
  OSF: { emcy: 0x3110, number: 19, text: mains overvoltage }
  USF: { emcy: 0x3120, number: 22, text: undervoltage }
  PHF: { emcy: 0x3130, number: 21, text: mains phase lost }
  ObF: { emcy: 0x3310, number: 18, text: overbraking }
  OPF1: { emcy: 0x3310, number: 20, text: one motor phase lost }
  OPF2: { emcy: 0x3310, number: 33, text: three motor phases lost }
  OHF: { emcy: 0x4210, number: 16, text: drive too hot }
  tJF: { emcy: 0x4210, number: 54, text: IGBT too hot }
  OtFL: { emcy: 0x4310, number: 50, text: motor too hot by its PTC }
  FCF1: { emcy: 0x5000, number: 58, text: output contactor stuck closed }
  FCF2: { emcy: 0x5000, number: 59, text: output contactor stays open }
  LCF: { emcy: 0x5000, number: 64, text: line contactor }
  InF9: { emcy: 0x5210, number: 51, text: current measurement }
  InFA: { emcy: 0x5210, number: 52, text: mains input circuit }
  InFb: { emcy: 0x5210, number: 53, text: temperature sensor }
  EEF1: { emcy: 0x5530, number: 2, text: control EEPROM }
  EEF2: { emcy: 0x5530, number: 30, text: power EEPROM }
  InF1: { emcy: 0x6100, number: 26, text: wrong rating }
  InF2: { emcy: 0x6100, number: 27, text: power board calibration }
  InF3: { emcy: 0x6100, number: 28, text: internal serial link }
  InF4: { emcy: 0x6100, number: 29, text: manufacturing data }
  HCF: { emcy: 0x6100, number: 73, text: cards not paired }
  CFF: { emcy: 0x6300, number: 3, text: incorrect configuration }
  CFI: { emcy: 0x6300, number: 4, text: invalid configuration }
  CFI2: { emcy: 0x6300, number: 77, text: bad configuration }
  InF6: { emcy: 0x7000, number: 68, text: option card }
  brF: { emcy: 0x7110, number: 41, text: brake feedback }
  PtFL: { emcy: 0x7300, number: 49, text: PTC probe on LI6 }
  LFF3: { emcy: 0x7300, number: 71, text: 4-20 mA lost on AI3 }
  SPF: { emcy: 0x7310, number: 11, text: speed feedback lost }
  FbE: { emcy: 0x7400, number: 108, text: function block error }
  FbES: { emcy: 0x7400, number: 109, text: function block stop }
  SLF1: { emcy: 0x7510, number: 5, text: Modbus communication }
  SLF3: { emcy: 0x7510, number: 45, text: keypad communication }
  ILF: { emcy: 0x7520, number: 6, text: link to the option card }
  CnF: { emcy: 0x7520, number: 7, text: network card communication }
  SLF2: { emcy: 0x7530, number: 42, text: PC communication }
  COF: { emcy: 0x8100, number: 34, text: CANopen communication }
  EPF1: { emcy: 0x9000, number: 8, text: external fault by input or bit }
  EPF2: { emcy: 0x9000, number: 38, text: external fault by network }
  tnF: { emcy: 0xFF00, number: 25, text: auto-tuning }
  bLF: { emcy: 0xFF01, number: 35, text: brake control }
  SSF: { emcy: 0xFF02, number: 44, text: torque or current limit }
  ULF: { emcy: 0xFF03, number: 100, text: process underload }
  SAFF: { emcy: 0xFF03, number: 107, text: safety function }
  dLF: { emcy: 0xFF80, number: 76, text: load variation }

left_out:
  parameters:
    documented: >-
      AI1C AI2C AI3C AIV2 AO1C AO1R CMD1 CMD2 CMD3 CMI CMI1 CMI2 CMI3 dA2 dA3 ETI IL1I LFR1 LFR2 LFR3 LFRD1 LFRD2
      LFRD3 LRS1 LRS2 LRS3 LRS4 LRS5 LRS6 LRS7 LRS8 M001 M002 M003 M004 M005 M006 M007 M008 MFr MFr1 MFr2 MFr3 OL1R
      PIr1 PIr2 PIr3 PISP RP21 RP22 THD THR1 THR2 THR3 tUn ULN UOP
    # The codes in the EDS of its successor, the Altivar 320.
    assumed: >-
      AC2 AD?? ADC ADD ADRC AI1A AI1E AI1F AI1I AI1L AI1R AI1S AI1T AI2A AI2E AI2F AI2I AI2L AI2R AI2S AI2T AI3A
      AI3E AI3F AI3I AI3L AI3R AI3S AI3T AIC2 AMOC AO1 AO1F AO1I AO1T AOF1 AOH1 AOL1 AP?? APH ASH1 ASL1 ASOD AST ATR
      AUT AV1A AV2A BCI BDR BDRU BED BEN BET BFR BIP BIR BLC BMP BNS BNV BNVD BOA BOO BRA BRH BRR BRT BSP BST BTPI
      BTUA BTUC BVER C1CT C1HV C1SB C1SC C1SV C2CT C2HV C2SB C2SC C2SV C3SB C3SC C3SV C?N? C?P? CCC CCFG CFG CFPS
      CGTY CHA1 CHA2 CHM CIC CIDS CIEN CIO2 CIOA CL2 CLI CLO CLS CMDA CMP? CNF CNF1 CNF2 CNFS CO1C CO1G COD COD2 COF
      COP COR COS CP1 CP2 CPN? CPNA CPNB CPNC CPND CPNE CPNF CPNG CPNH CRC CRC2 CRH3 CRL3 CRP? CRTF CSB CSN? CTD CTT
      CTV CTVD DAF DAL DANF DAR DAS DBS DCCC DCCM DCFF DE2 DF? DLB DLD DLR DMN DO1 DO1D DO1H DO1S DP? DPMA DSF DSI
      DSP DTF EBHT EBO EBOT ECAA ECSA ECSS EN? EN?? ENS ENU EP? EPL F2D F? FAB FANF FBCD FBDF FBFT FBRM FBSM FBST
      FCS FDSP FDT FFH FFM FFT FJOG FLI FLR FLU FMAX FMX FN? FNB FPI FPR1 FPR2 FPS1 FPS2 FQA FQC FQF FQL FQS FQT
      FRHT FRI FRO FROT FRSS FRT FRY FTD FTK FTO FTU FUSP GA?? GDLA GDLS GLB GLLD GLSD HFI HIR HMIS HRFC HS? HSC HSO
      HSP2 HSP3 HSP4 HSU HUN? I2TA I2TI I2TM I2TT IA?? IBR IBRA IDA IDAI IDC IDC2 IL?? ILF1 ILR IMAX INF6 INH INT
      INTP INV IP? IPL IRD JDC JF2 JF3 JFH JGF JGT JOG JPF KEY L?A L?D LA1A LA1D LA2A LA2D LA?? LAC LANF LBA LBC
      LBC1 LBC2 LBC3 LBF LC2 LCP? LDS LDSI LES LET LFA LFAI LFD1 LFD2 LFD3 LFL3 LFRA LFRL LIDT LIRT LO1 LO1D LO1F
      LO1H LO1S LOC LP1 LP2 LQS LQSI LUL LUN M1CT M1EC M3CT M3EC MA2 MA3 MACD MCMD MCR MMF MMFQ MPC MPTS MSTP MTM
      NCRS NCV NCVI NLS NPR NRD NRP1 NRP2 NRP3 NSPS NTID NTJ NTP1 NTP2 NTP3 O1CA O1CB O1CC O1CD O1CE O1CF O1CG O1CT
      O1HV O1SB O1SC O1SV O?C? O?I? O?N? OCA? OCC OCMD ODL ODT OETA OHL OL1I OLL OMA? OPL OPL1 OSP OTP? OTRN PAH PAL
      PAN? PAS PAU PCN? PCNA PCNB PCNC PCND PCNE PCNF PCNG PCNH PDI PEC PER PES PFI PFL PFR PFRC PFRI PGI PHS PHSI
      PIA PIC PIF PIF1 PIF2 PIFR PII PIL PIM PIP1 PIP2 PIRA PIS PMV PN0 PN1 PN2 POH POL PPI PPII PPN PPNS PR2 PR4
      PRC PRCD PRFL PRP PRST PRT PS16 PS2 PS2K PS4 PS8 PSR PTCI PTCL PTH PUC PWDS PWRM QSH QSL R1 R1D R1F R1H R1S R2
      R2D R2F R2H R2S RASI RCA RDAE RDG RFLT RFP? RFRI RFRQ RIG RMUD RP RP2 RP3 RP4 RP?? RPA RPC RPE RPF RPG RPI RPO
      RPR RPS RPT RSA RSAI RSAS RSD RSL RSTL RTH RTHI RTP? RTR RUN S??? SA2 SA3 SAF SAF1 SAF2 SAI1 SAI2 SAI3 SAL
      SAO1 SAR SAT SCL SCL3 SCRC SCS SDC1 SDC2 SDD SDPW SDS SF?? SFC SFD SFE? SFFE SFP? SFR SFT SFTY SH2 SH4 SIR SIT
      SLC SLCR SLL SLP SLS1 SLS2 SLSA SLSP SLSS SLT SLTT SLWT SMAH SMIH SMLH SMLL SMLS SMOT SMS1 SMS2 SMSA SMSS SNC
      SOP SOPR SOTR SP? SP?? SPAH SPB SPD SPD1 SPD2 SPD3 SPDH SPF SPG SPGU SPM SPN SPWD SR?? SRA? SRB SRB? SRC? SRD?
      SRE? SRF? SRFR SRG? SRH? SRI? SRJ? SRK? SRL? SRP SS11 SS12 SS1A SS1S SSB SSRT SSRU SSS SSSL SSTT STD STFR STM
      STO STO1 STO2 STOA STOS STP STR STRT STUN SULN SVL TA? TAA TAC TAC2 TAFI TANF TAR TBE TBO TBR TBS TCC TDC1
      TDC2 TDI TDN TDP? TDS TFO TFR THA THP? THR THT TJP? TLA TLC TLD TLIG TLIM TLS TNL TOL TOS TP?? TQB TQS TRA
      TRAI TRC TRH TRL TSM TSY TTD TTD2 TTD3 TTH TTL TTO TTR TUL TUNU TUP TUS U? UDL UFR UIH1 UIH2 UIL1 UIL2 ULP?
      ULR ULT UNT UOH1 UOL1 UPL URES USB USI USL USP USPH USPL UST VAL VBR VCAI VCAL VDP VFD VFD0 VFD1 VFD2 VFDC VGP
      VMAX VSP1 VSP2 VSPE WR?
      AI?C AIV2 AO1C CMD? DA2 DA3 MFR PISP THD TUN ULN UOP
