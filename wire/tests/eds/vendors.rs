//! Real files, against what an independent reader finds in them.

use canrig_input::Source;
use canrig_test_support::shared;
use canrig_wire::eds::{Eds, export};

#[test]
fn every_file_agrees_with_the_independent_counts_and_survives_an_export() {
    let Some(data) = shared("data") else { return };
    let table = std::fs::read_to_string(data.join("expected.tsv")).unwrap();
    let rows: Vec<_> = table.lines().filter(|row| row.starts_with("eds/")).collect();
    assert_eq!(rows.len(), data.join("eds").read_dir().unwrap().count());
    for row in rows {
        let [file, _, count, first, last, note] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        let read = Eds::read(&data.join(file));
        if file.contains("devicenet") {
            assert_eq!(read.unwrap_err().message(), "this is a DeviceNet EDS, not a CANopen one");
            continue;
        }
        let eds = read.unwrap();
        let sections = note.split(" distinct").next().unwrap().rsplit(' ').next().unwrap();
        assert_eq!(eds.dictionary.objects.len().to_string(), sections, "{file}");
        if count != "error" {
            // The other reader counts the dummies as objects.
            let all = eds.info.dummies.iter().chain(eds.dictionary.objects.keys());
            let all: Vec<_> = all.map(|index| format!("0x{index:04X}")).collect();
            assert_eq!(
                [&all.len().to_string(), &all[0], &all[all.len() - 1]],
                [count, first, last]
            );
        }
        let written = Source::new(file, export(&eds.dictionary, &eds.info, file));
        assert!(Eds::parse(&written).unwrap().dictionary == eds.dictionary, "{file}");
    }
}
