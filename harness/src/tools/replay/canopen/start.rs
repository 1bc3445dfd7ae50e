//! From the evidence to what must be done to a model before the first frame.

use std::collections::BTreeMap;

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{Direction, DriveCommand, DriveState, NmtCommand, NmtState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::changes::Changes;
use super::events;
use super::evidence::Evidence;
use super::facts::Opening;
use super::states::LONGEST_STRETCH;
use crate::Error;
use crate::observe::decode::{Decoder, Names};
use crate::observe::network::Member;
use crate::tools::replay::findings::Findings;
use crate::tools::replay::{Inference, NodeSettings, Settings};

const TARGET_SPEED: Address = Address::new(0x6042, 0);

/// One thing that a master, or the world, does to a booted model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Preparation {
    Write(Address, u32),
    Nmt(NmtCommand),
    State(DriveState),
    Trip(String),
    Send(Frame),
    /// The last heartbeat of a node that falls silent, and the time from it to what follows.
    Beat(Frame, Duration),
    Wait(Duration),
    /// Waits until the drive has reached its target.
    Settle,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Start {
    /// The device is up before the first frame.
    pub(crate) awake: bool,
    /// Nor does it restart before it is heard, so that its past is unknown.
    pub(super) mid_run: bool,
    /// Stored settings.
    pub(crate) params: Vec<(String, String)>,
    pub(crate) preparations: Vec<Preparation>,
    /// Whether the fault that it starts in only stands in for an unknown one.
    pub(super) fault_is_guessed: bool,
}

impl Start {
    pub(super) fn infer(
        member: &Member,
        evidence: &Evidence,
        settings: &Settings,
        own: &NodeSettings,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let opening = evidence.opening.unwrap_or(Opening::MidRun);
        let told = own.nmt.is_some() || own.drive.is_some();
        let mut start = Self {
            awake: told || opening != Opening::PowerOn,
            mid_run: opening == Opening::MidRun,
            ..Self::default()
        };
        let mut changes = Changes::new(member, evidence)?;
        let names = Names::new(Some(member.model.dictionary()));
        let mut say = |values: &BTreeMap<Address, (u32, String)>| {
            for (address, (value, reason)) in values {
                let value =
                    names.show(*address, &names.value(*address, &value.to_le_bytes(), true));
                findings.infer(format!("{} = {value}, {reason}", names.full(*address)));
            }
        };
        if settings.infers(Inference::Heartbeat) {
            changes.heartbeat(&evidence.stored_heartbeats);
            if !start.mid_run {
                changes.monitoring();
            }
        }
        let stored = std::mem::take(&mut changes.values);
        say(&stored);
        start.params =
            stored.iter().map(|(at, (value, _))| (at.to_string(), value.to_string())).collect();
        if start.mid_run {
            changes.of_a_running_device(settings);
            say(&changes.values);
            start.preparations = changes.writes();
        }
        let keeps_state =
            matches!(opening, Opening::MidRun | Opening::Reset(NmtCommand::ResetCommunication));
        let nmt = own.nmt.or_else(|| {
            (start.mid_run && settings.infers(Inference::Nmt))
                .then(|| nmt_state(evidence, findings))?
        });
        let drive = own.drive.or_else(|| {
            (keeps_state && settings.infers(Inference::State))
                .then(|| drive_state(evidence, findings))?
        });
        start.enter(member, evidence, nmt, drive);
        Ok(start)
    }

    /// Shows a decoder the writes, so that it knows the PDOs as the model has them.
    pub(crate) fn teach(&self, decoder: &mut Decoder, member: &Member) {
        let Some(node) = member.canopen_id() else { return };
        for preparation in &self.preparations {
            let Preparation::Write(address, value) = *preparation else { continue };
            let request = Request::Download {
                address,
                start: Initiate::ExpeditedUnsized(value.to_le_bytes()),
            };
            decoder.follow(&Frame::with(node.sdo_request(), request.emit()));
            decoder
                .follow(&Frame::with(node.sdo_response(), Response::Download { address }.emit()));
        }
    }

    fn enter(
        &mut self,
        member: &Member,
        evidence: &Evidence,
        nmt: Option<NmtState>,
        drive: Option<DriveState>,
    ) {
        let (facts, steps) = (&evidence.facts, &mut self.preparations);
        steps.extend(
            (nmt == Some(NmtState::Operational)).then_some(Preparation::Nmt(NmtCommand::Start)),
        );
        // Some inverters wait for a reference before they enable the output.
        let unlocked = DriveState::ReadyToSwitchOn..=DriveState::QuickStopActive;
        if drive.is_some_and(|it| unlocked.contains(&it))
            && member.model.dictionary().get(TARGET_SPEED).is_some()
        {
            let written = facts.settings.get(&TARGET_SPEED).map(|(value, _)| *value as u16);
            let speed = written.or(facts.speed.map(|speed| speed as u16)).unwrap_or(0);
            steps.retain(|step| !matches!(step, Preparation::Write(TARGET_SPEED, _)));
            steps.push(Preparation::Write(TARGET_SPEED, speed.into()));
        }
        match drive {
            None | Some(DriveState::NotReadyToSwitchOn | DriveState::SwitchOnDisabled) => {}
            Some(DriveState::Fault | DriveState::FaultReactionActive) => {
                let known = facts
                    .emergency
                    .and_then(|it| events::causes(&member.model, it).into_iter().next());
                self.fault_is_guessed = known.is_none();
                let any =
                    member.model.faults().iter().find(|fault| fault.resettable && !fault.warning);
                let any = any.map_or("0x1000".into(), |fault| fault.code.clone());
                steps.push(Preparation::Trip(known.unwrap_or(any)));
            }
            Some(state @ (DriveState::OperationEnabled | DriveState::QuickStopActive)) => {
                steps.push(Preparation::State(DriveState::OperationEnabled));
                let running = state == DriveState::OperationEnabled;
                let set_points = facts.set_points.values().filter(|_| running && self.mid_run);
                steps.extend(set_points.copied().map(Preparation::Send));
                steps.push(Preparation::Settle);
                steps.extend((!running).then_some(Preparation::State(state)));
            }
            Some(state) => steps.push(Preparation::State(state)),
        }
        let mut silent: Vec<_> =
            evidence.silent.iter().map(|(node, since)| (*since, *node)).collect();
        silent.sort_unstable();
        while let Some((since, node)) = silent.pop().filter(|_| self.mid_run) {
            let next = silent.last().map_or(Duration::ZERO, |next| next.0);
            steps.push(Preparation::Beat(
                NmtState::Operational.heartbeat(node),
                (since - next).min(LONGEST_STRETCH * 2),
            ));
        }
        if self.mid_run && facts.toggle == Some(true) {
            steps.push(Preparation::Send(Frame::remote(evidence.id.error_control(), 1)));
        }
        steps
            .extend((nmt == Some(NmtState::Stopped)).then_some(Preparation::Nmt(NmtCommand::Stop)));
    }
}

fn nmt_state(evidence: &Evidence, findings: &mut Findings) -> Option<NmtState> {
    let Some((state, line)) = evidence.facts.nmt else {
        let driven = evidence.facts.pdos.keys().any(|slot| slot.direction() == Direction::Receive);
        let unstarted = evidence.watched == (0, Duration::ZERO);
        return (driven && unstarted).then(|| {
            findings.infer("the NMT state operational, as the device is sent PDOs".into());
            NmtState::Operational
        });
    };
    findings.infer(format!("the NMT state {state}, from line {line}"));
    Some(state)
}

fn drive_state(evidence: &Evidence, findings: &mut Findings) -> Option<DriveState> {
    let commanded = evidence.facts.controlword.and_then(|(word, line)| {
        let state = match DriveCommand::from_controlword(word) {
            DriveCommand::EnableOperation => DriveState::OperationEnabled,
            DriveCommand::SwitchOn => DriveState::SwitchedOn,
            DriveCommand::Shutdown => DriveState::ReadyToSwitchOn,
            _ => return None,
        };
        Some((state, line, "control"))
    });
    let shown = evidence.facts.drive.map(|(state, line)| (state, line, "status"));
    let (state, line, word) = shown.or(commanded)?;
    findings.infer(format!("the drive state {state}, from the {word} word at line {line}"));
    Some(state)
}
