//! `set_points`: the rows of a CSV file, one in each cycle of an RPDO.

use canrig_input::yaml::{OneOrMany, Shorthand, Spanned};
use canrig_input::{Source, Span, hint};
use canrig_wire::canopen::{Direction, NodeId, Service};
use canrig_wire::od::{DataType, Value};
use canrig_wire::{CanId, Duration, Frame, Instant};
use schemars::JsonSchema;
use serde::Deserialize;

use super::following::{Following, Tracker};
use super::pdo::{Pdo, PdoSelector};
use super::shorthand;
use crate::Error;
use crate::base::files;
use crate::engine::master::{Assignment, Master, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::table::{self, Column, DecimalMark};
use crate::engine::scenario::values::Text;
use crate::engine::scenario::{MAX_SIZE, RunState};
use crate::engine::value_check::Object;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct SetPoints {
    /// A CSV file, relative to the file that names it.
    file: Text,
    /// The objects that get set-points.
    columns: OneOrMany<Shorthand<SetPointColumn>>,
    /// The time from row to row. The default is the period of the cyclic RPDO, or else of SYNC.
    every: Option<Duration>,
    /// Needed only if the file's numbers leave it open.
    decimal: Option<DecimalMark>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SetPointColumn {
    /// The object that gets the set-points.
    object: Text,
    /// A heading, or a place counted from 1. The default is the object's name, or the only column.
    column: Option<Text>,
    /// The object in a TPDO that must follow.
    actual: Option<Text>,
    /// How far `actual` may be from the set-points.
    margin: Option<Spanned<f64>>,
    /// How long `actual` may lag behind. The default is two cycles.
    lag: Option<Duration>,
    /// In place of the step's node.
    node: NodeName,
}

shorthand!(SetPointColumn { object: Text, column, actual, margin, lag, node });

/// The set-points of one object.
struct Series {
    node: NodeId,
    object: Object,
    /// As they stand in a PDO.
    words: Vec<u64>,
    following: Option<Following>,
}

impl SetPoints {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let every = self.every.map(|every| plan.period(every)).transpose()?;
        let source = files::read(&plan.locate(&self.file)?, MAX_SIZE)?;
        let mut all: Vec<Series> = Vec::new();
        for Shorthand(mut column) in self.columns.0 {
            column.node = column.node.or(self.node.clone());
            plan.spend(source.text().len() / 16)?;
            let series = column.read(plan, &source, self.decimal)?;
            let (rows, first) = (series.words.len(), all.first().map(|it| it.words.len()));
            if let Some(first) = first.filter(|first| *first != rows) {
                let cause =
                    format!("the columns differ in length: {rows} here, {first} in the first");
                return Err(plan.error(column.object.span, cause));
            }
            let is_twice =
                |it: &Series| (it.node, it.object.address) == (series.node, series.object.address);
            plan.reject_at(
                column.object.span,
                all.iter().any(is_twice),
                "it has a column already",
            )?;
            plan.count_time(column.lag.unwrap_or_default())?;
            all.push(series);
        }
        let rows = all.first().map(|it| it.words.len());
        let rows = rows.ok_or_else(|| plan.mistake("there are no columns to send"))?;
        plan.count_time(every.unwrap_or_default() * rows as u64)?;
        plan.asserts |= all.iter().any(|series| series.following.is_some());
        let times = row_times(&source, self.decimal).unwrap_or_default();
        plan.act(move |run| Playback::new(run, &all, every)?.play(run, rows, &times));
        Ok(())
    }
}

/// The time of each row from the first, if the file has times with their unit.
fn row_times(source: &Source, mark: Option<DecimalMark>) -> Option<Vec<(u32, Duration)>> {
    let units = [("s", 1e9), ("ms", 1e6), ("us", 1e3)];
    table::headings(source).iter().find_map(|(heading, unit)| {
        let lower = format!("{heading} {unit}").to_lowercase();
        let words: Vec<&str> =
            lower.split(|c: char| !c.is_alphabetic()).filter(|it| !it.is_empty()).collect();
        let ["time" | "t", unit] = words[..] else { return None };
        let (_, nanos) = units.iter().find(|(name, _)| *name == unit)?;
        let times = table::column(source, &Column::Given(heading), mark).ok()??;
        let first: f64 = times.first()?.number.parse().ok()?;
        let since_first = |cell: &table::Cell| {
            let time = (cell.number.parse::<f64>().ok()? - first) * nanos;
            Some((cell.line, Duration::from_nanos(time.round() as u64)))
        };
        times.iter().map(since_first).collect()
    })
}

impl SetPointColumn {
    fn read(
        &self,
        plan: &Compiler<'_>,
        source: &Source,
        mark: Option<DecimalMark>,
    ) -> Compiled<Series> {
        let (node, member) = plan.canopen_node(&self.node)?;
        let object = plan.object(member, &self.object, None)?;
        let is_real = matches!(object.data_type, Some(DataType::Real32 | DataType::Real64));
        let Some(data_type) = object.data_type.filter(|it| is_real || it.range().is_some()) else {
            let cause = format!("{} is not known as a number", object.label);
            return Err(plan.error(self.object.span, cause));
        };
        let name = self.column.as_ref().unwrap_or(&self.object);
        let column =
            if self.column.is_some() { Column::Given(name) } else { Column::Default(name) };
        let cells = table::column(source, &column, mark)?.ok_or_else(|| {
            let cause = format!("{} has no column `{}` with numbers", source.name(), name.value);
            let error = plan.error(name.span, cause);
            let error =
                error.help(hint(name, table::headings(source).iter().map(|it| it.0.as_str())));
            error.help("`column` takes a heading, or a place counted from 1".to_owned())
        })?;
        // A file with a blank line after each row has no gap.
        let spacing = cells.windows(2).map(|it| it[1].line - it[0].line).min().unwrap_or(1);
        if let Some(pair) = cells.windows(2).find(|it| it[1].line - it[0].line > spacing) {
            let message =
                format!("{} has no set-point in line {}", source.name(), pair[0].line + 1);
            plan.warn(
                "set_point_gap",
                message,
                "the rows after it are sent earlier; fill or remove it",
            );
        }
        let varies = cells.iter().any(|cell| cell.number.parse::<f64>() != cells[0].number.parse());
        let mut words = Vec::new();
        let mut numbers = Vec::new();
        for table::Cell { line, number } in cells {
            let real = || number.parse::<f64>().unwrap_or_default();
            let value = match object.number(&number) {
                Some(whole) => Value::Integer(whole),
                None if is_real => Value::Real(real()),
                None => Value::Integer(real().round() as i128),
            };
            let bytes = data_type.encode(&value).and_then(|it| Frame::new(CanId::standard(0), &it));
            let cause = || format!("{value} does not fit {}, which is {data_type}", object.label);
            words.push(bytes.ok_or_else(|| source.error(Span::line(line), cause()))?.word());
            numbers.push((line, value.as_integer().map_or_else(real, |whole| whole as f64)));
        }
        let following = match (&self.actual, &self.margin) {
            (Some(actual), Some(margin)) => {
                plan.reject_at(margin.span, margin.value < 0.0, "a margin is 0 or more")?;
                let actual = plan.object(member, actual, None)?;
                let file = source.name().to_owned();
                Some(Following {
                    node,
                    actual,
                    margin: margin.value,
                    lag: self.lag,
                    file,
                    numbers,
                    varies,
                })
            }
            (None, None) if self.lag.is_none() => None,
            _ => {
                return Err(
                    plan.error(self.object.span, "a check needs both `actual` and `margin`")
                );
            }
        };
        Ok(Series { node, object, words, following })
    }
}

/// An RPDO with the series that it carries.
struct Carrier<'a> {
    node: NodeId,
    pdo: Pdo,
    series: Vec<&'a Series>,
}

