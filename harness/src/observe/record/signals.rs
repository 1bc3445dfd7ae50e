//! The values of one node that are worth a chart.

use std::collections::BTreeMap;

use canrig_drive_model::ChartSignals;
use canrig_reports::{Chart, Series};
use canrig_wire::Instant;

use super::thin::Curve;

/// Signals kept for one node.
const MOST: usize = 48;

/// What shares a chart: its title, the references, and the values that follow them, by their names
/// in CiA 402 and in DeviceNet's drive profile.
const MOTION: [(&str, &[&str], &[&str]); 4] = [
    (
        "speed",
        &["vl_target_velocity", "speed_ref"],
        &["vl_velocity_actual", "speed_actual", "vl_velocity_demand"],
    ),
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
pub(super) struct Signals {
    by_name: BTreeMap<String, Signal>,
    /// What the node's profile adds to [`MOTION`].
    pub(super) vendor_charts: Vec<ChartSignals>,
}

impl Signals {
    pub(super) fn push(
        &mut self,
        (name, unit): (&str, &str),
        time: Instant,
        value: f64,
        cyclic: bool,
    ) {
        if let Some(signal) = self.by_name.get_mut(name) {
            signal.curve.push(time, value);
            signal.cyclic |= cyclic;
        } else if self.is_motion(name) || cyclic && self.by_name.len() < MOST {
            let signal = Signal { curve: Curve::default(), unit: unit.into(), cyclic };
            self.by_name.entry(name.to_owned()).or_insert(signal).curve.push(time, value);
        }
    }

    fn is_motion(&self, name: &str) -> bool {
        let standard = MOTION.iter().flat_map(|row| row.1.iter().chain(row.2)).copied();
        let vendor =
            self.vendor_charts.iter().flat_map(|it| it.references.iter().chain(&it.actuals));
        standard.chain(vendor.map(String::as_str)).any(|known| known.eq_ignore_ascii_case(name))
    }

    pub(super) fn thinned(&self) -> bool {
        self.by_name.values().any(|signal| signal.curve.thinned)
    }

    /// References against actual values, where anything moved or was asked to.
    pub(super) fn motion(&self, node: &str) -> Vec<Chart> {
        // The vendor's own charts stand after the first standard one.
        let titles = self.vendor_charts.iter().map(|chart| (&*chart.title, &[][..], &[][..]));
        let own = titles.filter(|own| MOTION.iter().all(|standard| standard.0 != own.0));
        let rows = [MOTION[0]].into_iter().chain(own).chain(MOTION.into_iter().skip(1));
        let charts = rows.map(|(title, references, actuals)| {
            let vendor = self.vendor_charts.iter().find(|chart| chart.title == title);
            let mut series = self.series(references, vendor.map_or(&[], |it| &it.references), true);
            series.extend(self.series(actuals, vendor.map_or(&[], |it| &it.actuals), false));
            Chart { title: format!("{node}: {title}"), states: Vec::new(), series }
        });
        let shows_motion = |chart: &Chart| {
            let points = || chart.series.iter().flat_map(|series| &series.points);
            points().count() > 1 && points().any(|point| point.1 != 0.0)
        };
        charts.filter(shows_motion).collect()
    }

    /// The curves of those signals that were seen. The vendor's stand after the first standard one.
    fn series(&self, standard: &[&str], vendor: &[String], reference: bool) -> Vec<Series> {
        let (first, rest) = standard.split_at(standard.len().min(1));
        let names = [first, &Vec::from_iter(vendor.iter().map(String::as_str)), rest].concat();
        let find = |wanted: &str| self.by_name.iter().find(|it| it.0.eq_ignore_ascii_case(wanted));
        let found = names.into_iter().filter_map(find);
        found.map(|(name, signal)| signal.series(name, reference)).collect()
    }

    /// A chart for each other signal in a PDO that changed.
    pub(super) fn others(&self, node: &str) -> impl Iterator<Item = Chart> {
        let others = self.by_name.iter().filter(|it| !self.is_motion(it.0) && it.1.curve.varies());
        others.map(move |(name, signal)| Chart {
            title: format!("{node}: {name}"),
            states: Vec::new(),
            series: vec![signal.series(name, false)],
        })
    }
}

impl Signal {
    fn series(&self, name: &str, reference: bool) -> Series {
        let name = match self.unit.strip_prefix("1 ").unwrap_or(&self.unit) {
            "" => name.to_owned(),
            unit => format!("{name} ({unit})"),
        };
        self.curve.series(name, reference || self.cyclic)
    }
}
