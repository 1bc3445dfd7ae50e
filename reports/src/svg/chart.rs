//! Curves against time, drawn by `plotters`.

use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Axis, LEFT, RIGHT, WIDTH, seconds, ticks};
use crate::markup::shortened;
use crate::{Chart, Recording, Series};

const TOP: u32 = 34;
const BOTTOM: u32 = 24;
const INK: RGBColor = RGBColor(0x1F, 0x29, 0x37);
const FAINT: RGBColor = RGBColor(0x64, 0x74, 0x8B);
const GRID: RGBColor = RGBColor(0xE2, 0xE8, 0xF0);
/// Okabe and Ito's colours, which people with colour blindness can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
];
/// Up to this many samples each get a dot.
const DOTTED: usize = 60;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// One of a recording's charts, as a whole SVG document.
pub fn chart(chart: &Chart, recording: &Recording) -> io::Result<String> {
    let plot = if chart.states.is_empty() { 130 } else { 17 * chart.states.len() as u32 };
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, TOP + plot + BOTTOM)).into_drawing_area();
    draw(chart, recording, &area).map_err(io::Error::other)?;
    drop(area);
    // Naming the font only once, and leaving out default values, halves the size.
    let font = " font-family=\"sans-serif\"";
    let svg =
        svg.replace(font, "").replace(" opacity=\"1\"", "").replace(" stroke-width=\"1\"", "");
    Ok(svg.replacen("<svg", &format!("<svg{font} stroke-linejoin=\"round\""), 1))
}

fn draw(chart: &Chart, recording: &Recording, area: &Area<'_>) -> Drawn {
    let axis = Axis::of(recording);
    let range = value_range(chart);
    area.fill(&WHITE)?;
    legend(chart, area)?;
    let mut plot = ChartBuilder::on(area)
        .margin_top(TOP)
        .margin_bottom(BOTTOM)
        .margin_left(LEFT)
        .margin_right(RIGHT)
        .build_cartesian_2d(axis.range.clone(), range.clone())?;
    for (time, label) in axis.ticks() {
        plot.draw_series(LineSeries::new([(time, range.start), (time, range.end)], GRID))?;
        let (x, y) = plot.backend_coord(&(time, range.start));
        area.draw_text(&label, &style(&FAINT, HPos::Center), (x, y + 13))?;
    }
    let named = chart.states.iter().enumerate().map(|(level, name)| (level as f64, name.clone()));
    let levels = if chart.states.is_empty() { ticks(&range, 5.0) } else { named.collect() };
    for (value, label) in levels {
        let across = [(axis.range.start, value), (axis.range.end, value)];
        plot.draw_series(LineSeries::new(across, GRID))?;
        let (x, y) = plot.backend_coord(&across[0]);
        area.draw_text(&label, &style(&FAINT, HPos::Right), (x - 8, y))?;
    }
    for (series, colour) in chart.series.iter().zip(COLOURS.iter().cycle()) {
        let mut path = outline(series, seconds(recording.span.end));
        path.dedup_by_key(|point| plot.backend_coord(point));
        plot.draw_series(LineSeries::new(path, colour.stroke_width(2)))?;
        if !series.held && series.points.len() <= DOTTED {
            plot.draw_series(finite(series).map(|point| Circle::new(point, 3, colour.filled())))?;
        }
    }
    area.present()
}

fn style(colour: &RGBColor, align: HPos) -> TextStyle<'_> {
    // plotters divides a size by 1.24 to get pixels.
    let font = ("sans-serif", 15.5).into_font();
    TextStyle::from(font).color(colour).pos(Pos::new(align, VPos::Center))
}

fn legend(chart: &Chart, area: &Area<'_>) -> Drawn {
    let bold = ("sans-serif", 15.5, FontStyle::Bold).into_font();
    let title = TextStyle { font: bold, ..style(&INK, HPos::Left) };
    area.draw_text(&shortened(&chart.title, 44), &title, (LEFT as i32, 16))?;
    let mut right = (WIDTH - RIGHT) as i32;
    let room = 80 / chart.series.len().max(1);
    for (place, series) in chart.series.iter().enumerate().rev() {
        let name = shortened(&series.name, room);
        right -= 13 * name.chars().count() as i32 / 2 + 10;
        area.draw_text(&name, &style(&FAINT, HPos::Left), (right, 16))?;
        let colour = COLOURS[place % COLOURS.len()].stroke_width(3);
        area.draw(&PathElement::new([(right - 22, 16), (right - 6, 16)], colour))?;
        right -= 30;
    }
    Ok(())
}

fn finite(series: &Series) -> impl Iterator<Item = (f64, f64)> {
    let points = series.points.iter().map(|(time, value)| (seconds(*time), *value));
    points.filter(|(_, value)| value.abs() < 1e300)
}

fn outline(series: &Series, end: f64) -> Vec<(f64, f64)> {
    let mut path: Vec<(f64, f64)> = finite(series).collect();
    if series.held {
        // Each value lasts until the next point, and the last one until the end.
        let ends =
            path.iter().skip(1).map(|next| next.0).chain(path.last().map(|it| end.max(it.0)));
        path = path.iter().zip(ends).flat_map(|(point, end)| [*point, (end, point.1)]).collect();
    }
    path
}

fn value_range(chart: &Chart) -> Range<f64> {
    if !chart.states.is_empty() {
        return -0.5..chart.states.len() as f64 - 0.5;
    }
    let values = || chart.series.iter().flat_map(finite).map(|point| point.1);
    let mut low = values().reduce(f64::min).unwrap_or(0.0);
    let mut high = values().reduce(f64::max).unwrap_or(0.0);
    // Zero belongs in the picture unless it would flatten the curve.
    if low == high || low.abs().min(high.abs()) < 4.0 * (high - low) {
        low = low.min(0.0);
        high = high.max(0.0);
    }
    let margin = if high > low { ((high - low) * 0.06).max(high.abs() * 1e-12) } else { 1.0 };
    low - margin..high + margin
}
