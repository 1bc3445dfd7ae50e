//! Sequences of frames into a model. Most are nearly right, since noise is refused at the door.

use arbitrary::{Arbitrary, Unstructured};
use canrig::fuzzing::ModelUnderTest;

/// What node 4 hears on CANopen, then on DeviceNet: explicit, poll, unconnected, duplicate MAC id.
const HEARD: [u16; 14] = [
    0x000, 0x080, 0x204, 0x304, 0x404, 0x504, 0x604, 0x704, 0x77F, 0x422, 0x424, 0x425, 0x426,
    0x427,
];

#[derive(Arbitrary)]
enum Move<'a> {
    Noise { id: u16, data: &'a [u8] },
    Frame { id: u8, length: u8, data: [u8; 8] },
    Remote { id: u16, length: u8 },
    Nmt(u8),
    Sync,
    Heartbeat,
    WatchMaster { millis: u8 },
    Enable,
    Control(u16),
    Mode(u8),
    ReadStatus,
    Sdo { command: u8, object: u16, value: Value },
    Write { object: u16, value: Value },
    WriteDriveProfile { offset: u8, sub: u8, value: Value },
    Allocate(u8),
    Explicit { set: bool, class: u8, instance: u8, attribute: u8, value: Value, length: u8 },
    Set { input: u8, word: u8, number: i16 },
    Wait { micros: u8, shift: u8 },
}

#[derive(Arbitrary)]
enum Value {
    Small(i8),
    Middle(u16),
    NearSignBit(i8),
    Any(u32),
}

impl Value {
    fn bits(&self) -> u32 {
        match *self {
            Self::Small(value) => value as u32,
            Self::Middle(value) => value.into(),
            Self::NearSignBit(offset) => 0x8000_0000_u32.wrapping_add_signed(offset.into()),
            Self::Any(value) => value,
        }
    }
}

fn pick<T: Copy>(choices: &[T], number: u8) -> T {
    choices[usize::from(number) % choices.len()]
}

pub(crate) fn play(target: &str, bytes: &[u8]) {
    let model = match target {
        "cia402" => "cia402/linear-axis.eds",
        "eds-device" => "eds-device/dosing-unit.eds",
        model => model,
    };
    let mut node = ModelUnderTest::new(model).expect("the name of a target");
    let mut bytes = Unstructured::new(bytes);
    while !bytes.is_empty() {
        let Ok(next) = Move::arbitrary(&mut bytes) else { break };
        next.play(&mut node);
    }
    node.wait(500_000);
    node.judge();
}

impl Move<'_> {
    fn play(self, node: &mut ModelUnderTest) {
        match self {
            Self::Noise { id, data } => node.send(id, data),
            Self::Frame { id, length, data } => {
                node.send(pick(&HEARD, id), &data[..usize::from(length % 16).min(8)]);
            }
            Self::Remote { id, length } => node.ask(id & 0x780 | 4, length),
            Self::Nmt(command) => node.send(0, &[pick(&[1, 2, 0x80, 0x81, 0x82], command), 4]),
            Self::Sync => node.send(0x080, &[]),
            Self::Heartbeat => node.send(0x77F, &[5]),
            Self::WatchMaster { millis } => node.write_at(0x1016, 1, 0x7F_0000 | u32::from(millis)),
            Self::Enable => node.enable(),
            Self::Control(word) => node.write_at(0x6040, 0, word.into()),
            Self::Mode(mode) => node.write_at(0x6060, 0, u32::from(mode % 11)),
            Self::ReadStatus => node.send(0x604, &[0x40, 0x41, 0x60, 0, 0, 0, 0, 0]),
            Self::Sdo { command, object, value } => node.sdo(command, object.into(), value.bits()),
            Self::Write { object, value } => node.write(object.into(), value.bits()),
            Self::WriteDriveProfile { offset, sub, value } => {
                node.write_at(0x6000 + u16::from(offset), sub % 3, value.bits());
            }
            Self::Allocate(choice) => node.send(0x426, &[0, 0x4B, 3, 1, choice, 0]),
            Self::Explicit { set, class, instance, attribute, value, length } => {
                let head = [0, if set { 0x10 } else { 0x0E }, class, instance % 5, attribute];
                let value = &value.bits().to_le_bytes()[..usize::from(length % 4)];
                node.send(0x424, &[&head[..], value].concat());
            }
            Self::Set { input, word, number } => {
                let plain = number.to_string();
                let percent = format!("{number}%");
                node.set(input.into(), pick(&["on", "off", &plain, &percent], word));
            }
            Self::Wait { micros, shift } => node.wait(u64::from(micros) << (shift % 18)),
        }
    }
}
