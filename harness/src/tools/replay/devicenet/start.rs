//! The state of a slave when the capture starts, and the steps that bring its model there.

use canrig_wire::canopen::{DriveCommand, DriveState, Statusword};
use canrig_wire::devicenet::{
    Assembly, BodyFormat, Choice, Explicit, Header, Identifier, MacId, Outgoing, Path, Purpose,
    Request, Service, Signal, SupervisorState, attribute, class, instance,
};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{DeviceNetReplay, RESPONSE};
use crate::observe::network::Member;
use crate::tools::replay::{Ahead, Inference, LogEntry, ReplayOptions};

const SELF_TEST: Duration = Duration::from_millis(600);
const MAC_ID_CHECK: Duration = Duration::from_millis(2100);
/// It shows the bit rate to a card that detects it, and means nothing.
pub(super) const ANY_FRAME: CanId = CanId::standard(0x7E0);
/// Enough for any usual ramp, and less than the explicit connection's timeout.
const RAMP: Duration = Duration::from_secs(9);
const ALLOCATED: u8 = Service::ALLOCATE.0 | RESPONSE;
const RELEASED: u8 = Service::RELEASE.0 | RESPONSE;

/// What a capture shows of a slave before the slave restarts or is allocated anew.
#[derive(Default)]
pub(super) struct InitialState {
    /// Its first frame is its duplicate MAC id check.
    pub(super) boots: bool,
    master: MacId,
    /// The connections that are in use without having been allocated.
    choice: Choice,
    outputs: Option<Frame>,
    inputs: Option<Frame>,
    poll_gaps: Vec<Duration>,
    /// The gaps between productions, each with whether the data stayed the same.
    production_gaps: Vec<(Duration, bool)>,
}

impl InitialState {
    pub(super) fn survey(mac: MacId, ahead: &Ahead) -> Self {
        let own = ahead.iter().filter_map(|entry| {
            let (purpose, _) = Identifier::reserved(entry.frame.id()).filter(|it| it.1 == mac)?;
            Some((purpose, entry))
        });
        let mut initial = Self::default();
        let mut answered: Option<Instant> = None;
        let mut produced: Option<&LogEntry> = None;
        let mut acknowledged = false;
        let mut asked = None;
        for (purpose, entry) in own {
            let inputs = matches!(purpose, Purpose::PollResponse | Purpose::Production)
                && entry.frame.dlc() > 0;
            match (purpose, Explicit::parse(entry.frame.data())) {
                // Bit 7 is set in a response, which does not show a restart.
                (Purpose::DuplicateCheck, _) if entry.frame.word() & 0x80 == 0 => {
                    initial.boots = initial.choice == Choice(0);
                    break;
                }
                (Purpose::Request | Purpose::Unconnected, Some((header, _))) => {
                    asked = Some((header.mac, entry.frame))
                }
                (Purpose::Response, Some((_, reply))) => {
                    let Some((master, request)) = asked.take() else { continue };
                    if matches!(reply, Explicit::Whole([ALLOCATED, ..])) {
                        let chosen = Choice(request.data().get(4).copied().unwrap_or_default());
                        // I/O is added to an explicit connection that the master has already.
                        if !chosen.intersects(Choice::EXPLICIT) {
                            initial.master = master;
                            initial.choice = initial.choice | Choice::EXPLICIT;
                        }
                        break;
                    }
                    // A refusal on the unconnected identifier shows no connection.
                    if request.id() == mac.id(Purpose::Request)
                        || matches!(reply, Explicit::Whole([RELEASED]))
                    {
                        initial.master = master;
                        initial.choice = initial.choice | Choice::EXPLICIT;
                    }
                }
                (Purpose::Poll, _) if entry.frame.dlc() > 0 => {
                    _ = initial.outputs.get_or_insert(entry.frame)
                }
                (Purpose::PollResponse, _) if inputs => {
                    initial.choice = initial.choice | Choice::EXPLICIT | Choice::POLL;
                    let gap = answered.replace(entry.time).map(|last| entry.time - last);
                    initial.poll_gaps.extend(gap);
                }
                (Purpose::Production, _) if inputs => {
                    initial.choice = initial.choice | Choice::EXPLICIT | Choice::COS;
                    let gap = |last: &LogEntry| (entry.time - last.time, last.frame == entry.frame);
                    initial.production_gaps.extend(produced.replace(entry).map(gap));
                }
                (Purpose::Acknowledge, _) => acknowledged = true,
                _ => {}
            }
            initial.inputs = initial.inputs.or(inputs.then_some(entry.frame));
        }
        if initial.choice.produces() && !acknowledged {
            initial.choice = initial.choice | Choice::NO_ACK;
        }
        initial
    }

    /// The stored choice of the native assemblies, if the capture shows it and the user gave none.
    pub(super) fn assembly_param(&self, member: &Member) -> Option<(String, String)> {
        let parameter = member.model.devicenet_card()?.assembly_parameter;
        let given = member.setup.params.iter().any(|(it, _)| it.eq_ignore_ascii_case(parameter));
        let native = self.inputs.is_some_and(|inputs| inputs.dlc() == Assembly::Native.size());
        (native && !given).then(|| (parameter.into(), Assembly::Native.output().to_string()))
    }

