//! How a slave stands when the capture starts, and the way there for its model.

use canrig_wire::canopen::{DriveCommand, DriveState};
use canrig_wire::devicenet::{
    Assembly, BodyFormat, Choice, Explicit, Header, Identifier, MacId, Outgoing, Path, Purpose,
    Request, Signal, SupervisorState, attribute, class, instance,
};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::Slave;
use crate::observe::network::Member;
use crate::tools::replay::findings::Findings;
use crate::tools::replay::timeline::{Ahead, Entry};
use crate::tools::replay::{Inference, Settings};

/// What a card needs to test itself, and then to check its MAC id.
const BOOT: [Duration; 2] = [Duration::from_millis(600), Duration::from_millis(2100)];
/// It shows the bit rate to a card that detects it, and means nothing.
pub(super) const ANY_FRAME: CanId = CanId::standard(0x7E0);
/// Enough for any usual ramp, and less than the explicit connection's timeout.
const RAMP: Duration = Duration::from_secs(9);

/// What a capture shows of a slave before the slave restarts or is allocated anew.
#[derive(Default)]
pub(super) struct Opening {
    /// The first that is heard of it is its duplicate check.
    boots: bool,
    master: MacId,
    /// The connections that are in use without having been allocated.
    choice: Choice,
    outputs: Option<Frame>,
    inputs: Option<Frame>,
    /// The size of the first inputs, whenever they come.
    size: Option<u8>,
    poll_gaps: Vec<Duration>,
    /// The gaps between productions, each with whether the data stayed the same.
    production_gaps: Vec<(Duration, bool)>,
}

impl Opening {
    pub(super) fn survey(mac: MacId, ahead: &Ahead) -> Self {
        let own = ahead.iter().filter_map(|entry| {
            let (purpose, _) = Identifier::reserved(entry.frame.id()).filter(|it| it.1 == mac)?;
            Some((purpose, entry))
        });
        let is_inputs = |(purpose, entry): &(Purpose, &Entry)| {
            matches!(purpose, Purpose::PollResponse | Purpose::Production) && entry.frame.dlc() > 0
        };
        let size = own.clone().find(is_inputs).map(|(_, entry)| entry.frame.dlc());
        let mut opening = Self { size, ..Self::default() };
        let (mut answered, mut produced, mut acknowledged) =
            (None::<Instant>, None::<&Entry>, false);
        let mut asked = None;
        for (purpose, entry) in own {
            let inputs = is_inputs(&(purpose, entry));
            match (purpose, Explicit::parse(entry.frame.data())) {
                (Purpose::DuplicateCheck, _) if entry.frame.word() & 0x80 == 0 => {
                    opening.boots = opening.choice == Choice(0);
                    break;
                }
                (Purpose::Request | Purpose::Unconnected, Some((header, _))) => {
                    asked = Some((header.mac, entry.frame))
                }
                (Purpose::Response, Some((_, reply))) => {
                    let Some((master, request)) = asked.take() else { continue };
                    if matches!(reply, Explicit::Whole([0xCB, ..])) {
                        let chosen = Choice(request.data().get(4).copied().unwrap_or_default());
                        let adds = !chosen.meets(Choice::EXPLICIT);
                        opening.master = if adds { master } else { opening.master };
                        opening.choice = opening.choice | Choice(adds.into());
                        break;
                    }
                    // A refusal on the unconnected identifier shows no connection.
                    if request.id() == mac.id(Purpose::Request)
                        || matches!(reply, Explicit::Whole([0xCC]))
                    {
                        (opening.master, opening.choice) =
                            (master, opening.choice | Choice::EXPLICIT);
                    }
                }
                (Purpose::Poll, _) if entry.frame.dlc() > 0 => {
                    _ = opening.outputs.get_or_insert(entry.frame)
                }
                (Purpose::PollResponse, _) if inputs => {
                    opening.choice = opening.choice | Choice::EXPLICIT | Choice::POLL;
                    opening
                        .poll_gaps
                        .extend(answered.replace(entry.time).map(|last| entry.time - last));
                }
                (Purpose::Production, _) if inputs => {
                    opening.choice = opening.choice | Choice::EXPLICIT | Choice::COS;
                    let gap = |last: &Entry| (entry.time - last.time, last.frame == entry.frame);
                    opening.production_gaps.extend(produced.replace(entry).map(gap));
                }
                (Purpose::Acknowledge, _) => acknowledged = true,
                _ => {}
            }
            opening.inputs = opening.inputs.or(inputs.then_some(entry.frame));
        }
        if opening.choice.produces() && !acknowledged {
            opening.choice = opening.choice | Choice::NO_ACK;
        }
        opening
    }

