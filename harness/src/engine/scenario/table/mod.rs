//! A column of numbers in a CSV file, as spreadsheets save it.

mod number;

use canrig_input::text::excerpt;
use canrig_input::{Diagnostic, Source, Span, same_name};

use super::compile::Compiled;
pub(super) use number::DecimalMark;
use number::{is_number, plain};

/// In this order, a decimal comma is not taken for a separator.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// How many rows may stand above the numbers.
const MAX_TITLE_ROWS: usize = 100;

/// A cell with the number of its line.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cell {
    pub(super) line: u32,
    /// Without digit groups, and with a decimal point.
    pub(super) number: String,
}

struct Row {
    line: u32,
    cells: Vec<String>,
}

impl Row {
    fn cell(&self, place: usize) -> &str {
        self.cells.get(place).map_or("", String::as_str)
    }
}

/// Where a column's numbers are.
#[derive(Clone, Copy)]
struct Location {
    separator: u8,
    place: usize,
    first_line: u32,
    /// The line of its heading, and the cells of that.
    heading: Option<(u32, usize)>,
    /// Whether another column has the same heading.
    is_ambiguous: bool,
}

/// The rows that are not blank.
fn rows(source: &Source, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(separator);
    let text = source.text();
    let records = reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    let rows = records.map(|record| {
        // A record's place is before the empty lines that were skipped for it.
        let (line, byte) = record.position().map_or((1, 0), |it| (it.line(), it.byte()));
        let skipped = text.bytes().skip(byte as usize).take_while(|it| *it == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().to_owned()).collect();
        Row { line: line as u32 + skipped as u32, cells }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// A word, as opposed to a number, a date or a time of day.
fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic)
}

/// `Position (inc)` is a heading for `position`.
fn is_heading(cell: &str, name: &str) -> bool {
    let cell = cell.trim_start_matches('#');
    same_name(cell, name)
        || cell.split_once(['(', '[']).is_some_and(|it| same_name(it.0.trim(), name))
}

/// A row of units under the headings. A first set-point that is no number must not pass for one.
fn is_units(row: &Row, place: usize) -> bool {
    let unit = row.cell(place);
    let no_value = ["nan", "inf", "infinity", "n/a", "na", "null", "none", "error"];
    let is_unit = !unit.starts_with('#')
        && (!unit.contains(char::is_numeric) || unit.starts_with(['(', '[']) || unit.contains('/'))
        && !no_value.iter().any(|word| same_name(word, unit));
    is_unit && !row.cells.iter().any(|cell| is_number(cell))
}

fn under_heading(source: &Source, name: &str) -> Option<Location> {
    let mut found = Vec::new();
    for separator in SEPARATORS {
        let top: Vec<Row> = rows(source, separator).take(MAX_TITLE_ROWS).collect();
        for (at, row) in top.iter().enumerate() {
            let Some(place) = row.cells.iter().position(|it| is_heading(it, name)) else {
                continue;
            };
            let heading = Some((row.line, row.cells.len()));
            let is_ambiguous = row.cells[place + 1..].iter().any(|it| is_heading(it, name));
            let mut below = top[at + 1..].iter().peekable();
            below.next_if(|row| is_units(row, place));
            found.extend(below.next().map(|first| {
                (
                    Location { separator, place, first_line: first.line, heading, is_ambiguous },
                    is_number(first.cell(place)),
                )
            }));
        }
    }
    // A title may read like the heading, but no number stands under it.
    found
        .iter()
        .find(|(_, has_number)| *has_number)
        .or(found.first())
        .map(|(location, _)| *location)
}

/// The column at this place; without one, the only column.
fn at_place(source: &Source, place: Option<usize>) -> Option<Location> {
    let located = |separator| {
        let column = place.unwrap_or(0);
        let is_data =
            |row: &Row| is_number(row.cell(column)) && !row.cells.iter().any(|it| is_word(it));
        let top: Vec<Row> = rows(source, separator).take(MAX_TITLE_ROWS).collect();
        let at = top.iter().position(is_data)?;
        let width = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        // Without a heading of one cell, `0,5` may as well be two columns.
        let heading = top[..at].last().filter(|row| !row.cell(0).contains(','));
        let may_be_two = heading.is_none() && top[at..].iter().all(|row| row.cell(0).contains(','));
        let is_single = top[at..].iter().all(|row| width(row) == 1);
        let fits = match place {
            None => is_single && !may_be_two,
            Some(_) => !(is_single && may_be_two),
        };
        fits.then_some(Location {
            separator,
            place: column,
            first_line: top[at].line,
            heading: None,
            is_ambiguous: false,
        })
    };
    SEPARATORS.into_iter().find_map(located)
}

/// Which column a step means.
pub(super) enum Column<'a> {
    /// A heading, or a place counted from 1.
    Given(&'a str),
    /// The one under this heading, or else the only one.
    Default(&'a str),
}

/// `None` if there is no such column.
pub(super) fn column(
    source: &Source,
    column: &Column<'_>,
    mark: Option<DecimalMark>,
) -> Compiled<Option<Vec<Cell>>> {
    let location = match *column {
        Column::Given(name) => match name.parse::<usize>() {
            Ok(place @ 1..=999) => at_place(source, Some(place - 1)),
            _ => under_heading(source, name),
        },
        Column::Default(name) => under_heading(source, name).or_else(|| at_place(source, None)),
    };
    let Some(location) = location else { return Ok(None) };
    let cells = texts(source, location)?;
    let read = |mark| {
        let cell = |(line, text): &(u32, String)| match plain(text, mark) {
            Some(number) => Ok(Cell { line: *line, number }),
            None if text.is_empty() => Err(error(source, *line, "the set-point is missing".into())),
            None => Err(error(
                source,
                *line,
                format!("`{}` is not a number like the others", excerpt(text)),
            )),
        };
        cells.iter().map(cell).collect::<Compiled<Vec<Cell>>>()
    };
    if let Some(mark) = mark {
        return read(mark).map(Some);
    }
    match (read(DecimalMark::Point), read(DecimalMark::Comma)) {
        (Ok(points), Ok(commas)) => match points.iter().zip(&commas).position(|(a, b)| a != b) {
            None => Ok(Some(points)),
            // Where commas separate the cells, a point is a decimal point.
            Some(at) if location.separator == b',' && cells[at].1.contains('.') => Ok(Some(points)),
            Some(at) => {
                let (line, text) = &cells[at];
                let cause =
                    format!("`{text}` may be {} or {}", points[at].number, commas[at].number);
                let help = "give the step `decimal: point` or `decimal: comma`";
                Err(error(source, *line, cause).help(help.to_owned()))
            }
        },
        (Ok(cells), _) | (_, Ok(cells)) => Ok(Some(cells)),
        // The mark that gets further is the file's.
        (Err(one), Err(other)) => Err(if one.line() >= other.line() { one } else { other }),
    }
}

fn texts(source: &Source, location: Location) -> Compiled<Vec<(u32, String)>> {
    let mut cells = Vec::new();
    let mut shape = None;
    if let Some((line, _)) = location.heading.filter(|_| location.is_ambiguous) {
        return Err(error(
            source,
            line,
            "two columns have this heading; give `column` a place".into(),
        ));
    }
    for row in rows(source, location.separator).skip_while(|row| row.line < location.first_line) {
        let text = row.cell(location.place);
        let width = location.heading.map_or(usize::MAX, |(_, width)| width);
        if row.cells.iter().skip(width).any(|cell| is_number(cell)) {
            let cause = "this row has more cells than headings; a comma in a number needs quotes";
            return Err(error(source, row.line, cause.into()));
        }
        let has_label = row.cells.iter().take(location.place).any(|cell| is_word(cell));
        let first_has_label = *shape.get_or_insert(has_label);
        if has_label && !first_has_label && !text.is_empty() {
            let cause = "this row looks like a total, and would be sent as a set-point; remove it";
            return Err(error(source, row.line, cause.into()));
        }
        cells.push((row.line, text.to_owned()));
    }
    // Another column may be longer.
    while cells.pop_if(|(_, text)| text.is_empty()).is_some() {}
    if cells.is_empty() {
        return Err(error(source, location.first_line, "the column is empty".into()));
    }
    Ok(cells)
}

fn error(source: &Source, line: u32, cause: String) -> Diagnostic {
    source.error(Span::line(line), cause)
}

/// The headings above the first numbers. Each comes with its cell in a row of units, if there is one.
pub(super) fn headings(source: &Source) -> Vec<(String, String)> {
    let above_numbers = |separator| {
        let mut top: Vec<Row> = rows(source, separator).take(MAX_TITLE_ROWS).collect();
        top.truncate(top.iter().position(|row| row.cells.iter().any(|cell| is_number(cell)))?);
        let last = top.pop()?.cells;
        let is_full =
            |row: &Row| last.len() > 1 && (0..last.len()).all(|it| !row.cell(it).is_empty());
        Some(match top.pop().filter(is_full) {
            Some(names) => names.cells.into_iter().zip(last).collect::<Vec<_>>(),
            None => last.into_iter().map(|name| (name, String::new())).collect(),
        })
    };
    SEPARATORS.into_iter().filter_map(above_numbers).max_by_key(Vec::len).unwrap_or_default()
}

#[cfg(test)]
mod tests;
