//! Boot-ups and emergencies.

use canrig_drive_model::{Fault, Model};
use canrig_wire::canopen::sdo::Response;
use canrig_wire::canopen::standard_names::STATUSWORD;
use canrig_wire::canopen::{DriveState, Emergency, NmtState};
use canrig_wire::{Frame, Instant};

use super::states::LONGEST_STRETCH;
use super::{Device, Future};
use crate::tools::replay::Outside;
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

/// The emergencies of which a scenario gets the model's time.
const MOST_TIMED: usize = 100_000;

/// The causes of faults that the model is given because its device reported them.
pub(super) struct Trips {
    allowed: bool,
    present: Vec<String>,
    /// The capture has nothing to say about them before this.
    lasting_until: Instant,
    guessed: bool,
    any_reported: bool,
}

impl Trips {
    pub(super) fn new(allowed: bool) -> Self {
        Self {
            allowed,
            present: Vec::new(),
            lasting_until: Instant::ZERO,
            guessed: false,
            any_reported: false,
        }
    }

    /// Whether the model had a fault that only stands in for the device's.
    pub(super) fn is_guessed(&self) -> bool {
        self.guessed
    }

    pub(super) fn began(&mut self, code: String, guessed: bool) {
        self.present.push(code);
        self.guessed |= guessed;
    }
}

pub(super) fn emergency(frame: &Frame) -> Emergency {
    Emergency::parse(&frame.word().to_le_bytes()).unwrap_or_default()
}

/// Whether the emergency tells of trouble on the bus, which a model must find by itself.
pub(super) fn is_about_the_bus(model: &Model, emergency: Emergency) -> bool {
    const COMMUNICATION: u8 = 0x10;
    let same = |fault: &&Fault| {
        fault.emergency.code == emergency.code && fault.emergency.register == emergency.register
    };
    match emergency.code {
        0x8100..=0x82FF => true,
        // The register also holds earlier errors, so it counts only if a fault of the table sets it.
        0x1000 => {
            emergency.register & COMMUNICATION != 0 && model.faults().iter().any(|it| same(&it))
        }
        _ => false,
    }
}

