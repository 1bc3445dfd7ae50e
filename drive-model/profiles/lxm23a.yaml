version: 1
name: lxm23a
title: Schneider Electric Lexium 23A servo drive, CANopen
source: LXM23A CANopen, Fieldbus protocol for servo drive, 0198441113938 V2.00

canopen:
  boot_time: 1s
  reset_node_time: 100ms
  node_id: P3-05
  bitrate: P3-01
  read_time: 1ms
  on_error: no_change
  sdo:
    block: false
    aborts:
      0x06070012: 0x06070010
      0x06070013: 0x06070010
      0x06090031: 0x06090030
      0x06090032: 0x06090030
      0x06010000: 0x08000022
  pdo:
    change_needs_disabled: false
    extended_ids: false
    ignores_high_id_bits: true
    sample_time: 1ms
    event_masks: [P3-18, P3-19, P3-20, P3-21]
    word_pairs: ["60C1:01"]
  emcy:
    overrun: 0
    passive: 0
    heartbeat: 0
    guarding: 0
    bus_off: 0
    pdo_too_short: 0
    sync_length: 0
    pdo_timeout: 0
    number_at: 3
    empty_history_reads_zero: true

application:
  servo:
    increments_per_turn: 1280000
    rated_rpm: 3000
    position_factor: true
    velocity_unit: tenth_rpm
    homing_speed_unit: rpm
    ramp_unit: ms_to_rated
    halt_ends_move: true
    reached_before_homing: false
    change_on_setpoint: false
    clears_targets: true
    limit_switch_bits: true
    internal_limit_bit: false
    split_interpolation_record: true
    sync: { shortest_period: 1ms, longest_period: 20ms }
    quick_stop_option: 6
    disable_operation_option: 0
    warning_time: 100ms
    history: [P4-00, P4-01, P4-02, P4-03, P4-04]
    persistent: [P3-01, P3-05]
    alarms:
      undervoltage: AL003
      overspeed: AL007
      following_error: AL009
      negative_limit_switch: AL014
      positive_limit_switch: AL015
      sdo_overrun: AL111
      pdo_overrun: AL112
      receive_overrun: AL112
      pdo_too_short: AL123
      pdo_value: AL124
      master_lost: AL180
      network_stopped: AL180
      error_passive: AL185
      bus_off: AL185
      positive_software_limit: AL283
      negative_software_limit: AL285
      sync_early: AL3E2
      sync_lost: AL3E3
      sync_period: AL3E5

promises:
  stops_on_loss: {}
  reports_transitions: true

hazards:
  # The manual marks two P-parameters as persistent and is silent on the rest, so all of them count.
  non_volatile: [2000..2FFF]

facts:
  units: { documented: "A turn has 1,280,000 pulses, scaled by 6093. Ramps are in ms between 0 and 3000 rpm, velocities in 0.1 rpm, 6081 in pulses/s and homing speeds in rpm." }
  quick stop: { documented: "The drive stays in Quick stop active, and Enable operation leads back (transition 16)." }
  targets: { documented: "60FF and 6071 go to zero on a change of mode, a quick stop and when the power stage goes off." }
  halt: { documented: "A halt ends a positioning move or a homing." }
  overrun: { documented: "Two SDO requests within 1 ms raise AL111, and two PDOs of one identifier AL112." }
  bus errors: { documented: "An error counter of 128 raises AL185, which only an NMT reset of the node or a power cycle clears." }
  interpolation: { documented: "A late SYNC is bridged with the last acceleration. None for two periods raises AL3E3." }
  store: { documented: "P3-01 and P3-05 are stored when written, and act at the next power-on. 1010:01 stores the rest." }
  warnings: { documented: "Status bit 7 stays for at least 100 ms." }
  read time: { assumed: "An SDO request or a PDO acts 1 ms after it arrives, or a PDO at an earlier SYNC. The frame that overruns is lost. A PDO may come 0.1 ms early." }
  boot time: { assumed: "1 s from power-on, and 100 ms from an NMT reset of the node." }
  motor: { assumed: "It follows its demand exactly up to 3000 rpm and 300 % torque, reaches 3000 rpm in 100 ms at the rated torque, and stops at once with the power stage off." }
  zero ramp: { assumed: "A ramp or slope of 0 ms counts as 1 ms." }
  following error: { assumed: "A lag beyond 6065 raises AL009. A window of 0 is off." }
  limits: { assumed: "Heading into a limit switch or a software limit trips the drive. After a fault reset it can move away." }
  homing: { assumed: "The methods are those of CiA 402. The axis returns to the home position, which then reads 607C." }
  cyclic synchronous position: { assumed: "As in CiA 402, with the SYNC alarms of interpolated position mode." }
  sync alarms: { assumed: "AL3E2 is a SYNC within half a period of the last. AL3E5 is a period outside 1 to 20 ms, or a 1006 that is neither 0 nor that period." }
  jog: { assumed: "Mode -1 is accepted and moves nothing." }
  nmt: { assumed: "The fault for an NMT stop or reset of the communication with the power stage on is AL180. No fault changes the NMT state." }
  bus-off: { assumed: "The controller rejoins the bus by itself. A full receive FIFO raises AL112." }
  emergency: { assumed: "Bytes 3 and 4 hold the alarm number. The error register has bit 4 for communication and bit 5 for motion." }
  pdo changes: { assumed: "A PDO can be changed while it is on." }
  event time: { assumed: "A moving value that triggers a PDO is looked at every millisecond." }

