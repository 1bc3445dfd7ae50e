version: 1
name: atv32-devicenet
extends: atv32
title: Schneider Electric Altivar 32 with the DeviceNet card VW3 A3 609
source: Altivar 32 DeviceNet communication manual, 05/2010
network: devicenet

canopen: removed
pdos: removed

application:
  inverter: { port: card, loss_fault: CnF, loss_reaction: CLL }

hazards:
  non_volatile: [AdrC, bdr, CIOA]

facts:
  boot: { assumed: "The card tests itself for 500 ms, then sends two duplicate MAC id checks 1 s apart, and is online 1 s later." }
  bit rates: { documented: "125, 250 and 500 kbit/s, or automatic." }
  automatic rate: { assumed: "With bdr at AUTO the card is silent until it has heard a frame. It acknowledges that frame." }
  body format: { assumed: "Explicit messages use 8-bit classes and instances. There is no UCMM, bit strobe or offline connection set." }
  causes of loss: { documented: "CnF shows 1 to 13: forced, duplicate MAC id, four CAN errors, bus-off, timeout, no acknowledge, reset, deleted I/O, network power, invalid scanner." }
  CAN errors: { assumed: "Cause 3 is error passive by receive errors, 4 a full transmit queue of 16, and 6 error passive by transmit errors." }
  reactions: { documented: "A loss trips CnF with a freewheel stop, unless another reaction is configured or DNFaultMode ignores it." }
  brief losses: { assumed: "A loss lasts until the master next writes a command or a reference." }
  bus-off: { documented: "The card stays bus-off unless BOI is 1, and counts each occurrence." }
  packet rate: { assumed: "It is rounded up to 10 ms. A connection times out after four periods; an I/O connection waits 10 s at least for its first message; 0 turns the watchdog off." }
  idle polls: { assumed: "A poll without data is answered, feeds the watchdog and takes the run command away." }
  change of state: { assumed: "Inputs that vary are compared every 10 ms." }
  control configuration: { documented: "Assemblies 20 and 21 need one of two channel configurations; any other trips EPF2." }
  run command: { documented: "Assembly 20 runs on a level; the Control Supervisor's attributes need an edge. A stop follows Stt." }
  assembly 21: { assumed: "It needs an edge as the attributes do, and with both run bits set nothing changes." }
  units: { assumed: "AccelTime, DecelTime, the currents and the torque have the units of the drive's parameters." }
  stored values: { assumed: "Only the MAC id, the data rate, the assemblies, BOI and the heartbeat interval outlast a power cycle." }
  fault reset: { assumed: "Every fault freewheels the motor, except CnF, and can be reset once its cause has gone." }
  faults: { documented: "FaultCode shows the CiA 402 code of the fault." }
  NMT trip: removed
  reset after heartbeat: removed
  heartbeat emergency: removed
  its code: removed
  ErCO: removed
  NMT state after a loss: removed
  node reset: removed
  abort codes: removed
  other refusals: removed
  SDO: removed
  PDO types: removed
  PDO rules: removed

choices:
  data_rate: { AUTO: 0, 125: 52, 250: 60, 500: 68, 125k: 52, 250k: 60, 500k: 68 }
  assembly: { 20: 20, 21: 21, 100: 100, 20/70: 20, 21/71: 21, 100/101: 100, UnCG: 0 }

objects:
  "1000": removed
  "1001": removed
  "1003:00": removed
  "1003:01": removed
  "1005": removed
  "1008": removed
  "100C": removed
  "100D": removed
  "1010:01": removed
  "1010:02": removed
  "1011:01": removed
  "1011:02": removed
  "1014": removed
  "1016:01": removed
  "1017": removed
  "1018:01": removed
  "1018:02": removed
  "1018:03": removed
  "1200:01": removed
  "1200:02": removed

  # Case 2 of the manual's control configurations for the ODVA profile
  "2036:02": { commissioned: SEP }
  "2036:0E": { commissioned: nEt }
  "2036:0F": { commissioned: AI1 }
  "2036:0C": { commissioned: C313 }
  "2036:18": { commissioned: nEt }
  "2036:19": { commissioned: tEr }
  "2036:16": { commissioned: C312 }

  # The card
  "2024:02": { code: AdrC, name: MAC id, default: 63, low: 0, high: 63 }
  "2024:04": { code: bdr, name: Data rate, choices: data_rate, default: AUTO, assumed: numbers of the choices }
  "2024:3D": { code: bdrU, name: Data rate used, choices: data_rate, access: ro, assumed: numbers of the choices }
  "2024:44": { code: CIOA, name: Configured assemblies, choices: assembly, default: 21, assumed: "code, numbers of the choices" }
  "207C:02": { code: OMA1, name: Assembly 101 word 1 address, default: 3201 }
  "207C:03": { code: OMA2, name: Assembly 101 word 2 address, default: 8604 }
  "207C:04": { code: OMA3, name: Assembly 101 word 3 address, default: 0 }
  "207C:05": { code: OMA4, name: Assembly 101 word 4 address, default: 0 }
  "207C:16": { code: OCA1, name: Assembly 100 word 1 address, default: 8501 }
  "207C:17": { code: OCA2, name: Assembly 100 word 2 address, default: 8602 }
  "207C:18": { code: OCA3, name: Assembly 100 word 3 address, default: 0 }
  "207C:19": { code: OCA4, name: Assembly 100 word 4 address, default: 0 }

settings:
  CnF: { name: Cause of the last network fault, access: ro, default: 0 }
  BOI: { name: Rejoin after bus-off, choices: switch, default: nO, assumed: default }
  heartbeat_interval: { name: Device heartbeat interval, unit: 1 s, default: 0, low: 0, high: 255, assumed: default }