    /// The packet rates, in milliseconds: for polls the least that the longest pause allows.
    fn packet_rates(&self) -> Vec<(u16, u16)> {
        let mut gaps = self.poll_gaps.clone();
        gaps.sort_unstable();
        // A connection times out after four periods.
        let longest = gaps.last().map(|gap| *gap / 4 + Duration::from_millis(1));
        let polled = gaps.get(gaps.len() / 2).copied().max(longest);
        let steady = self.production_gaps.iter().filter(|(_, same)| *same).map(|(gap, _)| *gap);
        // A timer step rounds up, and a logger's times jitter.
        let millis = |gap: Option<Duration>| {
            gap.map_or(0, |gap| (gap.as_millis().saturating_sub(2)).clamp(1, 60_000) as u16)
        };
        let rates = [
            (self.choice.intersects(Choice::POLL), instance::POLL, millis(polled)),
            (self.choice.produces(), instance::COS, millis(steady.max())),
        ];
        rates.into_iter().filter(|it| it.0).map(|(_, instance, rate)| (instance, rate)).collect()
    }

    /// The outputs that lead to the state in the first inputs.
    fn way_to_state(&self, id: CanId) -> Vec<Frame> {
        let Some(inputs) = self.inputs else { return Vec::new() };
        let status = inputs.word();
        let size = inputs.dlc();
        let speed = Signal::SPEED_ACTUAL.read(status);
        let frame = |command: u64, speed| {
            Frame::from_word(id, Signal::SPEED_REF.write(command, speed), size)
        };
        if size == Assembly::Native.size() {
            let enabled = Statusword(status as u16).state() == Some(DriveState::OperationEnabled);
            // The master's own control word, without its speed, keeps bit 11 for the direction.
            let word = self.outputs.map_or(0, |it| Signal::SPEED_REF.write(it.word(), 0));
            let enable = word | DriveCommand::EnableOperation as u64;
            let reverse = if enable & 1 << 11 == 0 { 1 } else { -1 };
            let way = [frame(DriveCommand::Shutdown as u64, 0), frame(enable, speed * reverse)];
            return way[..if enabled { 2 } else { usize::from(status & 1 == 1) }].to_vec();
        }
        // The status bits for network control and reference lie where their commands do.
        let channels = status & (Signal::NET_CTRL.write(0, 1) | Signal::NET_REF.write(0, 1));
        let run = Signal::RUNNING_FORWARD.read(status) | Signal::RUNNING_REVERSE.read(status) << 1;
        let is_faulted = Signal::STATE.read(status) >= SupervisorState::FaultStop as i64;
        let stays = is_faulted || run == 0 && self.outputs.is_some();
        if stays { Vec::new() } else { vec![frame(channels | run as u64, speed.abs())] }
    }
}

impl DeviceNetReplay {
    /// Brings the model to where the capture starts, and notes the steps that do the same.
    pub(super) fn warm_up(&mut self, initial: &InitialState, name: &str, options: &ReplayOptions) {
        if self.runner.number("bdr") == Some(0) {
            self.history.prelude =
                vec![format!("send: \"{ANY_FRAME}#\""), format!("wait: {MAC_ID_CHECK}")];
        }
        if initial.boots {
            return;
        }
        self.early_until = self.runner.now + self.timing.tolerance;
        self.pass(SELF_TEST);
        self.runner.receive(&Frame::with(ANY_FRAME, []));
        self.pass(MAC_ID_CHECK);
        if initial.choice == Choice(0) {
            return;
        }
        let InitialState { choice, master, .. } = *initial;
        self.findings.infer(format!("the connections {choice}, allocated by master {master}"));
        self.send(self.request(Purpose::Unconnected, master, &Request::allocate(choice, master)));
        self.history.prelude.push(format!(
            "allocate: {{ node: {name}, connections: [{choice}], master: {master} }}"
        ));
        let rates = initial.packet_rates();
        // A rate of 0 turns the watchdog off while the model gets to its speed.
        rates.iter().for_each(|(instance, _)| self.set_packet_rate(master, *instance, 0));
        let way = initial.way_to_state(self.mac.id(Purpose::Poll));
        if !way.is_empty() && options.infers(Inference::State) {
            self.findings.infer("the drive's state and speed, from its first inputs".into());
            way.into_iter().for_each(|outputs| self.send_as_step(outputs));
            self.pass(RAMP);
            self.history.prelude.push(format!("wait: {RAMP}"));
        }
        if !options.infers(Inference::Heartbeat) {
            return;
        }
        for (instance, rate) in rates {
            self.findings.infer(format!(
                "a packet rate of {rate} ms for connection {instance}, from the gaps in its frames"
            ));
            self.set_packet_rate(master, instance, rate);
        }
    }

    fn set_packet_rate(&mut self, master: MacId, instance: u16, rate: u16) {
        let path = Path::new(class::CONNECTION, instance, attribute::PACKET_RATE);
        let set = Request::set(path, &rate.to_le_bytes());
        self.send_as_step(self.request(Purpose::Request, master, &set));
    }

    fn request(&self, purpose: Purpose, mac: MacId, request: &Request) -> Frame {
        let body = request.emit(BodyFormat::Narrow).unwrap_or_default();
        Outgoing::new(self.mac.id(purpose), Header { xid: false, mac }, body).frame()
    }

    fn send_as_step(&mut self, frame: Frame) {
        self.history.prelude.extend([format!("send: \"{frame}\""), "wait: 2ms".into()]);
        self.send(frame);
    }

    fn send(&mut self, frame: Frame) {
        self.runner.receive(&frame);
        self.pass(Duration::ZERO);
    }

    /// Lets the model's own time pass, with each production acknowledged.
    fn pass(&mut self, time: Duration) {
        let end = self.runner.model_time + time;
        loop {
            for frame in std::mem::take(&mut self.runner.sent) {
                if frame.id() == self.mac.id(Purpose::Production) {
                    self.states.start_in(self.state_in(&frame));
                    self.runner.receive(&Frame::with(self.mac.id(Purpose::Acknowledge), []));
                }
            }
            if !self.runner.advance(end) {
                return;
            }
        }
    }
}
