version: 1
name: atv71
title: Schneider Electric Altivar 71
source: Altivar 71 Guide d'exploitation CANopen, and the drive's EDS for version 3.3
extends: atv32

canopen:
  recovers_from_bus_off: false
  diagnostics: { overrun_flashes: true }

application:
  inverter:
    nmt_trips_only_running: false
    error_code_outlives_fault: true

promises:
  reports_transitions: true

facts:
  monitored channel: { documented: "A loss of communication counts only once the network has written a command or a reference." }
  enabled channel: { assumed: "As on the Altivar 32, the drive starts only once the network has written the command and the reference." }
  NMT trip: { documented: "An NMT command that takes a service away counts as a loss at rest too." }
  ErCO: { documented: "ErCO keeps its value when the fault has gone." }
  addresses: { documented: "Every address is in the EDS, also where a parameter inherits the mark `address` from the Altivar 32." }
  bus-off: { documented: "After bus-off the drive must be restarted." }
  overrun: { documented: "An overrun double-flashes the error LED and needs no special action." }
  overrun LED: { assumed: "That flashing lasts until an NMT reset." }
  node reset: { assumed: "A node reset brings back the parameters of power-on and clears the control word, but not a fault." }
  other refusals: { assumed: "A wrong length, a read of 6060, or a configuration parameter while running, gives 0x06010000; a value too low 0x06090030." }
  PDO types: { documented: "Types 0, 1 to 240, 254 and 255 work, and 252 and 253 do not; PDO3 has a fixed mapping." }
  PDO identifiers: { documented: "Only bit 31 of PDO1's COB-IDs can be written; PDO2 and PDO3 can also move." }
  PDO times: { documented: "Inhibit time and event timer are at least 10 ms." }
  PDO rules: { assumed: "An event timer of 0 is off, a PDO can be remapped while enabled, and a short one is dropped with no emergency." }
  PDO3: { assumed: "No programmable card is fitted, so the words of PDO3 only hold what is written." }
  torque control: { assumed: "With tSS active the torque follows LTR at 100 % in trP, while the load holds the motor at the speed reference." }
  state chart: { assumed: "States, stops and supplies are those of the Altivar 32." }
  faults: { assumed: "Fault codes and their emergency codes are those of the Altivar 32." }

choices:
  torque_switch: { nO: 0, YES: 128, LI1..LI6: 129, C100..C115: 176, C200..C215: 192, C300..C315: 208 }
  torque_reference: { AI1..AI3: 1, CAn: 167 }

pdos:
  rpdo1: { writable_bits: 0x80000000 }
  rpdo2: { writable_bits: 0x800007FF }
  rpdo3: { writable_bits: 0x800007FF, map: [0x20640210, 0x20640310, 0x20640410, 0x20640510] }
  tpdo1: { writable_bits: 0x80000000, reserved: false, min_inhibit: 100, min_event_timer: 10 }
  tpdo2: { writable_bits: 0x800007FF, reserved: false, min_inhibit: 100, min_event_timer: 10 }
  tpdo3: { writable_bits: 0x800007FF, reserved: false, min_inhibit: 100, min_event_timer: 10, map: [0x20640C10, 0x20640D10, 0x20640E10, 0x20640F10] }

