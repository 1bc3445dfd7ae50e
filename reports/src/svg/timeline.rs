//! A lane for each node: its traffic, its states, its events and the faults done to it.

use std::collections::BTreeMap;

use canrig_wire::Instant;

use super::{Axis, LEFT, RIGHT, WIDTH};
use crate::markup::{Text, put, shortened};
use crate::{Lane, Level, Mark, Mood, Phase, Recording};

const HEAD: f64 = 24.0;
const MARKS: f64 = 18.0;
const TRAFFIC: f64 = 16.0;
const BAND: f64 = 17.0;
const FOOT: f64 = 7.0;
const RED: &str = "#DC2626";
/// The width of a character of a label, roughly.
const LETTER: f64 = 5.9;

/// The timeline as a whole SVG document, with a line at `failure`.
pub fn timeline(recording: &Recording, failure: Option<Instant>) -> String {
    let (axis, mut svg) = (Axis::of(recording), String::new());
    let out = &mut svg;
    let height = HEAD + recording.lanes.iter().map(lane_height).sum::<f64>() + 2.0;
    put!(
        out,
        "<svg font-family=\"sans-serif\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" xmlns=\"http://www.w3.org/2000/svg\" font-size=\"11\">\n\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n"
    );
    for (time, label) in axis.ticks() {
        let x = axis.place(time);
        put!(out, "<path d=\"M{x:.1} {HEAD}V{height}\" stroke=\"#E2E8F0\"/>");
        put!(
            out,
            "<text x=\"{x:.1}\" y=\"16\" font-size=\"12.5\" text-anchor=\"middle\" fill=\"#64748B\">{label}</text>\n"
        );
    }
    let mut top = HEAD;
    for lane in &recording.lanes {
        draw_lane(lane, top, &axis, recording.span.end, out);
        top += lane_height(lane);
    }
    if let Some(x) = failure.map(|time| axis.x(time)) {
        put!(
            out,
            "<path d=\"M{x:.1} {HEAD}V{height}\" stroke=\"{RED}\" stroke-width=\"2\" \
             stroke-dasharray=\"5 3\"><title>The failure</title></path>\n"
        );
    }
    svg + "</svg>\n"
}

fn lane_height(lane: &Lane) -> f64 {
    MARKS + TRAFFIC + BAND * lane.bands.len() as f64 + FOOT
}

fn draw_lane(lane: &Lane, top: f64, axis: &Axis, end: Instant, out: &mut String) {
    let (right, label_x) = (WIDTH - RIGHT, LEFT - 10);
    put!(out, "<path d=\"M8 {top}H{right}\" stroke=\"#E2E8F0\"/>");
    let labels = [
        (&lane.name, 18.0, "font-size=\"13\" font-weight=\"bold\" fill=\"#1F2937\"", 18),
        (&lane.detail, 33.0, "fill=\"#64748B\"", 23),
    ];
    for (text, down, style, length) in labels {
        let (y, text) = (top + down, shortened(text, length));
        put!(
            out,
            "<text x=\"{label_x}\" y=\"{y}\" text-anchor=\"end\" {style}>{}</text>\n",
            Text(&text)
        );
    }
    traffic(lane, top + MARKS + TRAFFIC, axis, out);
    for (place, band) in lane.bands.iter().enumerate() {
        states(band, top + MARKS + TRAFFIC + 2.0 + BAND * place as f64, axis, end, out);
    }
    let mut free_from = 0.0;
    for (span, text) in &lane.faults {
        let (x, height) = (axis.x(span.start), lane_height(lane) - 2.0);
        let width = (axis.x(span.end) - x).max(2.0);
        put!(
            out,
            "<g><title>Injected: {}</title><rect x=\"{x:.1}\" y=\"{}\" width=\"{width:.1}\" \
             height=\"{height}\" fill=\"{RED}\" fill-opacity=\".11\"/>\
             <path d=\"M{x:.1} {top}v{height}\" stroke=\"{RED}\" stroke-width=\"1.5\"/>",
            Text(text),
            top + 1.0,
        );
        let label = shortened(text, 40);
        let room = LETTER * 1.1 * label.chars().count() as f64 + 10.0;
        let start = if x + room > f64::from(WIDTH) { x - room } else { x + 8.0 };
        if start >= free_from {
            free_from = start + room;
            let y = top + 13.0;
            put!(
                out,
                "<text x=\"{start:.1}\" y=\"{y}\" font-weight=\"bold\" fill=\"{RED}\">{}</text>",
                Text(&label)
            );
        }
        put!(out, "</g>\n");
    }
    marks(&lane.marks, top + MARKS + 4.0, axis, out);
}

