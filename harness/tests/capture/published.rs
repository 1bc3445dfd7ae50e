//! Real captures, against what independent readers find in them.

use canrig_test_support::{sandbox, shared};

/// A frame in the table's spelling: three digits unless extended, no FD flags, no error details.
fn comparable(frame: &str) -> String {
    let (id, body) = frame.split_once('#').unwrap_or(("20000000", ""));
    match (u32::from_str_radix(id, 16).unwrap(), body.strip_prefix('R')) {
        (0x2000_0000.., _) => "ERROR".into(),
        // python-can reports CAN FD lengths for remote frames, which only classical CAN has.
        (id, Some(length)) => format!("{id:X}#R{}", length.parse().unwrap_or(0).min(8)),
        (id, None) => format!("{id:X}#{body}"),
    }
}

/// The time and the frame of the table's entry, which for some files is a raw line.
fn expected(file: &str, entry: &str) -> (f64, String) {
    let cells: Vec<&str> = entry.split([' ', ',']).map(|cell| cell.trim_matches('"')).collect();
    let seconds = |text: &str| text.parse::<f64>().unwrap_or(0.0);
    let (time, id, data) = if file.contains("ixxat") {
        (
            cells[0].split(':').fold(0.0, |sum, part| sum * 60.0 + seconds(part)),
            cells[1],
            &cells[4..],
        )
    } else if file.contains("gvret") {
        (seconds(cells[0]) / 1e6, cells[1], &cells[5..][..cells[4].parse().unwrap()])
    } else if cells.len() > 2 {
        (seconds(cells[0]), cells[2], &cells[4..])
    } else {
        return (seconds(cells[0]), comparable(cells[1]));
    };
    (time, comparable(&format!("{id}#{}", data.concat())))
}

#[test]
fn every_capture_has_the_count_and_the_ends_that_another_reader_finds() {
    let Some(data) = shared("data") else { return };
    let table = std::fs::read_to_string(data.join("expected.tsv")).unwrap();
    let mut checked = 0;
    for row in table.lines().filter(|row| row.starts_with("captures/")) {
        let [file, _, count, first, last, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("short row: {row}");
        };
        let ran = sandbox!().run(["convert", data.join(file).to_str().unwrap(), "-o", "-"]);
        if file.contains("sevcon") {
            ran.exits(2).says("unknown capture format");
            continue;
        }
        assert!(!ran.stderr.contains("skipped"), "{}", ran.stderr);
        let log = ran.exits(0).stdout;
        let lines: Vec<&str> = log.lines().collect();
        assert_eq!(lines.len().to_string(), count, "{file}");
        for (line, entry) in [(lines[0], first), (lines[lines.len() - 1], last)] {
            let words: Vec<&str> = line.split(' ').collect();
            let (time, frame) = expected(file, entry);
            let mut ours = words[2].to_owned();
            if let Some(flags) = ours.find("##") {
                ours.remove(flags + 2);
            }
            assert_eq!(comparable(&ours), frame, "{file}");
            let ours: f64 = words[0].trim_matches(['(', ')']).parse().unwrap();
            assert!((ours - time).abs() < 2e-6, "{file}: {ours} is not {time}");
        }
        checked += 1;
    }
    assert!(checked >= 36, "only {checked} captures");
}