choices:
  bit rate: { 125k: 0, 250k: 1, 500k: 2, 1M: 4 }
  mode:
    jog: -1
    none: 0
    profile_position: 1
    profile_velocity: 3
    profile_torque: 4
    homing: 6
    interpolated_position: 7
    cyclic_synchronous_position: 8

groups:
  "1003": Pre-defined error field
  "1010": Store parameters
  "1016": Consumer heartbeat time
  "1018": Identity object
  "607D": Software position limit
  "6093": Position factor
  "6099": Homing speeds
  "60C1": Interpolation data record
  "60C2": Interpolation time period

pdos:
  rpdo1: { cob_id: 0x200, map: [0x60400010] }
  rpdo2: { cob_id: 0x80000300, map: [0x60400010, 0x607A0020] }
  rpdo3: { cob_id: 0x80000400, map: [0x60400010, 0x60FF0020] }
  rpdo4: { cob_id: 0x80000500 }
  tpdo1: { cob_id: 0x180, inhibit: 0, event_timer: 0, map: [0x60410010] }
  tpdo2: { cob_id: 0x80000280, inhibit: 0, event_timer: 0, map: [0x60410010, 0x60640020] }
  tpdo3: { cob_id: 0x80000380, inhibit: 0, event_timer: 0, map: [0x60410010, 0x606C0020] }
  tpdo4: { cob_id: 0x80000480, inhibit: 0, event_timer: 0 }

