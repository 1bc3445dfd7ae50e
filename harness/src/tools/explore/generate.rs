//! Random moves that suit the nodes as the scenario has set them up.
//!
//! A seed must give the same moves in every release, so the order of the random draws is fixed.

use canrig_wire::canopen::objects::{
    CONTROLWORD, DEVICE_NAME, DEVICE_TYPE, ERROR_REGISTER, STATUSWORD,
};
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::canopen::{AbortCode, Direction, Nmt, NmtCommand, NodeId, PdoLayout, Service};
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, CanId, Duration, Frame, Pattern};

use super::Explorer;
use super::moves::{Action, Move};
use super::rng::Rng;
use crate::base::bus::{Fault, FaultKind, Injection, Port};
use crate::engine::master::Master;
use crate::engine::scenario::RunState;
use crate::observe::network::{Member, Network};

const MAX_MOVES: u64 = 24;
/// How many frames of the scenario's remaining steps a trial still sends.
const MAX_CONTINUED: usize = 32;
const MILLISECOND: Duration = Duration::from_millis(1);
/// An entry that a device is unlikely to have.
const ABSENT: Address = Address::new(0x5FFE, 0);

/// What trials may do.
#[derive(Debug, Clone)]
pub(crate) struct FaultSet {
    pub(crate) faults: Vec<FaultKind>,
    pub(crate) commands: bool,
}

impl FaultSet {
    /// Altered frames are left out: they would be commands that nobody chose.
    pub(crate) const FAULTS: [FaultKind; 14] = [
        FaultKind::BusOff,
        FaultKind::HeartbeatLoss,
        FaultKind::Overrun,
        FaultKind::Stall,
        FaultKind::Corrupt,
        FaultKind::Drop,
        FaultKind::Delay,
        FaultKind::Duplicate,
        FaultKind::Babble,
        FaultKind::Disconnect,
        FaultKind::PowerCycle,
        FaultKind::WrongBitrate,
        FaultKind::ClockDrift,
        FaultKind::Trip,
    ];
}

struct Generator<'a, 'm> {
    rng: &'a mut Rng,
    master: &'a Master<'m>,
    moves: Vec<Move>,
    at: Duration,
}

pub(super) fn moves(rng: &mut Rng, explorer: &Explorer<'_>, run: &RunState<'_>) -> Vec<Move> {
    let Explorer { plan, fault_set, master_frames, .. } = explorer;
    let master = &run.master;
    let network = &plan.network;
    let rest = master_frames
        .iter()
        .filter(|(time, it)| *time > master.now() && master.cyclic_frame(it.id()).is_none())
        .take(MAX_CONTINUED)
        .map(|(time, frame)| Move { at: *time - master.now(), action: Action::Queue(*frame) });
    let mut generator = Generator { rng, master, moves: rest.collect(), at: Duration::ZERO };
    let members: Vec<_> = network.ports().collect();
    let count = 2 + generator.rng.below(MAX_MOVES);
    // In eighths, so that some trials are nearly all commands and some are mostly faults.
    let fault_share = 1 + generator.rng.below(5);
    for _ in 0..count {
        let Some(&(port, member)) = generator.rng.pick(&members) else { break };
        generator.at = generator.at + generator.rng.time(Duration::from_micros(50), 14);
        let id = if fault_set.commands { member.canopen_id() } else { None };
        match (id, generator.rng.pick(&fault_set.faults)) {
            (Some(id), kind) if kind.is_none() || generator.rng.below(8) >= fault_share => {
                generator.command(id, member)
            }
            (_, Some(kind)) => generator.fault(*kind, port, member, network),
            _ => {}
        }
    }
    generator.moves.sort_by_key(|it| it.at);
    generator.moves
}

impl Generator<'_, '_> {
    fn queue(&mut self, after: Duration, frame: Frame) {
        self.moves.push(Move { at: self.at + after, action: Action::Queue(frame) });
    }

    fn sdo(&mut self, after: Duration, id: NodeId, request: Request) {
        self.queue(after, Frame::with(id.sdo_request(), request.emit()));
    }

    fn command(&mut self, id: NodeId, member: &Member) {
        use NmtCommand::{PreOperational, ResetCommunication, ResetNode, Start, Stop};
        let is_drive = member.model.dictionary().get(CONTROLWORD).is_some();
        let now = Duration::ZERO;
        match self.rng.below(16) {
            0..=3 => {
                let command = match self.rng.below(10) {
                    0..=3 => Start,
                    4 | 5 => Stop,
                    6 | 7 => PreOperational,
                    8 => ResetNode,
                    _ => ResetCommunication,
                };
                let node = (!self.rng.one_in(4)).then_some(id);
                self.queue(now, Nmt { command, node }.emit());
            }
            4..=7 if is_drive => {
                // Each command, a fault reset, and Enable operation with halt.
                let word = self.rng.one_of([0x00, 0x02, 0x06, 0x07, 0x0F, 0x0F, 0x80, 0x10F]);
                self.control(id, word);
            }
            8 | 9 if is_drive => {
                // Fault reset, Shutdown, Switch on, Enable operation.
                for word in [0x80, 0x06, 0x07, 0x0F] {
                    self.control(id, word);
                    self.at = self.at + self.rng.time(MILLISECOND * 2, 4);
                }
            }
            10 | 11 if is_drive => self.sdo(now, id, Request::Upload { address: STATUSWORD }),
            12 => self.queue(now, Frame::with(Service::SYNC_ID, [])),
            13 => self.queue(now, Frame::remote(id.error_control(), 1)),
            _ => {
                // The device name is long, so that its upload is segmented.
                let addresses = [DEVICE_TYPE, ERROR_REGISTER, DEVICE_NAME, DEVICE_NAME, ABSENT];
                let address = self.rng.one_of(addresses);
                let upload = Request::Upload { address };
                let segment = Request::UploadSegment { toggle: self.rng.one_in(3) };
                let abort = Request::Abort { address, code: AbortCode::GENERAL };
                let request = self.rng.one_of([upload, upload, upload, segment, abort]);
                self.sdo(now, id, request);
            }
        }
    }

