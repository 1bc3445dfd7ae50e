//! A lane for each node: its traffic, its states, its events and the faults done to it.

use std::collections::BTreeMap;

use canrig_wire::Instant;
use maud::{Markup, html};

use super::{Axis, LEFT, RIGHT, WIDTH};
use crate::markup::{sanitised, shortened};
use crate::{Lane, Level, Mark, Phase, Recording, StateKind};

// The heights of the axis, and of the parts of a lane from top to bottom.
const HEAD: f64 = 24.0;
const MARKS: f64 = 18.0;
const TRAFFIC: f64 = 16.0;
const BAND: f64 = 17.0;
const FOOT: f64 = 7.0;
const RED: &str = "#DC2626";
const GRID: &str = "#E2E8F0";
const FAINT: &str = "#64748B";
/// The width of a character of a label, roughly.
const LETTER: f64 = 5.9;

/// The timeline as a whole SVG document, with a line at `failure`.
pub fn timeline(recording: &Recording, failure: Option<Instant>) -> String {
    let axis = Axis::of(recording);
    let top = |lane: usize| HEAD + recording.lanes[..lane].iter().map(lane_height).sum::<f64>();
    let height = top(recording.lanes.len()) + 2.0;
    let vertical = |x: f64| format!("M{x:.1} {HEAD}V{height}");
    let svg = html! {
        svg font-family="sans-serif" width=(WIDTH) height=(height)
            viewBox={ "0 0 " (WIDTH) " " (height) } font-size="11"
            xmlns="http://www.w3.org/2000/svg"
        {
            rect width=(WIDTH) height=(height) fill="#FFFFFF" {}
            @for (time, label) in axis.ticks() {
                @let x = axis.place(time);
                path d=(vertical(x)) stroke=(GRID) {}
                text x=(px(x)) y="16" font-size="12.5" text-anchor="middle" fill=(FAINT) { (label) }
            }
            @for (place, lane) in recording.lanes.iter().enumerate() {
                (draw_lane(lane, top(place), &axis, recording.span.end))
            }
            @if let Some(time) = failure {
                path d=(vertical(axis.x(time))) stroke=(RED) stroke-width="2"
                    stroke-dasharray="5 3" { title { "The failure" } }
            }
        }
    };
    sanitised(svg).0 + "\n"
}

fn px(coordinate: f64) -> String {
    format!("{coordinate:.1}")
}

fn lane_height(lane: &Lane) -> f64 {
    MARKS + TRAFFIC + BAND * lane.bands.len() as f64 + FOOT
}

fn draw_lane(lane: &Lane, top: f64, axis: &Axis, end: Instant) -> Markup {
    let base = top + MARKS + TRAFFIC;
    html! {
        path d={ "M8 " (top) "H" (WIDTH - RIGHT) } stroke=(GRID) {}
        text x=(LEFT - 10) y=(top + 18.0) text-anchor="end" font-size="13" font-weight="bold"
            fill="#1F2937" { (shortened(&lane.name, 18)) }
        text x=(LEFT - 10) y=(top + 33.0) text-anchor="end" fill=(FAINT) {
            (shortened(&lane.detail, 23))
        }
        path fill="#94A3B8" d=(traffic(lane, base, axis)) {}
        @for (place, band) in lane.bands.iter().enumerate() {
            (states(band, base + 2.0 + BAND * place as f64, axis, end))
        }
        @for fault in faults(lane, top, axis) { (fault) }
        @for mark in marks(&lane.marks, top + MARKS + 4.0, axis) { (mark) }
    }
}

