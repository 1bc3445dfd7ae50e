use std::io::Cursor;

use canrig_wire::{CanId, Frame, Instant};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::write::{Format, Writer};
use super::*;

const FORMATS: [Format; 4] = [Format::Log, Format::Csv, Format::Asc, Format::Pcapng];

fn frames() -> impl Strategy<Value = Vec<Record>> {
    let parts = (0..1u64 << 40, any::<u32>(), any::<u64>(), 0..=8u8, any::<[bool; 2]>());
    let record = parts.prop_map(|(micros, id, word, length, [extended, remote])| {
        let id = if extended { CanId::extended(id) } else { CanId::standard(id as u16) };
        let frame =
            if remote { Frame::remote(id, length) } else { Frame::from_word(id, word, length) };
        Record::new(Some(Instant::from_nanos(micros * 1000)), Content::Frame(frame))
    });
    prop::collection::vec(record, 1..12)
}

fn written(records: &[Record], format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, format).unwrap();
    records.iter().for_each(|record| writer.write(record, &Channels::default()).unwrap());
    writer.finish().unwrap();
    bytes
}

fn read(bytes: Vec<u8>) -> Result<Vec<Record>, canrig_input::Diagnostic> {
    let capture = Capture::from_reader("test", Cursor::new(bytes), CaptureOptions::default())?;
    capture.map(|record| record.map(|record| Record::new(record.time, record.content))).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn frames_survive_every_format(records in frames()) {
        for format in FORMATS {
            prop_assert_eq!(&read(written(&records, format)).unwrap(), &records);
        }
    }

    #[test]
    fn a_damaged_byte_invents_at_most_one_frame(records in frames(), at: usize, byte: u8) {
        for format in FORMATS {
            let mut bytes = written(&records, format);
            let at = at % bytes.len();
            bytes[at] = byte;
            prop_assert!(read(bytes).unwrap_or_default().len() <= records.len() + 1);
        }
    }
}
