//! Boot-ups and emergencies.

use canrig_drive_model::{Fault, Model};
use canrig_wire::canopen::sdo::Response;
use canrig_wire::canopen::{DriveState, Emergency, NmtState};
use canrig_wire::{Frame, Instant};

use super::states::MAX_ADVANCE;
use super::{CanopenReplay, Lookahead, NodeState, sdo};
use crate::tools::replay::{Divergence, ExternalChange, LogEntry, ModelFrame};

/// The emergencies of which a scenario gets the model's time.
const MOST_TIMED: usize = 100_000;

/// The causes of faults that the model is given because its device reported them.
#[derive(Default)]
pub(super) struct Trips {
    present: Vec<String>,
    /// The capture shows no recovery before this time.
    lasting_until: Instant,
    /// Whether the model was given a fault that only stands in for the device's.
    pub(super) guessed: bool,
    any_reported: bool,
}

impl Trips {
    pub(super) fn began(&mut self, code: String, guessed: bool) {
        self.present.push(code);
        self.guessed |= guessed;
    }
}

pub(super) fn emergency(frame: &Frame) -> Emergency {
    Emergency::parse(&frame.word().to_le_bytes()).unwrap_or_default()
}

/// Whether it reports a communication error. Its cause is on the bus, so it is never inferred.
pub(super) fn is_about_the_bus(model: &Model, emergency: Emergency) -> bool {
    const COMMUNICATION: u8 = 0x10;
    let Emergency { code, register, .. } = emergency;
    let same = |it: &Fault| it.emergency.code == code && it.emergency.register == register;
    match code {
        // Communication and protocol errors.
        0x8100..=0x82FF => true,
        // A generic error. The register also holds earlier errors, so its communication bit counts
        // only if a fault of the table sets it.
        0x1000 => register & COMMUNICATION != 0 && model.faults().iter().any(same),
        _ => false,
    }
}

/// The codes of the faults with a cause outside the bus that send `emergency`, the likeliest first.
pub(super) fn causes(model: &Model, emergency: Emergency) -> Vec<String> {
    let table = model.faults();
    match emergency.code {
        // An error reset.
        0..=0xFF => return Vec::new(),
        _ if is_about_the_bus(model, emergency) => return Vec::new(),
        // Parameter and software errors may well come from what the master did.
        0x6000..=0x6FFF if table.is_empty() => return Vec::new(),
        code if table.is_empty() => return vec![format!("0x{code:04X}")],
        _ => {}
    }
    let mut faults: Vec<&Fault> =
        table.iter().filter(|it| it.emergency.code == emergency.code).collect();
    if faults.iter().any(|fault| fault.emergency.vendor == emergency.vendor) {
        faults.retain(|fault| fault.emergency.vendor == emergency.vendor);
    } else if let Some(code) = numbered(table, emergency) {
        return vec![code];
    }
    faults.sort_by_key(|fault| (fault.emergency.register != emergency.register, !fault.resettable));
    faults.into_iter().map(|fault| fault.code.clone()).collect()
}

/// A table that lists groups of faults takes any code, which is the number in the emergency.
fn numbered(table: &[Fault], emergency: Emergency) -> Option<String> {
    let group = table.iter().find(|fault| fault.group)?;
    let at =
        group.emergency.vendor.windows(2).position(|pair| pair == group.number.to_le_bytes())?;
    let number = u16::from_le_bytes([emergency.vendor[at], emergency.vendor[at + 1]]);
    Some(format!("{}{number:04X}", group.code.trim_end_matches(|c: char| c.is_ascii_digit())))
}

impl CanopenReplay {
    /// The model has booted. Holds it until its device does, and says when that is.
    pub(super) fn await_boot_up(&mut self, coming: Lookahead<'_>) -> Instant {
        self.reread_setup();
        self.streams.clear();
        let own = |entry: &&LogEntry| {
            let ids = [self.id.error_control(), self.id.sdo_response()];
            !entry.frame.data().is_empty() && ids.contains(&entry.frame.id())
        };
        let now = self.runner.now;
        let next = coming.iter().filter(own).find(|entry| {
            self.is_boot_up(&entry.frame) || entry.time > now + self.timing.tolerance
        });
        let booted = next.filter(|entry| self.is_boot_up(&entry.frame)).map(|entry| entry.time);
        let first = self.findings.compared == 0;
        let Some(booted) = booted.filter(|time| first || *time > now + self.timing.tolerance)
        else {
            return now;
        };
        self.runner.held_until = booted;
        self.reconfigured = booted;
        booted
    }

    pub(super) fn device_booted(&mut self, entry: &LogEntry, coming: Lookahead<'_>) {
        let take = |device: &mut Self| {
            let sent = device.unpaired.take(entry.frame.id(), |sent| sent.frame == entry.frame);
            sent.is_some_and(|sent| sent.frame == entry.frame)
        };
        if take(self) {
            return;
        }
        if !self.runner.powered || self.state().nmt != Some(NmtState::BootUp) {
            let node = self.id;
            let help = format!(
                "if its supply was cut, say when: --set {node}:power=off@TIME --set {node}:power=on@TIME"
            );
            self.findings
                .diverge(Divergence::at(*entry, "only the device restarted", None).help(help));
            self.runner.power_cycle();
        }
        self.advance_to_boot_up();
        self.collect(None, coming);
        take(self);
    }

