//! The values of one node that are worth a chart.

use std::collections::BTreeMap;

use canrig_reports::{Chart, Series};
use canrig_wire::Instant;

use super::thin::Curve;

/// Signals kept for one node.
const MOST: usize = 48;

/// What shares a chart: its title, the references, and the values that follow them. The names are
/// the standard's, or the codes that the drives' manuals use.
const MOTION: [(&str, &[&str], &[&str]); 5] = [
    (
        "speed",
        &["vl_target_velocity", "LFRD", "speed_ref"],
        &["vl_velocity_actual", "RFRD", "speed_actual", "vl_velocity_demand"],
    ),
    ("frequency", &["LFR"], &["RFR", "FRH"]),
    ("velocity", &["target_velocity"], &["velocity_actual", "velocity_demand"]),
    ("position", &["target_position"], &["position_actual", "position_demand"]),
    ("torque", &["target_torque"], &["torque_actual"]),
];

struct Signal {
    curve: Curve,
    unit: String,
    /// It came in a PDO, so that it was watched all the time.
    cyclic: bool,
}

#[derive(Default)]
pub(super) struct Signals(BTreeMap<String, Signal>);

fn among(names: &[&str], name: &str) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn is_motion(name: &str) -> bool {
    MOTION.iter().any(|(_, references, actuals)| among(references, name) || among(actuals, name))
}

impl Signals {
    pub(super) fn push(
        &mut self,
        (name, unit): (&str, &str),
        time: Instant,
        value: f64,
        cyclic: bool,
    ) {
        if let Some(signal) = self.0.get_mut(name) {
            signal.curve.push(time, value);
            signal.cyclic |= cyclic;
        } else if is_motion(name) || cyclic && self.0.len() < MOST {
            self.0.insert(
                name.to_owned(),
                Signal { curve: Curve::default(), unit: unit.into(), cyclic },
            );
            self.push((name, unit), time, value, cyclic);
        }
    }

    pub(super) fn thinned(&self) -> bool {
        self.0.values().any(|signal| signal.curve.thinned)
    }

    /// References against actual values, where anything moved or was asked to.
    pub(super) fn motion(&self, node: &str) -> Vec<Chart> {
        let charts = MOTION.iter().map(|(title, references, actuals)| {
            let found = references.iter().chain(*actuals).filter_map(|wanted| {
                self.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted))
            });
            let series = found.map(|(name, signal)| signal.series(name, among(references, name)));
            Chart {
                title: format!("{node}: {title}"),
                states: Vec::new(),
                series: series.collect(),
            }
        });
        let telling = |chart: &Chart| {
            let points = || chart.series.iter().flat_map(|series| &series.points);
            points().count() > 1 && points().any(|point| point.1 != 0.0)
        };
        charts.filter(telling).collect()
    }

    /// A chart for each other signal in a PDO that changed.
    pub(super) fn others(&self, node: &str) -> impl Iterator<Item = Chart> {
        let others =
            self.0.iter().filter(|(name, signal)| !is_motion(name) && signal.curve.varies());
        others.map(move |(name, signal)| Chart {
            title: format!("{node}: {name}"),
            states: Vec::new(),
            series: vec![signal.series(name, false)],
        })
    }
}

impl Signal {
    fn series(&self, name: &str, reference: bool) -> Series {
        let points = self.curve.points().to_vec();
        let name = match self.unit.strip_prefix("1 ").unwrap_or(&self.unit) {
            "" => name.to_owned(),
            unit => format!("{name} ({unit})"),
        };
        Series { name, held: reference || self.cyclic, points }
    }
}