/// A fault gets no label where an earlier one's label stands.
fn faults(lane: &Lane, top: f64, axis: &Axis) -> impl Iterator<Item = Markup> {
    let height = lane_height(lane) - 2.0;
    let mut free_from = 0.0;
    lane.faults.iter().map(move |(span, text)| {
        let x = axis.x(span.start);
        let label = shortened(text, 40);
        let room = LETTER * 1.1 * label.chars().count() as f64 + 10.0;
        let start = if x + room > f64::from(WIDTH) { x - room } else { x + 8.0 };
        let labelled = start >= free_from;
        if labelled {
            free_from = start + room;
        }
        html! {
            g {
                title { "Injected: " (text) }
                rect x=(px(x)) y=(top + 1.0) width=(px((axis.x(span.end) - x).max(2.0)))
                    height=(height) fill=(RED) fill-opacity=".11" {}
                path d=(format!("M{x:.1} {top}v{height}")) stroke=(RED) stroke-width="1.5" {}
                @if labelled {
                    text x=(px(start)) y=(top + 13.0) font-weight="bold" fill=(RED) { (label) }
                }
            }
        }
    })
}

/// The path of the bars of frames sent, each lane to its own scale.
fn traffic(lane: &Lane, base: f64, axis: &Axis) -> String {
    let most = lane.activity.iter().map(|(_, count)| *count).max().unwrap_or(1) as f64;
    let mut bars: Vec<(f64, f64, f64)> = Vec::new();
    for (span, count) in &lane.activity {
        let [from, to] = [span.start, span.end].map(|time| axis.x(time).round());
        let height = (4.0 + (TRAFFIC - 5.0) * *count as f64 / most).round();
        match bars.last_mut() {
            Some(bar) if bar.1 >= from && bar.2 == height => bar.1 = to.max(bar.1),
            _ => bars.push((from, to.max(from + 1.0), height)),
        }
    }
    let outline = |(from, to, height)| format!("M{from} {base}v-{height}H{to}v{height}z");
    bars.into_iter().map(outline).collect()
}

fn states(band: &[Phase], y: f64, axis: &Axis, end: Instant) -> Markup {
    let ends = band.iter().skip(1).map(|next| next.from).chain([end]);
    let mut phases: Vec<(&Phase, Instant)> = band.iter().zip(ends).collect();
    // A short fault must not vanish under its neighbour.
    phases.sort_by_key(|(phase, _)| phase.kind == StateKind::Failed);
    html! {
        @for (phase, until) in phases {
            @let x = axis.x(phase.from);
            @let width = (axis.x(until) - x).max(1.5);
            @let room = ((width - 6.0) / LETTER) as usize;
            rect x=(px(x)) y=(y) width=(px(width)) height="15" rx="2" fill=(colour(phase.kind)) {
                title { (phase.name) }
            }
            @if room >= phase.name.len().min(6) {
                text x=(px(x + 4.0)) y=(y + 11.5) fill="#111827" { (shortened(&phase.name, room)) }
            }
        }
    }
}

fn colour(kind: StateKind) -> &'static str {
    match kind {
        StateKind::Idle => "#D5DCE6",
        StateKind::Ready => "#BFDBFE",
        StateKind::Working => "#A7E3BC",
        StateKind::Restricted => "#FCD98A",
        StateKind::Failed => "#F8A5A5",
    }
}

/// Of marks that would cover each other, the most severe is drawn. Its tooltip names the first few.
fn marks(marks: &[Mark], y: f64, axis: &Axis) -> impl Iterator<Item = Markup> {
    const NAMED: usize = 6;
    const PIXELS_APART: u32 = 6;
    let mut places: BTreeMap<u32, Vec<&Mark>> = BTreeMap::new();
    for mark in marks {
        places.entry(axis.x(mark.time) as u32 / PIXELS_APART).or_default().push(mark);
    }
    places.into_values().filter_map(move |group| {
        let worst = group.iter().rev().max_by_key(|mark| mark.level)?;
        let (fill, shape) = match worst.level {
            Level::Error => (RED, "m0-7 6 7-6 7-6-7z"),
            Level::Warning => ("#D97706", "m0-6 6 11h-12z"),
            _ => ("#2563EB", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"),
        };
        let mut texts: Vec<&str> = group.iter().take(NAMED).map(|mark| &*mark.text).collect();
        texts.extend((group.len() > NAMED).then_some("…"));
        let outline = format!("M{:.1} {y}{shape}", axis.x(worst.time));
        let tooltip = texts.join("\n");
        Some(html! { path d=(outline) fill=(fill) stroke="#FFFFFF" { title { (tooltip) } } })
    })
}