    /// Sends a control word by SDO, or in an RPDO that carries it.
    fn control(&mut self, id: NodeId, word: u16) {
        let receiving =
            self.master.decoder.pdos(id).filter(|(slot, _)| slot.direction() == Direction::Receive);
        let mut frames = receiving.filter_map(|(_, setup)| {
            let layout = PdoLayout(&setup.mapping);
            let empty = Frame::from_word(setup.id()?, 0, layout.length() as u8);
            let frame = self.master.cyclic_frame(empty.id()).unwrap_or(empty);
            let field = layout.field(CONTROLWORD).filter(|it| it.fits(frame.data().len()))?;
            Some(Frame::from_word(frame.id(), field.insert(frame.word(), word.into()), frame.dlc()))
        });
        match frames.next() {
            Some(frame) if self.rng.one_in(2) => self.queue(Duration::ZERO, frame),
            _ => {
                let start = Initiate::for_data(&word.to_le_bytes());
                self.sdo(Duration::ZERO, id, Request::Download { address: CONTROLWORD, start });
            }
        }
    }

    fn fault(&mut self, kind: FaultKind, port: Port, member: &Member, network: &Network) {
        let rng = &mut *self.rng;
        let brief = rng.time(MILLISECOND, 7);
        let long = rng.time(MILLISECOND * 16, 7);
        let count = 1 + rng.below(3) as u32;
        let either = rng.one_of([port, port, Port::MASTER]);
        let timed = |port, fault, duration| Injection::at(port, fault).lasting(duration);
        let counted = |port, fault| Injection { count: Some(count), ..timed(port, fault, long) };
        let injection = match kind {
            FaultKind::BusOff if rng.one_in(2) => timed(either, Fault::BusOff, brief),
            FaultKind::BusOff => Injection::at(port, Fault::BusOff),
            FaultKind::HeartbeatLoss => {
                let polls = network.polls(Port::MASTER);
                timed(Port::MASTER, Fault::HeartbeatLoss { polls }, long)
            }
            FaultKind::Overrun => timed(port, Fault::Overrun, brief),
            FaultKind::Stall => timed(port, Fault::Stall, brief),
            FaultKind::Corrupt => {
                let count = Some(1 + rng.below(20) as u32);
                Injection { count, ..timed(either, Fault::Corrupt(None), long) }
            }
            FaultKind::Drop => counted(either, Fault::Drop(Pattern::ANY_STANDARD)),
            FaultKind::Delay => counted(Port::MASTER, Fault::Delay(Pattern::ANY_STANDARD, brief)),
            FaultKind::Duplicate => counted(Port::MASTER, Fault::Duplicate(Pattern::ANY_STANDARD)),
            FaultKind::Babble => {
                let frame = Frame::with(CanId::standard(1), [0; 8]);
                let fault = Fault::Babble { frame, every: None };
                Injection { fault, port: None, duration: Some(brief), count: None }
            }
            FaultKind::Disconnect => timed(either, Fault::Disconnect, rng.one_of([brief, long])),
            FaultKind::PowerCycle => timed(port, Fault::PowerCycle, brief),
            FaultKind::WrongBitrate => {
                let half = Bitrate::new(network.bitrate.per_second() / 2);
                timed(port, Fault::WrongBitrate(half.unwrap_or(Bitrate::DEFAULT)), brief)
            }
            FaultKind::ClockDrift => {
                let ppm = rng.below(100_001) as i32 - 50_000;
                timed(either, Fault::ClockDrift(ppm), long)
            }
            FaultKind::Trip => {
                let faults =
                    Vec::from_iter(member.model.faults().iter().filter(|it| it.resettable));
                let Some(fault) = rng.pick(&faults) else { return };
                timed(port, Fault::Trip(fault.code.clone()), brief)
            }
            FaultKind::Alter | FaultKind::NetworkPower => return,
        };
        // Read the status word afterwards, so that the invariants see how the drive reacted.
        if let Some((id, duration)) = member.canopen_id().zip(injection.duration)
            && member.model.dictionary().get(STATUSWORD).is_some()
        {
            self.sdo(duration + MILLISECOND * 10, id, Request::Upload { address: STATUSWORD });
        }
        self.moves.push(Move { at: self.at, action: Action::Inject(injection) });
    }
}
