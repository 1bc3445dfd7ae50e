version: 1
name: atv32
title: Schneider Electric Altivar 32
source: Altivar 32 CANopen communication manual S1A28699

canopen:
  boot_time: 500ms

pdos:
  rpdo1: { cob_id: 0x200, map: [0x60400010, 0x60420010], entries: 4 }
  tpdo1: { cob_id: 0x180, map: [0x60410010, 0x60440010], entries: 4, inhibit: 300, event_timer: 1000 }

objects:
  "1000": { name: Device type, type: u32, access: ro, default: 0x00410192 }
  "1001": { name: Error register, type: u8, access: ro, default: 0 }
  "1016:01": { name: Consumer heartbeat time, type: u32, default: 0 }
  "1017": { name: Producer heartbeat time, default: 0 }
  "6040": { name: Control word, code: CMD, pdo: yes, volatile: true }
  "6041": { name: Status word, code: ETA, access: ro, pdo: yes }
  "6042": { name: Target velocity, code: LFRD, type: i16, pdo: yes, volatile: true }
  "6044": { name: Output speed, code: RFRD, type: i16, access: ro, pdo: yes }
