//! Random moves that suit the nodes as the scenario has set them up.

use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{AbortCode, Direction, Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, CanId, Duration, Frame, Pattern};

use super::Explorer;
use super::dice::Dice;
use super::moves::{Deed, Move};
use crate::base::bus::{Fault, FaultKind, Injection, Port};
use crate::engine::master::Master;
use crate::engine::scenario::Stage;
use crate::observe::network::{Member, Network};

const MAX_MOVES: u64 = 24;
/// Of the frames that the rest of the scenario would have sent.
const MAX_CONTINUED: usize = 32;
const MILLISECOND: Duration = Duration::from_millis(1);

/// What trials may do.
#[derive(Debug, Clone)]
pub(crate) struct FaultSet {
    pub(crate) faults: Vec<FaultKind>,
    pub(crate) commands: bool,
}

impl FaultSet {
    /// Altered frames are left out: they would be commands that nobody chose.
    pub(crate) const FAULTS: [FaultKind; 14] = {
        use FaultKind::*;
        [
            BusOff,
            HeartbeatLoss,
            Overrun,
            Stall,
            Corrupt,
            Drop,
            Delay,
            Duplicate,
            Babble,
            Disconnect,
            PowerCycle,
            WrongBitrate,
            ClockDrift,
            Trip,
        ]
    };
}

struct Author<'a, 'm> {
    dice: &'a mut Dice,
    master: &'a Master<'m>,
    moves: Vec<Move>,
    at: Duration,
}

pub(super) fn moves(dice: &mut Dice, explorer: &Explorer<'_>, stage: &Stage<'_>) -> Vec<Move> {
    let (master, network, repertoire) =
        (&stage.master, &explorer.plan.network, explorer.repertoire);
    let rest = explorer
        .script
        .iter()
        .filter(|(time, it)| *time > master.now() && master.cyclic_frame(it.id()).is_none());
    let rest = rest
        .take(MAX_CONTINUED)
        .map(|(time, frame)| Move { at: *time - master.now(), deed: Deed::Queue(*frame) });
    let mut author = Author { dice, master, moves: rest.collect(), at: Duration::ZERO };
    let members: Vec<_> = network.ports().collect();
    // Some trials are nearly all commands, and some nearly all faults.
    let (count, fault_share) = (2 + author.dice.below(MAX_MOVES), 1 + author.dice.below(5));
    for _ in 0..count {
        let Some(&(port, member)) = author.dice.pick(&members) else { break };
        author.at = author.at + author.dice.time(Duration::from_micros(50), 14);
        let id = member.canopen_id().filter(|_| repertoire.commands);
        match (id, author.dice.pick(&repertoire.faults)) {
            (Some(id), kind) if kind.is_none() || author.dice.below(8) >= fault_share => {
                author.command(id, member)
            }
            (_, Some(kind)) => author.fault(*kind, port, member, network),
            _ => {}
        }
    }
    author.moves.sort_by_key(|it| it.at);
    author.moves
}

impl Author<'_, '_> {
    fn queue(&mut self, after: Duration, frame: Frame) {
        self.moves.push(Move { at: self.at + after, deed: Deed::Queue(frame) });
    }

    fn sdo(&mut self, after: Duration, id: NodeId, request: Request) {
        self.queue(after, Frame::with(id.sdo_request(), request.emit()));
    }

    fn command(&mut self, id: NodeId, member: &Member) {
        use NmtCommand::*;
        let is_drive = member.model.dictionary().get(CONTROLWORD).is_some();
        let now = Duration::ZERO;
        match self.dice.below(16) {
            0..=3 => {
                let command = self.dice.one_of([
                    Start,
                    Start,
                    Start,
                    Start,
                    Stop,
                    Stop,
                    PreOperational,
                    PreOperational,
                    ResetNode,
                    ResetCommunication,
                ]);
                let node = (!self.dice.one_in(4)).then_some(id);
                self.queue(now, Nmt { command, node }.emit());
            }
            4..=7 if is_drive => {
                let word = self.dice.one_of([0x00, 0x02, 0x06, 0x07, 0x0F, 0x0F, 0x80, 0x10F]);
                self.control(id, word);
            }
            8 | 9 if is_drive => {
                for word in [0x80, 0x06, 0x07, 0x0F] {
                    self.control(id, word);
                    self.at = self.at + self.dice.time(MILLISECOND * 2, 4);
                }
            }
            10 | 11 if is_drive => self.sdo(now, id, Request::Upload { address: STATUSWORD }),
            12 => self.queue(now, Frame::with(Service::SYNC_ID, [])),
            13 => self.queue(now, Frame::remote(id.error_control(), 1)),
            _ => {
                let address =
                    Address::new(self.dice.one_of([0x1000, 0x1001, 0x1008, 0x1008, 0x5FFE]), 0);
                let (upload, toggle) = (Request::Upload { address }, self.dice.one_in(3));
                let abort = Request::Abort { address, code: AbortCode::GENERAL };
                let request = self.dice.one_of([
                    upload,
                    upload,
                    upload,
                    Request::UploadSegment { toggle },
                    abort,
                ]);
                self.sdo(now, id, request);
            }
        }
    }