    /// The stored settings that the capture gives away, and that the user did not give.
    pub(super) fn params(
        &self,
        member: &Member,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Vec<(String, String)> {
        let given = member.setup.params.iter().any(|(code, _)| code.eq_ignore_ascii_case("CIOA"));
        let native = self.inputs.is_some() && self.size == Some(Assembly::Native.size());
        if given || !native || !settings.infers(Inference::Pdo) {
            return Vec::new();
        }
        findings.infer("the assemblies 100/101, from the size of the inputs".into());
        vec![("CIOA".into(), "100".into())]
    }

    /// The packet rates, in milliseconds: for polls the least that the longest pause allows.
    fn packet_rates(&self) -> Vec<(u16, u16)> {
        let median = |mut gaps: Vec<Duration>| {
            gaps.sort_unstable();
            gaps.get(gaps.len() / 2).copied()
        };
        let longest = self.poll_gaps.iter().max().map(|gap| *gap / 4 + Duration::from_millis(1));
        let polled = median(self.poll_gaps.clone()).max(longest);
        let steady = self.production_gaps.iter().filter(|(_, same)| *same).map(|(gap, _)| *gap);
        // A timer step rounds up, and a logger's times jitter.
        let millis = |gap: Option<Duration>| {
            gap.map_or(0, |gap| (gap.as_millis().saturating_sub(2)).clamp(1, 60_000) as u16)
        };
        let rates = [
            (self.choice.meets(Choice::POLL), instance::POLL, millis(polled)),
            (self.choice.produces(), instance::COS, millis(steady.max())),
        ];
        rates.into_iter().filter(|it| it.0).map(|(_, instance, rate)| (instance, rate)).collect()
    }

    /// The outputs that lead to the state in the first inputs.
    fn way_to_state(&self, id: CanId) -> Vec<Frame> {
        let Some(inputs) = self.inputs else { return Vec::new() };
        let (status, size) = (inputs.word(), inputs.dlc());
        let speed = Signal::SPEED_ACTUAL.read(status);
        let frame = |command: u64, speed| {
            Frame::from_word(id, Signal::SPEED_REF.write(command, speed), size)
        };
        if size == Assembly::Native.size() {
            let enabled =
                DriveState::from_statusword(status as u16) == Some(DriveState::OperationEnabled);
            let enable = self
                .outputs
                .map_or(DriveCommand::EnableOperation as u64, |it| it.word() & !0xFFFF_0000 | 0x0F);
            let reverse = if enable & 0x0800 == 0 { 1 } else { -1 };
            let way = [frame(DriveCommand::Shutdown as u64, 0), frame(enable, speed * reverse)];
            return way[..if enabled { 2 } else { usize::from(status & 1 == 1) }].to_vec();
        }
        // The status bits for network control and reference lie where their commands do.
        let channels = status & (Signal::NET_CTRL.write(0, 1) | Signal::NET_REF.write(0, 1));
        let run = Signal::RUNNING_FORWARD.read(status) | Signal::RUNNING_REVERSE.read(status) << 1;
        let is_faulted = Signal::STATE.read(status) >= SupervisorState::FaultStop as i64;
        if is_faulted || run == 0 && self.outputs.is_some() {
            Vec::new()
        } else {
            vec![frame(channels | run as u64, speed.abs())]
        }
    }
}

impl Slave {
    /// Brings the model to where the capture starts, and notes the steps that do the same.
    pub(super) fn warm_up(
        &mut self,
        opening: &Opening,
        member: &Member,
        settings: &Settings,
        ahead: &Ahead,
    ) {
        if self.actor.number("bdr") == Some(0) {
            self.history.prelude =
                vec![format!("send: \"{ANY_FRAME}#\""), format!("wait: {}", BOOT[1])];
        }
        if opening.boots {
            return self.collect(None, None, ahead);
        }
        self.early_until = self.actor.now() + self.timing.tolerance;
        self.pass(BOOT[0]);
        self.actor.hear(&Frame::with(ANY_FRAME, []));
        self.pass(BOOT[1]);
        if opening.choice == Choice(0) {
            return;
        }
        let (choice, master, name) = (opening.choice, opening.master, &member.name);
        self.findings.infer(format!("the connections {choice}, allocated by master {master}"));
        self.request(Purpose::Unconnected, master, &Request::allocate(choice, master), false);
        self.history.prelude.push(format!(
            "allocate: {{ node: {name}, connections: [{choice}], master: {master} }}"
        ));
        let set_rate = |instance, rate: u16| {
            Request::set(
                Path::new(class::CONNECTION, instance, attribute::PACKET_RATE),
                &rate.to_le_bytes(),
            )
        };
        let rates = opening.packet_rates();
        rates.iter().for_each(|(instance, _)| {
            self.request(Purpose::Request, master, &set_rate(*instance, 0), true)
        });
        let way = opening.way_to_state(self.mac.id(Purpose::Poll));
        if !way.is_empty() && settings.infers(Inference::State) {
            self.findings.infer("the drive's state and speed, from its first inputs".into());
            way.into_iter().for_each(|outputs| self.send(outputs, true));
            self.pass(RAMP);
            self.history.prelude.push(format!("wait: {RAMP}"));
        }
        for (instance, rate) in rates.into_iter().filter(|_| settings.infers(Inference::Heartbeat))
        {
            self.findings.infer(format!(
                "a packet rate of {rate} ms for connection {instance}, from the gaps in its frames"
            ));
            self.request(Purpose::Request, master, &set_rate(instance, rate), true);
        }
    }

    fn request(&mut self, purpose: Purpose, mac: MacId, request: &Request, told: bool) {
        let body = request.emit(BodyFormat::Narrow).unwrap_or_default();
        self.send(
            Outgoing::new(self.mac.id(purpose), Header { xid: false, mac }, body).frame(),
            told,
        );
    }

    fn send(&mut self, frame: Frame, told: bool) {
        self.history.prelude.extend(
            told.then(|| [format!("send: \"{frame}\""), "wait: 2ms".into()]).into_iter().flatten(),
        );
        self.actor.hear(&frame);
        self.pass(Duration::ZERO);
    }

    /// Lets the model's own time pass, with each production acknowledged.
    fn pass(&mut self, time: Duration) {
        let end = self.actor.age() + time;
        loop {
            for frame in std::mem::take(&mut self.actor.sent) {
                if frame.id() == self.mac.id(Purpose::Production) {
                    self.states.start_in(self.state_in(&frame));
                    self.actor.hear(&Frame::with(self.mac.id(Purpose::Acknowledge), []));
                }
            }
            if !self.actor.hurry(end) {
                return;
            }
        }
    }
}
