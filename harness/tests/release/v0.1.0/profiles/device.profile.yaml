version: 1
name: device
title: A device with every option
source: canrig 0.1.0
network: canopen
application: standard
canopen:
  boot_time: 123ms
  reset_node_time: 23ms
  reset_communication_time: 3ms
  node_id: address
  bitrate: rate
  recovers_from_bus_off: false
  receive_fifo: 5
  read_time: 10us
  on_error: no_change
  sdo: { block: true, sized_replies: false, timeout: 250ms, aborts: { 0x06090031: 0x06090030 } }
  pdo:
    remote: false
    change_needs_disabled: false
    entry_needs_zero_count: false
    refuses_restricted_ids: false
    extended_ids: false
    ignores_high_id_bits: true
    partial_objects: true
    dummies: [5, 6]
    word_pairs: ["2020:01"]
    event_masks: [mask]
    min_interval: { tpdo1: 15ms }
    sample_time: 5ms
  emcy:
    overrun: 0xFF01
    passive: 0xFF02
    heartbeat: 0xFF03
    guarding: 0xFF04
    bus_off: 0xFF05
    pdo_too_short: 0xFF06
    pdo_too_long: 0xFF07
    sync_length: 0xFF08
    pdo_timeout: 0xFF09
    register: 0x81
    number_at: 4
    empty_history_reads_zero: true
  diagnostics:
    nmt_state: nmts
    received_pdos: nbrp
    transmitted_pdos: nbtp
    receive_errors: rxe
    transmit_errors: txe
    overrun_flashes: true
groups: { "2020": Pair }
choices:
  speeds: { slow: 1, fast: 2, S1..S3: 4 }
  rates: { 250k: 0, 500k: 1 }
objects:
  "1000": { name: Device type, type: u32, access: const }
  "1001": { name: Error register, type: u8, access: ro }
  "1003:01": { name: Error 1, type: u32, access: ro }
  "1003:02": { name: Error 2, type: u32, access: ro }
  "1005": { name: SYNC, type: u32, default: 0x80 }
  "100C": { name: Guard time }
  "100D": { name: Life time factor, type: u8 }
  "1010:01": { name: Store, type: u32, default: 1 }
  "1014": { name: EMCY, type: u32, default: node + 0x80 }
  "1016:01": { name: Consumer, type: u32 }
  "1019": { name: SYNC counter, type: u8 }
  "2000": { name: Level, code: level, pdo: yes, default: 5, commissioned: 7, low: 1, high: 100, unit: 0.1 m, assumed: limits }
  "2001": { name: Text, type: string, capacity: 12 }
  "2002": { code: speed, type: u8, choices: speeds, default: fast, config: true, pdo: no }
  "2003": { name: Level again, same_as: "2000" }
  "2004": { name: Identifier, access: rw, default: node + 0x180, writable_bits: 0xFF }
  "2005": { name: Scratch, volatile: true, pdo: rx }
  "2006": { name: Key, access: wo, unit: mm }
  "2007": { code: address, type: u8, low: 1, high: 127, default: 1 }
  "2008": { code: rate, type: u8, choices: rates }
  "2009": { code: mask, type: u8, default: 0xFF }
  "2010": { code: nmts, access: ro, pdo: tx }
  "2011": { code: nbrp, access: ro }
  "2012": { code: nbtp, access: ro }
  "2013": { code: rxe, access: ro }
  "2014": { code: txe, access: ro }
  "2020:01": { name: Low word, pdo: yes }
  "2020:02": { name: High word, pdo: yes }
  "2030": { name: A value of bool, type: bool }
  "2031": { name: A value of u64, type: u64 }
  "2032": { name: A value of i8, type: i8 }
  "2033": { name: A value of i16, type: i16 }
  "2034": { name: A value of i32, type: i32 }
  "2035": { name: A value of i64, type: i64 }
  "2036": { name: A value of f32, type: f32 }
  "2037": { name: A value of f64, type: f64 }
  "2038": { name: A value of bytes, type: bytes }
  "2039": { name: A value of domain, type: domain }
settings:
  jumper: { name: Jumper, high: 3 }
pdos:
  rpdo1: { cob_id: 0x200, event_timer: 0, type: 254, map: [0x20000010], fixed: true }
  rpdo2: { cob_id: 0x300 }
  tpdo1:
    cob_id: 0x180
    writable_bits: 0xC00007FF
    inhibit: 100
    min_inhibit: 50
    reserved: true
    event_timer: 50
    min_event_timer: 10
    map: [0x20000010]
    entries: 2
    assumed: timers
faults:
  HOT: { text: too hot, emcy: 0x4210, register: 9, number: 0x1200, group: true, resettable: false, assumed: number }
  WARM: { text: warm, emcy: 0x4200, warning: true }
facts:
  boot: { documented: It boots in 123 ms. }
  rest: { assumed: All else is made up. }
hazards:
  non_volatile: [level]
  may_enable: ["2006", "2100..21FF"]