objects:
  "1000": { default: 0x00010192 }
  "1003:00": { access: ro, assumed: removed }
  "1008": { access: const, default: ATV71 }
  "100B": { name: Node id, type: u8, access: ro, default: node }
  "100E": { name: Guarding COB-ID, type: u32, access: ro, default: node + 0x700 }
  "100F": { name: Number of SDOs, type: u32, access: ro, default: 1 }
  "1010:01": removed
  "1010:02": removed
  "1011:01": removed
  "1011:02": removed
  "1018:01": { assumed: removed }
  "1018:02": { default: 71, assumed: removed }
  "1018:03": { default: 0x00010303, assumed: removed }
  "1200:01": removed
  "1200:02": removed
  "604B:01": { assumed: removed }
  "604B:02": { assumed: removed }
  "605A": { default: FSt6, assumed: removed }
  "605C": { default: nSt, assumed: removed }
  "6060": { access: wo, assumed: removed }
  "6071": { assumed: removed }
  "6502": removed
  "201E:36": { default: 125, assumed: numbers of the choices }

  # Torque control
  "2037:06": { same_as: "6071" }
  "203E:15": { code: tSS, name: Torque or speed control, choices: torque_switch, default: nO, config: true, pdo: yes, assumed: "default, numbers of the choices" }
  "203E:16": { code: tr1, name: Torque reference channel, choices: torque_reference, default: AI1, commissioned: CAn, config: true, pdo: yes, assumed: "default, numbers of the choices" }
  "203E:1B": { code: trP, name: Torque ramp time, unit: 0.01 s, default: 300, low: 0, high: 9999, pdo: yes, assumed: "unit, default, limits" }

  # The words of the programmable card
  "2064:02": { code: RP31, name: Received PDO3 word 1, default: 0, pdo: yes, volatile: true }
  "2064:03": { code: RP32, name: Received PDO3 word 2, default: 0, pdo: yes, volatile: true }
  "2064:04": { code: RP33, name: Received PDO3 word 3, default: 0, pdo: yes, volatile: true }
  "2064:05": { code: RP34, name: Received PDO3 word 4, default: 0, pdo: yes, volatile: true }
  "2064:0C": { code: TP31, name: Transmitted PDO3 word 1, default: 0, pdo: yes, volatile: true }
  "2064:0D": { code: TP32, name: Transmitted PDO3 word 2, default: 0, pdo: yes, volatile: true }
  "2064:0E": { code: TP33, name: Transmitted PDO3 word 3, default: 0, pdo: yes, volatile: true }
  "2064:0F": { code: TP34, name: Transmitted PDO3 word 4, default: 0, pdo: yes, volatile: true }

faults:
  ASF: removed
  CSF: removed
  FbE: removed
  FbES: removed
  SAFF: removed

left_out:
  parameters:
    # From the manual, and from the EDS as far as the family's codes, which it inherits, lack them.
    documented: >-
      AI1 AI2 AI3 AI4 AI4I AI4R AI51 AI52 AO1R AO2 AO2I AO2R AO3 AO3I AO3R AO51 AO52 CEBH CMDL CMI CMI1 CMI2 CMI3
      CMI4 CO2C CO2G DAY DIAC DIAG DM0 DM1 DM2 DM3 DM4 DM5 DM6 DM7 DM8 EFRC EIFR ENF ETI IDMI IDTU IFRC IL1I LFD4
      LFMI LFTU LGA LRS1 LRS2 LRS3 LRS4 LRS5 LRS6 LRS7 LRS8 LTCR LTR1 LTR2 LTR3 LTR4 LTRA M1IT M1N1 M1N2 M1N3 M1N4
      M1SV M2IT M2N1 M2N2 M2N3 M2N4 M2SV MD0 MD1 MD2 MD3 MD4 MD5 MD6 MD7 MD8 MFR1 MFR2 MFR3 MFR4 NSLI O01 O02 O03
      O04 O05 O06 O07 O08 O09 O10 O11 O12 O13 O14 O15 O16 O17 O18 O19 O20 O21 O22 O23 O24 O25 O26 O27 O28 O29 O2CA
      O2CB O2CC O2CD O2CE O2CF O2CG O2HV O2SB O2SC O30 O31 O32 O33 O34 O35 O36 O37 O38 O39 O40 O41 O42 O43 O44 O45
      O46 O47 O48 O49 O50 OL1R P01 P02 P03 P04 P05 P06 P07 P08 PAV1 PAV2 PAV3 PAV4 PAV5 PAV6 PAV7 PAV8 PBT PCA1 PCA2
      PCA3 PCA4 PCA5 PCA6 PCA7 PCA8 PIL1 PIR1 PIR2 PIR3 PIR4 PLCF PMA1 PMA2 PMA3 PMA4 PMA5 PMA6 PMA7 PMA8 POL1 PT3V
      RMSI RP21 RP22 RSMI RSTU SAI4 SAO2 SAO3 SMMF TBHT THR1 THR2 THR3 TIME TRMI TRO TRTU