    /// Sends a control word by SDO, or in an RPDO that carries it.
    fn control(&mut self, id: NodeId, word: u16) {
        let receiving =
            self.master.decoder.pdos(id).filter(|(slot, _)| slot.direction() == Direction::Receive);
        let mut carriers = receiving.filter_map(|(slot, setup)| {
            let frame = self.master.cyclic_frame(setup.id()?).unwrap_or(Frame::from_word(
                setup.id()?,
                0,
                setup.length() as u8,
            ));
            let signal = setup.signals(id, slot, frame).find(|it| it.address == CONTROLWORD)?;
            let data = frame.word() & !(0xFFFF << signal.offset) | u64::from(word) << signal.offset;
            Some(Frame::from_word(frame.id(), data, frame.dlc()))
        });
        match carriers.next().filter(|_| self.dice.one_in(2)) {
            Some(frame) => self.queue(Duration::ZERO, frame),
            None => {
                let request = Request::Download {
                    address: CONTROLWORD,
                    start: Initiate::for_data(&word.to_le_bytes()),
                };
                self.sdo(Duration::ZERO, id, request);
            }
        }
    }

    fn fault(&mut self, kind: FaultKind, port: Port, member: &Member, network: &Network) {
        let dice = &mut *self.dice;
        let (brief, long) = (dice.time(MILLISECOND, 7), dice.time(MILLISECOND * 16, 7));
        let (count, either) = (1 + dice.below(3) as u32, dice.one_of([port, port, Port::MASTER]));
        let any = |port, fault| Injection {
            count: Some(count),
            ..Injection::at(port, fault).lasting(long)
        };
        let injection = match kind {
            FaultKind::BusOff if dice.one_in(2) => {
                Injection::at(either, Fault::BusOff).lasting(brief)
            }
            FaultKind::BusOff => Injection::at(port, Fault::BusOff),
            FaultKind::HeartbeatLoss => Injection::at(
                Port::MASTER,
                Fault::HeartbeatLoss { polls: network.polls(Port::MASTER) },
            )
            .lasting(long),
            FaultKind::Overrun => Injection::at(port, Fault::Overrun).lasting(brief),
            FaultKind::Stall => Injection::at(port, Fault::Stall).lasting(brief),
            FaultKind::Corrupt => Injection {
                count: Some(1 + dice.below(20) as u32),
                ..any(either, Fault::Corrupt(None))
            },
            FaultKind::Drop => any(either, Fault::Drop(Pattern::ANY_STANDARD)),
            FaultKind::Delay => any(Port::MASTER, Fault::Delay(Pattern::ANY_STANDARD, brief)),
            FaultKind::Duplicate => any(Port::MASTER, Fault::Duplicate(Pattern::ANY_STANDARD)),
            FaultKind::Babble => {
                let fault =
                    Fault::Babble { frame: Frame::with(CanId::standard(1), [0; 8]), every: None };
                Injection { fault, port: None, duration: Some(brief), count: None }
            }
            FaultKind::Disconnect => {
                Injection::at(either, Fault::Disconnect).lasting(dice.one_of([brief, long]))
            }
            FaultKind::PowerCycle => Injection::at(port, Fault::PowerCycle).lasting(brief),
            FaultKind::WrongBitrate => {
                let other =
                    Bitrate::new(network.bitrate.per_second() / 2).unwrap_or(Bitrate::DEFAULT);
                Injection::at(port, Fault::WrongBitrate(other)).lasting(brief)
            }
            FaultKind::ClockDrift => {
                Injection::at(either, Fault::ClockDrift(dice.below(100_001) as i32 - 50_000))
                    .lasting(long)
            }
            FaultKind::Trip => {
                let faults: Vec<_> =
                    member.model.faults().iter().filter(|it| it.resettable).collect();
                let Some(fault) = dice.pick(&faults) else { return };
                Injection::at(port, Fault::Trip(fault.code.clone())).lasting(brief)
            }
            FaultKind::Alter | FaultKind::NetworkPower => return,
        };
        // A look at the drive afterwards shows what became of it.
        if let Some((id, duration)) = member.canopen_id().zip(injection.duration)
            && member.model.dictionary().get(STATUSWORD).is_some()
        {
            self.sdo(duration + MILLISECOND * 10, id, Request::Upload { address: STATUSWORD });
        }
        self.moves.push(Move { at: self.at, deed: Deed::Inject(injection) });
    }
}