struct Playback<'a> {
    carriers: Vec<Carrier<'a>>,
    period: Duration,
}

impl<'a> Playback<'a> {
    fn new(
        run: &RunState<'_>,
        all: &'a [Series],
        every: Option<Duration>,
    ) -> Result<Self, StepError> {
        let mut carriers: Vec<Carrier<'_>> = Vec::new();
        for series @ &Series { node, .. } in all {
            let selector = PdoSelector { node, direction: Direction::Receive, slot: None };
            let pdo = selector.carrier(&run.master, &[&series.object])?;
            match carriers.iter_mut().find(|it| (it.node, it.pdo.0) == (node, pdo.0)) {
                Some(carrier) => carrier.series.push(series),
                None => carriers.push(Carrier { node, pdo, series: vec![series] }),
            }
        }
        let mut ids = carriers.iter().map(|it| it.pdo.0).chain([Service::SYNC_ID]);
        let period = every.or_else(|| ids.find_map(|id| Some(run.master.cycle_of(id)?.every)));
        let unknown = || Error::Usage("neither the RPDO nor SYNC is cyclic; give `every`".into());
        Ok(Self { carriers, period: period.ok_or_else(unknown)? })
    }

    fn play(
        &self,
        run: &mut RunState<'_>,
        rows: usize,
        times: &[(u32, Duration)],
    ) -> Result<(), StepError> {
        let period = self.period;
        let mut times = (0..).map(|row| period * row).zip(times.iter().take(rows));
        let strays = |(sent, (_, own)): &(Duration, &(u32, Duration))| {
            (*own - *sent).max(*sent - *own) >= period / 2
        };
        if let Some((sent, (line, own))) = times.find(strays) {
            run.warn("set_point_period", "rows are sent evenly; give their period as `every`", |_| {
                format!("line {line} of the file is for {own} after the first row, and is sent after {sent}")
            });
        }
        // A copy that was queued at this very moment has the old value, and is no cycle's.
        let next = run.master.now() + period;
        let mut cycles = self.carriers.iter().filter_map(|it| run.master.cycle_of(it.pdo.0));
        if cycles.any(|cycle| cycle.every == period && cycle.due >= next) {
            run.master.wait(Duration::from_micros(1))?;
        }
        let start = run.master.now();
        let mut queued = self.last_queued(&run.master);
        self.send_row(run, 0)?;
        run.check_event_limit(period * rows as u64)?;
        let mut trackers = Vec::new();
        for carrier in &self.carriers {
            // A PDO that was cyclic already keeps its turn.
            let due = run.master.cycle_of(carrier.pdo.0).map_or(start, |cycle| cycle.due);
            let first = if due >= start + period { start } else { due };
            for following in carrier.series.iter().flat_map(|series| &series.following) {
                trackers.push(Tracker::new(&mut run.master, following, first, period)?);
            }
        }
        let mut lost = 0;
        for row in 1..=rows {
            watch(&mut run.master, &mut trackers, start + period * row as u64)?;
            let before = std::mem::replace(&mut queued, self.last_queued(&run.master));
            lost += usize::from(before.iter().zip(&queued).any(|(before, now)| before == now));
            if row < rows {
                self.send_row(run, row)?;
            }
        }
        if lost > 0 {
            run.warn("set_points_lost", "use a longer period or a higher bit rate", |_| {
                format!("{lost} of the {rows} rows were not sent, since the bus was busy")
            });
        }
        let end = trackers.iter().map(Tracker::end).fold(run.master.now(), Instant::max);
        watch(&mut run.master, &mut trackers, end)?;
        trackers.iter().try_for_each(|tracker| tracker.finish(run))?;
        run.master.set_mark();
        Ok(())
    }

    fn send_row(&self, run: &mut RunState<'_>, row: usize) -> Result<(), Error> {
        let fill = run.pdo_fill();
        for Carrier { node, pdo: (id, _, setup), series } in &self.carriers {
            let value = |it: &&Series| Assignment::whole(it.object.clone(), it.words[row]);
            let values: Vec<Assignment> = series.iter().map(value).collect();
            let frame = run.master.compose_pdo(*node, (*id, setup), &values, fill)?;
            run.master.keep_cyclic(frame, self.period)?;
        }
        Ok(())
    }

    fn last_queued(&self, master: &Master<'_>) -> Vec<Option<u64>> {
        self.carriers.iter().map(|it| Some(master.cycle_of(it.pdo.0)?.last_queued)).collect()
    }
}

fn watch(
    master: &mut Master<'_>,
    trackers: &mut [Tracker<'_>],
    until: Instant,
) -> Result<(), StepError> {
    while let Some(heard) = master.next_frame(until, |_| true)? {
        trackers.iter_mut().try_for_each(|tracker| tracker.hear(&heard))?;
    }
    trackers.iter_mut().try_for_each(|tracker| tracker.pass_time(until))
}
