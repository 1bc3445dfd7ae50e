//! A report for programs.

use std::io::{self, Write};

use canrig_input::text::printable;
use serde::Serialize;

use crate::{Report, Tally};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    canrig: &'static str,
    exit_code: u8,
    summary: Tally,
    tested: Option<String>,
    #[serde(flatten)]
    report: &'a Report,
}

/// Writes the report as one JSON object.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let document = Document {
        version: 1,
        canrig: env!("CARGO_PKG_VERSION"),
        exit_code: report.exit_code(),
        summary: report.tally(),
        tested: report.tested(),
        report,
    };
    write_document(&document, out)
}

/// Writes any value, indented, with users' text made printable.
pub fn write_document(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    write_printable(&serde_json::to_string_pretty(value)?, out)?;
    writeln!(out)
}

/// Writes JSON text so that its strings hold no control or direction character but the line break.
pub fn write_printable(json: &str, out: &mut dyn Write) -> io::Result<()> {
    for (number, mut line) in json.split('\n').enumerate() {
        out.write_all(if number > 0 { b"\n" } else { b"" })?;
        while let Some((plain, rest)) = line.split_once('\\') {
            // serde_json uses `\u` only for control characters.
            let (kept, length) = match rest.as_bytes().first() {
                Some(b'u') => (" ", 5),
                Some(b'"') => ("\\\"", 1),
                Some(b'\\') => ("\\\\", 1),
                Some(b'n') => ("\\n", 1),
                _ => (" ", 1),
            };
            write!(out, "{}{kept}", printable(plain))?;
            line = rest.get(length..).unwrap_or_default();
        }
        out.write_all(printable(line).as_bytes())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn strings_lose_their_control_characters_and_nothing_else() {
        let mut out = Vec::new();
        super::write_document(&["a\x1B[2J\t\"\\u0041\\\né"], &mut out).unwrap();
        let read: Vec<String> = serde_json::from_slice(&out).unwrap();
        assert_eq!(read, ["a [2J \"\\u0041\\\né"]);
    }
}
