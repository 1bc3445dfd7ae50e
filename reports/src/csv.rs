//! Frames and signals as CSV.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::sync::{Mutex, PoisonError};

use canrig_input::text::printable;
use canrig_wire::od::{Address, Value};
use canrig_wire::{Frame, Instant};
use tempfile::SpooledTempFile;

/// Rows beyond this many bytes wait in a temporary file.
const IN_MEMORY: usize = 256 << 10;

/// The columns of the table of frames, after the one that names the case or channel.
pub const FRAME_COLUMNS: &str = "time_s,sender,node,service,frame,meaning";
/// The same for the table of signals.
pub const SIGNAL_COLUMNS: &str = "time_s,node,object,name,value,unit,carried_by";

/// The exported tables of one recording.
#[derive(Debug, Default)]
pub struct Tables {
    /// A row for each event.
    pub frames: Option<Table>,
    /// A row for each value in a PDO or SDO.
    pub signals: Option<Table>,
}

/// Rows that wait until every case has run, so that they come out in a stable order.
#[derive(Debug)]
pub struct Table(Mutex<io::Result<SpooledTempFile>>);

/// Takes the rows of a [`Table`]. The first failure is kept, and comes out when the table does.
pub struct TableWriter(io::Result<csv::Writer<SpooledTempFile>>);

impl Default for TableWriter {
    fn default() -> Self {
        Self(Ok(csv::Writer::from_writer(SpooledTempFile::new(IN_MEMORY))))
    }
}

impl TableWriter {
    /// Adds a row with the [`FRAME_COLUMNS`]. A frame is written as for `cansend`, since a
    /// spreadsheet would take an identifier such as `1E4` alone for a number.
    pub fn frame(
        &mut self,
        time: Option<Instant>,
        (sender, node): (&str, Option<u8>),
        service: &str,
        frame: Option<&Frame>,
        meaning: &str,
    ) {
        let time = plain(time);
        self.row(&[&time, &text(sender), &plain(node), service, &plain(frame), &text(meaning)]);
    }

    /// Adds a row with the [`SIGNAL_COLUMNS`].
    pub fn signal(
        &mut self,
        time: Option<Instant>,
        (node, address): (u8, Option<Address>),
        (name, unit): (&str, &str),
        value: &Value,
        carrier: &str,
    ) {
        // A spreadsheet would take `6041:00` for a time of day.
        let object = plain(address.map(|address| format!("0x{address}")));
        let value = match value {
            Value::Real(real) if f64::from(*real as f32) == *real => (*real as f32).to_string(),
            other => other.to_string(),
        };
        let is_number = value.parse().is_ok_and(f64::is_finite);
        let value = if is_number { value.as_str().into() } else { text(&value) };
        let time = plain(time);
        self.row(&[&time, &node.to_string(), &object, &text(name), &value, &text(unit), carrier]);
    }

    fn row(&mut self, cells: &[&str]) {
        if let Ok(writer) = &mut self.0
            && let Err(error) = writer.write_record(cells)
        {
            self.0 = Err(error.into());
        }
    }

    /// The finished table.
    pub fn finish(self) -> Table {
        Table(Mutex::new(self.0.and_then(|writer| writer.into_inner().map_err(|e| e.into_error()))))
    }
}

/// Writes one CSV file from several tables. `key` heads a first column that tells them apart.
pub fn write<'a>(
    key: &str,
    columns: &str,
    tables: impl IntoIterator<Item = (&'a str, &'a Table)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{key},{columns}")?;
    for (name, table) in tables {
        let mut cell = csv::Writer::from_writer(Vec::new());
        cell.write_record([&*text(name), ""])?;
        let cell = cell.into_inner().map_err(|error| error.into_error())?;
        let mut file = table.0.lock().unwrap_or_else(PoisonError::into_inner);
        let file =
            file.as_mut().map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
        file.rewind()?;
        // No cell holds a line break, so a line is a row.
        let mut rows = BufReader::new(file);
        let mut row = Vec::new();
        while rows.read_until(b'\n', &mut row)? > 0 {
            out.write_all(cell.trim_ascii_end())?;
            out.write_all(&row)?;
            row.clear();
        }
    }
    Ok(())
}

fn plain(value: Option<impl fmt::Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Text that no spreadsheet takes for a formula. Where lists are separated by semicolons, what
/// follows one becomes a cell of its own, so that is guarded too.
fn text(cell: &str) -> Cow<'_, str> {
    let formula =
        |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    let cell = printable(cell);
    if !cell.contains('\t') && !cell.split(';').any(formula) {
        return cell;
    }
    let guard = |part: &str| format!("{}{part}", if formula(part) { "'" } else { "" });
    cell.replace('\t', " ").split(';').map(guard).collect::<Vec<_>>().join(";").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let mut table = TableWriter::default();
        let time = Some(Instant::from_nanos(1_500_000_000));
        let object = Some(Address::new(0x6042, 0));
        table.signal(time, (4, object), ("=1+1", "@x;-y"), &Value::Integer(-1200), "RPDO1");
        table.signal(None, (4, None), ("a,\"b\"", ""), &Value::Real(f64::NEG_INFINITY), "SDO");
        let mut out = Vec::new();
        write("case", SIGNAL_COLUMNS, [("+a, b", &table.finish())], &mut out).unwrap();
        assert_eq!(
            String::from_utf8(out).unwrap(),
            "case,time_s,node,object,name,value,unit,carried_by\n\
             \"'+a, b\",1.500000000,4,0x6042:00,'=1+1,-1200,'@x;'-y,RPDO1\n\
             \"'+a, b\",,4,,\"a,\"\"b\"\"\",'-inf,,SDO\n"
        );
    }

    #[test]
    fn no_cell_holds_a_line_break_or_a_tab() {
        assert!(!text("a\r\n=b\t=c").contains(['\r', '\n', '\t']));
    }
}