/// Bars of frames sent, each lane to its own scale.
fn traffic(lane: &Lane, base: f64, axis: &Axis, out: &mut String) {
    let most = lane.activity.iter().map(|(_, count)| *count).max().unwrap_or(1) as f64;
    let mut bars: Vec<(f64, f64, f64)> = Vec::new();
    for (span, count) in &lane.activity {
        let (from, to) = (axis.x(span.start).round(), axis.x(span.end).round());
        let height = (4.0 + (TRAFFIC - 5.0) * *count as f64 / most).round();
        match bars.last_mut() {
            Some(bar) if bar.1 >= from && bar.2 == height => bar.1 = to.max(bar.1),
            _ => bars.push((from, to.max(from + 1.0), height)),
        }
    }
    put!(out, "<path fill=\"#94A3B8\" d=\"");
    bars.iter().for_each(|(from, to, height)| put!(out, "M{from} {base}v-{height}H{to}v{height}z"));
    put!(out, "\"/>\n");
}

fn states(band: &[Phase], y: f64, axis: &Axis, end: Instant, out: &mut String) {
    let ends = band.iter().skip(1).map(|next| next.from).chain([end]);
    let mut phases: Vec<(&Phase, Instant)> = band.iter().zip(ends).collect();
    // A short fault must not vanish under its neighbour.
    phases.sort_by_key(|(phase, _)| phase.mood == Mood::Failed);
    for (phase, until) in phases {
        let x = axis.x(phase.from);
        let width = (axis.x(until) - x).max(1.5);
        let fill = match phase.mood {
            Mood::Idle => "#D5DCE6",
            Mood::Ready => "#BFDBFE",
            Mood::Working => "#A7E3BC",
            Mood::Wary => "#FCD98A",
            Mood::Failed => "#F8A5A5",
        };
        put!(
            out,
            "<rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"15\" rx=\"2\" \
             fill=\"{fill}\"><title>{}</title></rect>",
            Text(&phase.name)
        );
        let room = ((width - 6.0) / LETTER) as usize;
        if room >= phase.name.len().min(6) {
            let (x, y, name) = (x + 4.0, y + 11.5, shortened(&phase.name, room));
            put!(out, "<text x=\"{x:.1}\" y=\"{y}\" fill=\"#111827\">{}</text>", Text(&name));
        }
        put!(out, "\n");
    }
}

/// Of marks that would cover each other, the gravest is drawn and names the first few.
fn marks(marks: &[Mark], y: f64, axis: &Axis, out: &mut String) {
    const NAMED: usize = 6;
    let mut places: BTreeMap<u32, Vec<&Mark>> = BTreeMap::new();
    marks
        .iter()
        .for_each(|mark| places.entry(axis.x(mark.time) as u32 / 6).or_default().push(mark));
    for group in places.into_values() {
        let Some(gravest) = group.iter().rev().max_by_key(|mark| mark.level) else { continue };
        let (fill, shape) = match gravest.level {
            Level::Error => (RED, "m0-7 6 7-6 7-6-7z"),
            Level::Warning => ("#D97706", "m0-6 6 11h-12z"),
            _ => ("#2563EB", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"),
        };
        let mut texts: Vec<&str> = group.iter().take(NAMED).map(|mark| &*mark.text).collect();
        texts.extend((group.len() > NAMED).then_some("…"));
        put!(
            out,
            "<path d=\"M{:.1} {y}{shape}\" fill=\"{fill}\" stroke=\"#FFFFFF\"><title>{}</title></path>\n",
            axis.x(gravest.time),
            Text(&texts.join("\n"))
        );
    }
}