    pub(super) fn advance_to_boot_up(&mut self) {
        let limit = self.runner.model_time + MAX_ADVANCE;
        while !self.runner.sent.iter().any(|it| self.is_boot_up(it)) && self.runner.advance(limit) {
        }
    }

    pub(super) fn model_reported(&mut self, sent: ModelFrame) {
        let sent = ModelFrame { cause: None, ..sent };
        let alike = |frame: &Frame| emergency(frame).code == emergency(&sent.frame).code;
        if let Some((entry, _)) = self.unpaired.offer(sent, self.timing.report, alike) {
            self.compare_emergencies(&entry, sent);
        }
    }

    pub(super) fn device_reported(&mut self, entry: &LogEntry, coming: Lookahead<'_>) {
        let id = entry.frame.id();
        let reported = emergency(&entry.frame);
        if !self.unpaired.has(id) {
            self.explain(entry, reported);
            self.collect(None, coming);
            self.catch_up(coming, |device| device.unpaired.has(id));
        }
        match self.unpaired.take(id, |sent| emergency(&sent.frame).code == reported.code) {
            Some(sent) => self.compare_emergencies(entry, sent),
            None if reported.code == 0 && self.start.mid_run && !self.trips.any_reported => {
                let cause = || "it ends an error from before the capture".into();
                self.findings.not_judged("an error reset".into(), *entry, None, cause);
            }
            None => self.unpaired.wait(*entry, None, entry.time + self.timing.report),
        }
        self.trips.any_reported = true;
    }

    /// Gives the model the cause of an emergency, if no model could come to it from the bus alone.
    fn explain(&mut self, entry: &LogEntry, reported: Emergency) {
        if reported.code == 0 {
            return self.end_causes();
        }
        let causes = causes(&self.model, reported);
        if !self.infers_trips || self.runner.expects_a_stimulus(self.timing.tolerance) {
            return;
        }
        let [code, others @ ..] = &causes[..] else { return };
        if self.trips.present.contains(code) {
            // The device reports it again, so its cause had gone in between.
            _ = self.runner.apply(ExternalChange::cause(code, false));
        }
        if self.runner.apply(ExternalChange::cause(code, true)).is_ok() {
            self.trips.began(code.clone(), self.model.faults().is_empty());
            let others = match others {
                [] => String::new(),
                _ => format!(" (or {})", others.join(", ")),
            };
            let line = entry.line;
            let what =
                format!("the cause of the fault {code}{others}, from the emergency at line {line}");
            let help = "a device that trips for no reason passes too; --trip states the cause";
            self.findings.infer_and_warn("assumed_trip", what, help);
        }
    }

    fn end_causes(&mut self) {
        let mut present = std::mem::take(&mut self.trips.present);
        present.dedup();
        present.iter().for_each(|code| _ = self.runner.apply(ExternalChange::cause(code, false)));
    }

    /// Takes the causes away if the device's next frame about its state shows a recovery.
    pub(super) fn release_causes(&mut self, coming: Lookahead<'_>) {
        let now = self.runner.now;
        if self.trips.present.is_empty() || now < self.trips.lasting_until {
            return;
        }
        let faulted = |state: NodeState| state.drive_state().is_some_and(DriveState::is_faulty);
        let tripped = faulted(self.state());
        let next = coming.iter().find_map(|entry| {
            let frame = &entry.frame;
            // A cause that outlasts a restart is reported again.
            if self.is_boot_up(frame) {
                return Some((now, true));
            }
            if !tripped {
                return None;
            }
            if frame.id() == self.comm.emcy && emergency(frame).code == 0 {
                return Some((entry.time - self.timing.tolerance, true));
            }
            let shown = Some(self.state_in_frame(frame)).filter(|it| it.drive.is_some())?;
            Some(if faulted(shown) { (entry.time, false) } else { (now, true) })
        });
        // If no frame in view tells, look again when half of them have been played.
        let halfway = coming.1.get(coming.1.len() / 2).map_or(now, |it| it.time);
        match next.unwrap_or((halfway, false)) {
            (time, true) if time <= now => self.end_causes(),
            (time, _) => self.trips.lasting_until = time,
        }
    }

    /// The states in a PDO or an SDO reply of the device.
    fn state_in_frame(&self, frame: &Frame) -> NodeState {
        if frame.id() == self.id.sdo_response()
            && let Response::Upload { address, .. } = sdo::response(frame)
        {
            return NodeState::default().with(address, sdo::expedited_value(frame));
        }
        self.state_in_pdo(frame)
    }

    fn compare_emergencies(&mut self, entry: &LogEntry, sent: ModelFrame) {
        let [device, model] = [&entry.frame, &sent.frame].map(emergency);
        if self.history.emergencies.len() < MOST_TIMED {
            self.history.emergencies.insert(entry.line, sent.time);
        }
        // An EDS lists no faults, so its model cannot know the register or the vendor's bytes.
        let documented = !self.model.faults().is_empty();
        // A vendor byte that the fault table leaves at 0 may hold something that it does not list.
        let decisive = device.code != model.code
            || entry.frame.dlc() != sent.frame.dlc()
            || documented && device.register != model.register
            || (device.vendor.iter().zip(model.vendor))
                .any(|(device, model)| model != 0 && *device != model);
        if decisive {
            self.findings.diverge(Divergence::at(*entry, "the emergency differs", Some(sent)));
        } else if device != model {
            let frames = || format!("device {}, model {}", entry.frame, sent.frame);
            let name = "the details of an emergency".into();
            self.findings.not_judged(name, *entry, Some(sent), frames);
        }
    }
}