objects:
  "1000": { name: Device type, type: u32, access: ro, default: 0x04020192 }
  "1001": { name: Error register, type: u8, access: ro, pdo: tx }
  "1003:00": { name: Number of errors, type: u8, volatile: true }
  "1003:01": { name: Standard error field 1, type: u32, access: ro }
  "1003:02": { name: Standard error field 2, type: u32, access: ro }
  "1003:03": { name: Standard error field 3, type: u32, access: ro }
  "1003:04": { name: Standard error field 4, type: u32, access: ro }
  "1003:05": { name: Standard error field 5, type: u32, access: ro }
  "1005": { name: COB-ID SYNC, type: u32, default: 0x80 }
  "1006": { name: Communication cycle period, type: u32, unit: 1 us }
  "100C": { name: Guard time, unit: 1 ms }
  "100D": { name: Life time factor, type: u8 }
  "1010:01": { name: Save all parameters, type: u32, default: 1 }
  "1014": { name: COB-ID EMCY, type: u32, access: ro, default: node + 0x80 }
  "1016:01": { name: Consumer heartbeat time, type: u32 }
  "1017": { name: Producer heartbeat time, unit: 1 ms }
  "1018:01": { name: Vendor ID, type: u32, access: ro, default: 0x1DD }
  "1018:02": { name: Product code, type: u32, access: ro, default: 0x6000 }
  "1018:03": { name: Revision number, type: u32, access: ro, default: 0x02000001 }

  "212C": { code: P1-44, name: Electronic gear numerator, same_as: "6093:01", type: i32 }
  "212D": { code: P1-45, name: Electronic gear denominator, same_as: "6093:02", type: i32 }
  "2301": { code: P3-01, name: CANopen bit rate, choices: bit rate, default: 250k }
  "2305": { code: P3-05, name: CANopen address, default: 0, low: 0, high: 127 }
  "2309": { code: P3-09, name: SYNC adjustment, assumed: It is kept and does nothing. }
  "2312": { code: P3-18, name: PDO 1 event mask, default: 1, low: 0, high: 15 }
  "2313": { code: P3-19, name: PDO 2 event mask, default: 1, low: 0, high: 15, assumed: "The default, from the worked example." }
  "2314": { code: P3-20, name: PDO 3 event mask, default: 1, low: 0, high: 15, assumed: "The default, from the worked example." }
  "2315": { code: P3-21, name: PDO 4 event mask, default: 15, low: 0, high: 15, assumed: "The default, from the text on T_PDO4." }
  "2400": { code: P4-00, name: Fault record 1, access: ro }
  "2401": { code: P4-01, name: Fault record 2, access: ro }
  "2402": { code: P4-02, name: Fault record 3, access: ro }
  "2403": { code: P4-03, name: Fault record 4, access: ro }
  "2404": { code: P4-04, name: Fault record 5, access: ro }

  "603F": { name: Error code, access: ro, pdo: tx }
  "6040": { name: Controlword, pdo: rx, volatile: true }
  "6041": { name: Statusword, access: ro, pdo: tx }
  "605B": { name: Shutdown option code, type: i16, pdo: rx, low: -1, high: 0 }
  "605E": { name: Fault reaction option code, type: i16, pdo: rx, default: 2, low: 0, high: 2 }
  "6060": { name: Modes of operation, type: i8, pdo: rx, choices: mode, default: none }
  "6061": { name: Modes of operation display, type: i8, access: ro, pdo: tx }
  "6062": { name: Position demand value, type: i32, access: ro, pdo: tx, unit: pulse }
  "6063": { name: Position actual internal value, type: i32, access: ro, pdo: tx, unit: increment }
  "6064": { name: Position actual value, type: i32, access: ro, pdo: tx, unit: pulse }
  "6065": { name: Following error window, type: u32, pdo: rx, unit: pulse }
  "6067": { name: Position window, type: u32, pdo: rx, unit: pulse, assumed: "The default of 0, from the worked example." }
  "6068": { name: Position window time, pdo: rx, unit: 1 ms, assumed: The default of 0. }
  "606B": { name: Velocity demand value, type: i32, access: ro, pdo: tx, unit: 0.1 rpm }
  "606C": { name: Velocity actual value, type: i32, access: ro, pdo: tx, unit: 0.1 rpm }
  "606D": { name: Velocity window, pdo: rx, unit: 0.1 rpm, assumed: "The default of 0, from the worked example." }
  "606E": { name: Velocity window time, pdo: rx, unit: 1 ms, assumed: The default of 0. }
  "606F": { name: Velocity threshold, pdo: rx, unit: 0.1 rpm, assumed: The default of 0. }
  "6071": { name: Target torque, type: i16, pdo: rx, low: -3000, high: 3000, unit: 0.1 %, volatile: true }
  "6074": { name: Torque demand value, type: i16, access: ro, pdo: tx, unit: 0.1 % }
  "6075": { name: Motor rated current, type: u32, access: ro, pdo: tx, default: 2600, unit: 1 mA, assumed: A 400 W motor. }
  "6076": { name: Motor rated torque, type: u32, access: ro, pdo: tx, default: 1270, unit: 1 mNm, assumed: A 400 W motor. }
  "6077": { name: Torque actual value, type: i16, access: ro, pdo: tx, unit: 0.1 % }
  "6078": { name: Current actual value, type: i16, access: ro, pdo: tx, unit: 0.1 % }
  "607A": { name: Target position, type: i32, pdo: rx, unit: pulse, volatile: true }
  "607C": { name: Home offset, type: i32, pdo: rx, unit: pulse }
  "607D:01": { name: Min position limit, type: i32, pdo: rx, default: -2147483648, unit: pulse, assumed: "The default, from the ASDA-A2." }
  "607D:02": { name: Max position limit, type: i32, pdo: rx, default: 2147483647, unit: pulse, assumed: "The default, from the ASDA-A2." }
  "607F": { name: Max profile velocity, type: u32, pdo: rx, default: 30000, unit: 0.1 rpm, assumed: The unit and the default. }
  "6080": { name: Max motor speed, type: u32, pdo: rx, default: 3000, unit: 1 rpm, assumed: The unit and the default. }
  "6081": { name: Profile velocity, type: u32, pdo: rx, default: 10000, unit: pulse/s }
  "6083": { name: Profile acceleration, type: u32, pdo: rx, default: 200, low: 1, unit: 1 ms }
  "6084": { name: Profile deceleration, type: u32, pdo: rx, default: 200, low: 1, unit: 1 ms }
  "6085": { name: Quick stop deceleration, type: u32, pdo: rx, unit: 1 ms }
  "6086": { name: Motion profile type, type: i16, pdo: rx, low: 0, high: 0, assumed: Linear ramps only. }
  "6087": { name: Torque slope, type: u32, pdo: rx, unit: 1 ms }
  "6093:01": { name: Numerator, type: u32, pdo: rx, default: 1, low: 1, assumed: 0 is refused. }
  "6093:02": { name: Feed constant, type: u32, pdo: rx, default: 1, low: 1, assumed: 0 is refused. }
  "6098": { name: Homing method, type: i8, pdo: rx, low: 0, high: 35 }
  "6099:01": { name: Speed during search for switch, type: u32, pdo: rx, default: 100, low: 1, high: 2000, unit: 1 rpm }
  "6099:02": { name: Speed during search for zero, type: u32, pdo: rx, default: 20, low: 1, high: 500, unit: 1 rpm }
  "609A": { name: Homing acceleration, type: u32, pdo: rx, default: 100, unit: 1 ms }
  "60B0": { name: Position offset, type: i32, pdo: rx, unit: pulse, volatile: true }
  "60B1": { name: Velocity offset, type: i32, pdo: rx, volatile: true, assumed: It is kept and does nothing. }
  "60B2": { name: Torque offset, type: i16, pdo: rx, volatile: true, assumed: It is kept and does nothing. }
  "60C0": { name: Interpolation sub mode select, type: i16, pdo: rx, low: -1, high: 0 }
  "60C1:01": { name: Position command low word, pdo: rx, volatile: true }
  "60C1:02": { name: Position command high word, pdo: rx, volatile: true }
  "60C1:03": { name: Position command difference, type: i16, pdo: rx, unit: pulse, volatile: true }
  "60C2:01": { name: Interpolation time units, type: u8, pdo: rx, default: 1 }
  "60C2:02": { name: Interpolation time index, type: i8, pdo: rx, default: -3, high: 63 }
  "60C5": { name: Max acceleration, type: u32, pdo: rx, default: 1, unit: 1 ms, assumed: The unit and the default. }
  "60C6": { name: Max deceleration, type: u32, pdo: rx, default: 1, unit: 1 ms, assumed: The unit and the default. }
  "60F2": { name: Position option code, pdo: rx, assumed: "Bits 0 and 1 act as in CiA 402, and the others not at all." }
  "60F4": { name: Following error actual value, type: i32, access: ro, pdo: tx, unit: pulse }
  "60FC": { name: Position demand internal value, type: i32, access: ro, pdo: tx, unit: increment }
  "60FF": { name: Target velocity, type: i32, pdo: rx, unit: 0.1 rpm, volatile: true }
  "6502": { name: Supported drive modes, type: u32, access: ro, pdo: tx, default: 0xEF }

