//! A report for programs.

use std::io::{self, Write};

use serde::Serialize;

use crate::{Report, Tally};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    canrig: &'static str,
    exit_code: u8,
    summary: Tally,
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
        report,
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}
