//! From the evidence to what must be done to a model before the first frame.

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::VL_TARGET_VELOCITY;
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{Controlword, Direction, DriveState, NmtCommand, NmtState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::changes::Changes;
use super::events;
use super::evidence::Evidence;
use super::facts::InitialState;
use super::states::MAX_ADVANCE;
use crate::Error;
use crate::observe::decode::{Decoder, Names};
use crate::observe::network::Member;
use crate::tools::replay::{Findings, Inference, NodeOptions, ReplayOptions};

/// One step that brings a booted model nearer to the state of its device.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Preparation {
    Write(Address, u32),
    Nmt(NmtCommand),
    State(DriveState),
    Trip(String),
    Send(Frame),
    /// The last heartbeat of a node that falls silent, and the time from it to what follows.
    LastHeartbeat(Frame, Duration),
    Wait(Duration),
    /// Waits until the drive has reached its target.
    Settle,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Start {
    /// The device is up before the first frame.
    pub(crate) booted: bool,
    /// The device's first frame is no boot-up, so its past is unknown.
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
        options: &ReplayOptions,
        own: &NodeOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let initial = evidence.initial.unwrap_or(InitialState::MidRun);
        let told = own.nmt.is_some() || own.drive.is_some();
        let mut start = Self {
            booted: told || initial != InitialState::PowerOn,
            mid_run: initial == InitialState::MidRun,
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
        if options.infers(Inference::Heartbeat) {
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
            changes.of_a_running_device(options);
            say(&changes.values);
            start.preparations = changes.writes();
        }
        let keeps_state = matches!(
            initial,
            InitialState::MidRun | InitialState::Reset(NmtCommand::ResetCommunication)
        );
        let mut nmt = own.nmt;
        if nmt.is_none() && start.mid_run && options.infers(Inference::Nmt) {
            nmt = nmt_state(evidence, findings);
        }
        let mut drive = own.drive;
        if drive.is_none() && keeps_state && options.infers(Inference::State) {
            drive = drive_state(evidence, findings);
        }
        start.enter(member, evidence, nmt, drive);
        Ok(start)
    }

    /// Shows a decoder the writes, so that it knows the PDOs as the model has them.
    pub(crate) fn prime_decoder(&self, decoder: &mut Decoder, member: &Member) {
        let Some(node) = member.canopen_id() else { return };
        for preparation in &self.preparations {
            let Preparation::Write(address, value) = *preparation else { continue };
            let start = Initiate::ExpeditedUnsized(value.to_le_bytes());
            let request = Request::Download { address, start }.emit();
            let reply = Response::Download { address }.emit();
            decoder.follow(&Frame::with(node.sdo_request(), request));
            decoder.follow(&Frame::with(node.sdo_response(), reply));
        }
    }

    fn enter(
        &mut self,
        member: &Member,
        evidence: &Evidence,
        nmt: Option<NmtState>,
        drive: Option<DriveState>,
    ) {
        let facts = &evidence.facts;
        let steps = &mut self.preparations;
        if nmt == Some(NmtState::Operational) {
            steps.push(Preparation::Nmt(NmtCommand::Start));
        }
        // Some inverters wait for a reference before they enable the output.
        let unlocked = DriveState::ReadyToSwitchOn..=DriveState::QuickStopActive;
        if drive.is_some_and(|it| unlocked.contains(&it))
            && member.model.dictionary().get(VL_TARGET_VELOCITY).is_some()
        {
            let written = facts.settings.get(&VL_TARGET_VELOCITY).map(|(value, _)| *value as u16);
            let speed = written.or(facts.speed.map(|speed| speed as u16)).unwrap_or(0);
            steps.retain(|step| !matches!(step, Preparation::Write(VL_TARGET_VELOCITY, _)));
            steps.push(Preparation::Write(VL_TARGET_VELOCITY, speed.into()));
        }
        match drive {
            None | Some(DriveState::NotReadyToSwitchOn | DriveState::SwitchOnDisabled) => {}
            Some(state) if state.is_faulty() => {
                let causes = facts.emergency.map(|it| events::causes(&member.model, it));
                let known = causes.into_iter().flatten().next();
                self.fault_is_guessed = known.is_none();
                let any =
                    member.model.faults().iter().find(|fault| fault.resettable && !fault.warning);
                let any = any.map_or("0x1000".into(), |fault| fault.code.clone());
                steps.push(Preparation::Trip(known.unwrap_or(any)));
            }
            Some(state @ (DriveState::OperationEnabled | DriveState::QuickStopActive)) => {
                steps.push(Preparation::State(DriveState::OperationEnabled));
                let running = state == DriveState::OperationEnabled;
                if running && self.mid_run {
                    steps.extend(facts.set_points.values().copied().map(Preparation::Send));
                }
                steps.push(Preparation::Settle);
                steps.extend((!running).then_some(Preparation::State(state)));
            }
            Some(state) => steps.push(Preparation::State(state)),
        }
        let mut silent: Vec<_> =
            evidence.silent.iter().map(|(node, since)| (*since, *node)).collect();
        silent.sort_unstable();
        while self.mid_run
            && let Some((since, node)) = silent.pop()
        {
            let next = silent.last().map_or(Duration::ZERO, |next| next.0);
            let silence = (since - next).min(MAX_ADVANCE * 2);
            steps.push(Preparation::LastHeartbeat(NmtState::Operational.heartbeat(node), silence));
        }
        if self.mid_run && facts.toggle == Some(true) {
            steps.push(Preparation::Send(Frame::remote(evidence.id.error_control(), 1)));
        }
        if nmt == Some(NmtState::Stopped) {
            steps.push(Preparation::Nmt(NmtCommand::Stop));
        }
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
        let state = Controlword(word).command().target();
        // A model starts in that state anyway.
        (state != DriveState::SwitchOnDisabled).then_some((state, line, "control"))
    });
    let shown = evidence.facts.drive.map(|(state, line)| (state, line, "status"));
    let (state, line, word) = shown.or(commanded)?;
    findings.infer(format!("the drive state {state}, from the {word} word at line {line}"));
    Some(state)
}
