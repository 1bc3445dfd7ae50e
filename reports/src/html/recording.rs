//! The timeline, the charts and the frames of one recording.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

use canrig_wire::Instant;
use maud::{Markup, PreEscaped, html};
use serde_json::json;

use crate::markup::{grouped, harmless, label};
use crate::svg::{self, Axis};
use crate::{Recording, Row};

/// A template, which the script shows only when it is needed. This keeps a long page fast.
pub(super) fn render(
    recording: &Recording,
    failure: Option<Instant>,
    most_rows: usize,
) -> io::Result<Markup> {
    let rows = fitting(&recording.rows, most_rows);
    let cut = (recording.events > rows.len() as u64).then(|| {
        let [kept, all] = [rows.len() as u64, recording.events].map(grouped);
        format!(
            "The table holds {kept} of {all} events: the first, the last, and those in and around \
             trouble, changes and transfers. --csv exports them all."
        )
    });
    let thinned: Vec<&str> = cut.iter().chain(&recording.thinned).map(String::as_str).collect();
    Ok(html! {
        .recording {
            template {
                // Both are whole SVG documents, whose text is already escaped.
                .plots {
                    (PreEscaped(svg::timeline(recording, failure)))
                    @for chart in &recording.charts { (PreEscaped(svg::chart(chart, recording)?)) }
                }
                @if !thinned.is_empty() { p.thinned { b { "Thinned." } " " (thinned.join(" ")) } }
            }
            script type="application/json" { (data(recording, &rows, failure)) }
        }
    })
}

/// At most `most` rows: those at both ends first, and then those of the highest level.
fn fitting(rows: &[Row], most: usize) -> Vec<&Row> {
    let mut ranked: Vec<(usize, &Row)> = rows.iter().enumerate().collect();
    ranked.sort_by_key(|(place, row)| {
        let from_an_end = (*place).min(rows.len() - 1 - place);
        (from_an_end >= most / 8, Reverse(row.level), from_an_end)
    });
    ranked.truncate(most);
    ranked.sort_by_key(|(place, _)| *place);
    ranked.into_iter().map(|(_, row)| row).collect()
}

/// The JSON for the script. To keep it small, rows are arrays and each text stands once.
fn data(recording: &Recording, rows: &[&Row], failure: Option<Instant>) -> Markup {
    let mut texts = Vec::<String>::new();
    let mut places = BTreeMap::new();
    let mut cells = Vec::with_capacity(rows.len());
    for row in rows {
        let sender = recording.lanes.get(row.lane).map_or("", |lane| &lane.name);
        let [sender, service, frame, meaning] = [sender, row.service, &row.frame, &row.meaning]
            .map(|text| {
                *places.entry(text).or_insert_with(|| {
                    texts.push(label(text).chars().map(harmless).collect());
                    texts.len() as u64 - 1
                })
            });
        let micros = row.time.as_nanos() / 1_000;
        cells.push([row.number, micros, sender, service, frame, meaning, row.level as u64]);
    }
    let axis = Axis::of(recording).range;
    let plot = [svg::LEFT, svg::WIDTH - svg::RIGHT].map(|x| f64::from(x) / f64::from(svg::WIDTH));
    let data = json!({
        "axis": [axis.start, axis.end],
        "plot": plot,
        "failure": failure.map(|time| time.as_nanos() / 1_000),
        "untimed": recording.untimed,
        "events": recording.events,
        "texts": texts,
        "rows": cells,
    });
    // HTML's escapes do not work in a script element. Only a `<` could end it.
    PreEscaped(data.to_string().replace('<', "\\u003c"))
}