/// The codes of the faults with a cause outside the bus that send `emergency`, the likeliest first.
pub(super) fn causes(model: &Model, emergency: Emergency) -> Vec<String> {
    let table = model.faults();
    match emergency.code {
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

impl Device {
    /// The model has booted. Holds it until its device does, and says when that is.
    pub(super) fn await_boot_up(&mut self, future: Future<'_>) -> Instant {
        self.rewire();
        self.streams.clear();
        let own = |entry: &&Entry| {
            let (frame, id) = (entry.frame, entry.frame.id());
            !frame.data().is_empty()
                && (id == self.id.error_control() || id == self.id.sdo_response())
        };
        let now = self.actor.now();
        let next = future.iter().filter(own).find(|entry| {
            self.is_boot_up(&entry.frame) || entry.time > now + self.timing.tolerance
        });
        let booted = next.filter(|entry| self.is_boot_up(&entry.frame)).map(|entry| entry.time);
        let first = self.findings.compared == 0;
        let Some(booted) = booted.filter(|time| first || *time > now + self.timing.tolerance)
        else {
            return now;
        };
        self.actor.hold(booted);
        self.disturbed = booted;
        booted
    }

    pub(super) fn device_booted(&mut self, entry: &Entry, future: Future<'_>) {
        let take = |device: &mut Self| {
            let sent =
                device.exchange.take(entry.frame.id(), |frame| u8::from(*frame == entry.frame));
            sent.is_some_and(|sent| sent.frame == entry.frame)
        };
        if take(self) {
            return;
        }
        if !self.actor.is_powered() || self.state().nmt != Some(NmtState::BootUp) {
            let node = self.id;
            let help = format!(
                "if its supply was cut, say when: --set {node}:power=off@TIME --set {node}:power=on@TIME"
            );
            self.findings
                .diverge(Divergence::at(*entry, "only the device restarted", None).help(help));
            [false, true].into_iter().for_each(|on| _ = self.actor.undergo(Outside::Power { on }));
        }
        self.hurry_to_boot_up();
        self.collect(None, future);
        take(self);
    }

    pub(super) fn hurry_to_boot_up(&mut self) {
        let limit = self.actor.age() + LONGEST_STRETCH;
        while !self.actor.sent.iter().any(|it| self.is_boot_up(it)) && self.actor.hurry(limit) {}
    }

    pub(super) fn model_reported(&mut self, sent: Sent) {
        let sent = Sent { cause: None, ..sent };
        let alike = |frame: &Frame| emergency(frame).code == emergency(&sent.frame).code;
        if let Some((entry, _)) = self.exchange.offer(sent, sent.time + self.timing.report, alike) {
            self.compare_emergencies(&entry, sent);
        }
    }

    pub(super) fn device_reported(&mut self, entry: &Entry, future: Future<'_>) {
        let (id, reported) = (entry.frame.id(), emergency(&entry.frame));
        if !self.exchange.has(id) {
            self.explain(entry, reported);
            self.collect(None, future);
            self.stretch(future, |device| device.exchange.has(id));
        }
        match self.exchange.take(id, |frame| u8::from(emergency(frame).code == reported.code)) {
            Some(sent) => self.compare_emergencies(entry, sent),
            None if reported.code == 0 && self.start.mid_run && !self.trips.any_reported => {
                let cause = || "it ends an error from before the capture".into();
                self.findings.set_apart("an error reset".into(), *entry, None, cause);
            }
            None => self.exchange.wait(*entry, None, entry.time + self.timing.report),
        }
        self.trips.any_reported = true;
    }

    /// Gives the model the cause of an emergency, if no model could come to it from the bus alone.
    fn explain(&mut self, entry: &Entry, reported: Emergency) {
        if reported.code == 0 {
            return self.end_causes();
        }
        let causes = causes(&self.model, reported);
        let allowed = self.trips.allowed && !self.actor.expects_a_stimulus(self.timing.tolerance);
        let Some(code) = causes.first().filter(|_| allowed) else { return };
        if self.trips.present.contains(code) {
            // It comes anew, so it had gone.
            _ = self.actor.undergo(Outside::cause(code, false));
        }
        if self.actor.undergo(Outside::cause(code, true)).is_ok() {
            self.trips.began(code.clone(), self.model.faults().is_empty());
            let others = if causes.len() > 1 {
                format!(" (or {})", causes[1..].join(", "))
            } else {
                String::new()
            };
            let line = entry.line;
            self.findings.infer(format!(
                "the cause of the fault {code}{others}, from the emergency at line {line}"
            ));
        }
    }

    fn end_causes(&mut self) {
        let mut present = std::mem::take(&mut self.trips.present);
        present.dedup();
        present.iter().for_each(|code| _ = self.actor.undergo(Outside::cause(code, false)));
    }

    /// Takes the causes away if the device's next word is that it has recovered.
    pub(super) fn release_causes(&mut self, future: Future<'_>) {
        let now = self.actor.now();
        if self.trips.present.is_empty() || now < self.trips.lasting_until {
            return;
        }
        let faulted =
            |state| matches!(state, Some(DriveState::Fault | DriveState::FaultReactionActive));
        let tripped = faulted(self.state().drive.flatten());
        let next = future.iter().find_map(|entry| {
            let frame = &entry.frame;
            let cleared = frame.id() == self.wiring.emcy && emergency(frame).code == 0;
            // A cause that outlasts a restart is reported again.
            if self.is_boot_up(frame) {
                return Some((now, true));
            }
            if tripped && cleared {
                return Some((entry.time - self.timing.tolerance, true));
            }
            let state = self.shown_by_any(frame).filter(|_| tripped)?;
            Some(if faulted(state) { (entry.time, false) } else { (now, true) })
        });
        match next {
            Some((time, true)) if time <= now => self.end_causes(),
            Some((time, _)) => self.trips.lasting_until = time,
            None => {
                self.trips.lasting_until =
                    future.1.get(future.1.len() / 2).map_or(now, |it| it.time)
            }
        }
    }

    /// The drive state in a PDO or an SDO reply of the device.
    fn shown_by_any(&self, frame: &Frame) -> Option<Option<DriveState>> {
        let reply = (frame.id() == self.id.sdo_response())
            .then(|| Response::parse(&frame.word().to_le_bytes()));
        match reply {
            Some(Response::Upload { address: STATUSWORD, .. }) => {
                Some(DriveState::from_statusword((frame.word() >> 32) as u16))
            }
            _ => self.shown_by_pdo(frame).drive,
        }
    }

    fn compare_emergencies(&mut self, entry: &Entry, sent: Sent) {
        let (device, model) = (emergency(&entry.frame), emergency(&sent.frame));
        if self.history.emergencies.len() < MOST_TIMED {
            self.history.emergencies.insert(entry.line, sent.time);
        }
        let documented = !self.model.faults().is_empty();
        let decisive = device.code != model.code
            || entry.frame.dlc() != sent.frame.dlc()
            || documented && device.register != model.register
            || (device.vendor.iter().zip(model.vendor))
                .any(|(device, model)| model != 0 && *device != model);
        if decisive {
            self.findings.diverge(Divergence::at(*entry, "the emergency differs", Some(sent)));
        } else if device != model {
            let frames = || format!("device {}, model {}", entry.frame, sent.frame);
            self.findings.set_apart(
                "the details of an emergency".into(),
                *entry,
                Some(sent),
                frames,
            );
        }
    }
}
