//! What the analysis of one bus comes to.

use canrig_input::text::counted;
use canrig_wire::canopen::{DriveState, NmtState, PdoSlot};
use canrig_wire::{Bitrate, CanId, Duration};

use super::journal::{Finding, roughly};
use super::node::NodeAnalysis;
use super::sdo::SdoCounts;
use crate::observe::decode::{Decoder, Window};

pub(crate) struct BusSummary {
    pub(crate) frames: u64,
    pub(crate) bitrate: Option<Bitrate>,
    /// The whole time covered, and the busiest part of it, if the capture has times.
    pub(crate) load: Option<(Window, Window)>,
    pub(crate) sync_period: Option<Duration>,
    pub(crate) nodes: Vec<NodeSummary>,
    pub(crate) findings: Vec<Finding>,
}

#[derive(Default)]
pub(crate) struct NodeSummary {
    pub(crate) id: u8,
    pub(crate) model: Option<String>,
    pub(crate) sent: u64,
    pub(crate) received: u64,
    pub(crate) nmt: Option<NmtState>,
    pub(crate) drive: Option<DriveState>,
    pub(crate) boot_ups: u64,
    pub(crate) emergencies: u64,
    pub(crate) heartbeat: Option<Duration>,
    pub(crate) guarding: Option<Duration>,
    pub(crate) sdo: SdoCounts,
    pub(crate) identity: Vec<(String, String)>,
    pub(crate) pdos: Vec<PdoSummary>,
    /// What only a DeviceNet node has, as labels and values.
    pub(super) devicenet: Vec<(&'static str, String)>,
}

pub(crate) struct PdoSummary {
    pub(crate) slot: PdoSlot,
    pub(crate) id: CanId,
    pub(crate) frames: u64,
    pub(crate) period: Option<Duration>,
    pub(crate) signals: Vec<String>,
}

impl BusSummary {
    /// The bus in words, as labels and values.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let mut facts = vec![("traffic", counted(self.frames, "frame"))];
        if let Some((whole, peak)) = self.load {
            facts[0].1 += &format!(" in {}", roughly(whole.length));
            let amount = |window: Window| match self.bitrate {
                Some(bitrate) => format!("{:.1} %", window.percent(bitrate)),
                None => format!("{:.1} kbit/s", window.bits_per_second() / 1e3),
            };
            let at = peak.start.as_nanos() as f64 / 1e9;
            let basis = match self.bitrate {
                Some(bitrate) => format!("of {bitrate}bit/s"),
                None => "--bitrate gives per cent".into(),
            };
            let mean = amount(whole);
            let peak = amount(peak);
            facts.push(("load", format!("mean {mean}, peak {peak} at {at:.1} s ({basis})")));
        }
        facts.extend(self.sync_period.map(|period| ("SYNC", format!("every {}", roughly(period)))));
        facts
    }
}

impl NodeSummary {
    pub(super) fn new(watch: &NodeAnalysis, decoder: &Decoder) -> Self {
        let names = decoder.names(watch.id);
        let pdos = watch.pdos.iter().filter(|(_, pdo)| pdo.frames > 0).map(|(slot, pdo)| {
            let mapping = decoder.pdo(watch.id, *slot).map_or(&[][..], |setup| &setup.mapping);
            PdoSummary {
                slot: *slot,
                id: pdo.last.id(),
                frames: pdo.frames,
                period: pdo.cycle.period(),
                signals: mapping.iter().map(|entry| names.short(entry.address).into()).collect(),
            }
        });
        Self {
            id: watch.id.get(),
            model: decoder.model(watch.id).map(|model| model.name().to_owned()),
            sent: watch.sent,
            received: watch.received,
            nmt: if watch.nmt.heard() { watch.nmt.state() } else { None },
            drive: watch.drive,
            boot_ups: watch.nmt.boot_ups,
            emergencies: watch.emergencies,
            heartbeat: watch.nmt.heartbeat.period(),
            guarding: watch.nmt.guarding.period(),
            sdo: watch.sdo.counts.clone(),
            identity: watch.identity.values().cloned().collect(),
            pdos: pdos.collect(),
            devicenet: Vec::new(),
        }
    }

    /// `node 4 (atv32)`.
    pub(crate) fn title(&self) -> String {
        let model = self.model.as_deref().map(canrig_input::text::printable);
        format!("node {}{}", self.id, model.map(|model| format!(" ({model})")).unwrap_or_default())
    }

    /// The node in words, as labels and values.
    pub(crate) fn facts(&self) -> Vec<(String, String)> {
        let every =
            |period: Option<Duration>| period.map(|time| format!("every {}", roughly(time)));
        let some = |count, noun| (count > 0).then(|| counted(count, noun));
        let SdoCounts { reads, writes, aborts, unanswered, slowest } = self.sdo;
        let identity = self.identity.iter().map(|(name, value)| Some(format!("{name} {value}")));
        let states = [self.nmt.map(|it| it.to_string()), self.drive.map(|it| it.to_string())];
        let events = [some(self.boot_ups, "boot-up"), some(self.emergencies, "emergency")];
        let sdo = [
            some(reads, "read"),
            some(writes, "write"),
            some(aborts, "abort"),
            (unanswered > 0).then(|| format!("{unanswered} unanswered")),
            slowest.map(|time| format!("slowest answer {}", roughly(time))),
        ];
        let facts = [
            ("frames", format!("{} sent, {} to it", self.sent, self.received)),
            ("identity", listed(identity)),
            ("last state", listed(states)),
            ("events", listed(events)),
            ("heartbeat", listed([every(self.heartbeat)])),
            ("guarding", listed([every(self.guarding)])),
            ("SDO", listed(sdo)),
        ];
        let facts = facts.into_iter().chain(self.devicenet.iter().cloned());
        let facts = facts.map(|(label, text)| (label.to_owned(), text));
        let pdos = self.pdos.iter().map(|pdo| {
            let frames = format!("{} on {}", counted(pdo.frames, "frame"), pdo.id);
            let mut text = listed([Some(frames), every(pdo.period)]);
            if !pdo.signals.is_empty() {
                text = format!("{text}: {}", pdo.signals.join(", "));
            }
            (pdo.slot.to_string(), text)
        });
        facts.chain(pdos).filter(|(_, text)| !text.is_empty()).collect()
    }
}

/// The parts that are there, with commas between them.
fn listed(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