faults:
  AL001: { text: Overcurrent, emcy: 0x2310, number: 0x0001 }
  AL002: { text: Overvoltage, emcy: 0x3110, number: 0x0002 }
  AL003: { text: Undervoltage, emcy: 0x3120, number: 0x0003 }
  AL004: { text: Wrong motor type, emcy: 0x7122, number: 0x0004 }
  AL005: { text: Regeneration error, emcy: 0x3210, number: 0x0005 }
  AL006: { text: Overload, emcy: 0x3230, number: 0x0006 }
  AL007: { text: Overspeed, emcy: 0x8400, number: 0x0007, register: 0x21 }
  AL008: { text: Abnormal pulse command, emcy: 0x8600, number: 0x0008, register: 0x21 }
  AL009: { text: Following error, emcy: 0x8611, number: 0x0009, register: 0x21 }
  AL010: { text: Motion controller watchdog, emcy: 0x1000, number: 0x0010, assumed: "The emergency code: the manual has 0000, which means no error." }
  AL011: { text: Encoder error, emcy: 0x7305, number: 0x0011 }
  AL012: { text: Calibration error, emcy: 0x6320, number: 0x0012 }
  AL013: { text: Emergency stop input, emcy: 0x5441, number: 0x0013 }
  AL014: { text: Negative limit switch, emcy: 0x5443, number: 0x0014, register: 0x21 }
  AL015: { text: Positive limit switch, emcy: 0x5442, number: 0x0015, register: 0x21 }
  AL016: { text: Motor too hot, emcy: 0x4210, number: 0x0016 }
  AL017: { text: EEPROM error, emcy: 0x5330, number: 0x0017 }
  AL018: { text: Encoder output too fast, emcy: 0x7306, number: 0x0018 }
  AL019: { text: Serial port error, emcy: 0x7510, number: 0x0019 }
  AL020: { text: Serial port timeout, emcy: 0x7520, number: 0x0020 }
  AL022: { text: Mains phase lost, emcy: 0x3130, number: 0x0022 }
  AL023: { text: Overload is near, emcy: 0x3231, number: 0x0023, warning: true, assumed: That it is a warning. }
  AL024: { text: Encoder magnetic field error, emcy: 0x7305, number: 0x0024 }
  AL025: { text: Encoder counter error, emcy: 0x7305, number: 0x0025 }
  AL026: { text: Encoder data error, emcy: 0x7305, number: 0x0026 }
  AL027: { text: Encoder reset error, emcy: 0x7305, number: 0x0027 }
  AL030: { text: Motor protection, emcy: 0x7121, number: 0x0030 }
  AL031: { text: Motor wiring error, emcy: 0x3300, number: 0x0031 }
  AL040: { text: Position error of the outer loop, emcy: 0x8610, number: 0x0040, register: 0x21 }
  AL099: { text: Firmware upgrade, emcy: 0x5500, number: 0x0099 }
  AL111: { text: SDO overrun, emcy: 0x8110, number: 0x0111, register: 0x11 }
  AL112: { text: PDO overrun, emcy: 0x8110, number: 0x0112, register: 0x11 }
  AL121: { text: PDO index error, emcy: 0x8200, number: 0x0121, register: 0x11 }
  AL122: { text: PDO sub-index error, emcy: 0x8200, number: 0x0122, register: 0x11 }
  AL123: { text: PDO data size error, emcy: 0x8200, number: 0x0123, register: 0x11 }
  AL124: { text: PDO data out of range, emcy: 0x8200, number: 0x0124, register: 0x11 }
  AL125: { text: PDO writes a read-only object, emcy: 0x8200, number: 0x0125, register: 0x11 }
  AL126: { text: PDO mapping error, emcy: 0x8200, number: 0x0126, register: 0x11 }
  AL127: { text: PDO writes an object that is locked while enabled, emcy: 0x8200, number: 0x0127, register: 0x11 }
  AL128: { text: PDO cannot read the EEPROM, emcy: 0x8200, number: 0x0128, register: 0x11 }
  AL129: { text: PDO cannot write the EEPROM, emcy: 0x8200, number: 0x0129, register: 0x11 }
  AL130: { text: PDO is outside the EEPROM, emcy: 0x8200, number: 0x0130, register: 0x11 }
  AL131: { text: PDO finds a bad EEPROM checksum, emcy: 0x8200, number: 0x0131, register: 0x11 }
  AL132: { text: PDO writes a protected EEPROM zone, emcy: 0x8200, number: 0x0132, register: 0x11 }
  AL180: { text: Life guarding or heartbeat error, emcy: 0x8130, number: 0x0180, register: 0x11, assumed: The emergency code. }
  AL185: { text: CAN bus error, emcy: 0x8120, number: 0x0185, register: 0x11, resettable: false }
  AL201: { text: Cannot load or save parameters, emcy: 0x6310, number: 0x0201 }
  AL283: { text: Positive software limit, emcy: 0x5444, number: 0x0283, register: 0x21 }
  AL285: { text: Negative software limit, emcy: 0x5445, number: 0x0285, register: 0x21 }
  AL3E1: { text: SYNC out of order, emcy: 0x6200, number: 0x0301, register: 0x11 }
  AL3E2: { text: SYNC too early, emcy: 0x6200, number: 0x0302, register: 0x11 }
  AL3E3: { text: SYNC not received, emcy: 0x6200, number: 0x0303, register: 0x11 }
  AL3E4: { text: No time to generate the command, emcy: 0x6200, number: 0x0304, register: 0x11 }
  AL3E5: { text: SYNC period invalid, emcy: 0x6200, number: 0x0305, register: 0x11 }

left_out:
  # The manual gives every keypad parameter an object, but does not list them.
  parameters: { assumed: "P?-??" }
