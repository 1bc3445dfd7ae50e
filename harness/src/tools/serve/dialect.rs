//! The server's side of slcan and socketcand, without I/O.

use canrig_wire::{Bitrate, Frame, Instant};

use crate::rig::link::stream::Splitter;
use crate::rig::link::{slcan, socketcand};

/// The protocol of a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Dialect {
    Slcan,
    Socketcand,
}

/// What a client's message asks for, beyond its reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClientCommand {
    Join,
    Leave,
    Send(Frame),
    /// The client expects the bus to run at this rate.
    Bitrate(Bitrate),
}

/// One client's place in its protocol.
#[derive(Debug)]
pub(crate) struct ClientSession {
    dialect: Dialect,
    stage: Handshake,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Handshake {
    Closed,
    /// It may listen (slcan), or has named its bus (socketcand).
    HalfOpen,
    Open,
}

impl Dialect {
    pub(crate) fn splitter(self) -> Splitter {
        match self {
            Self::Slcan => slcan::splitter(),
            Self::Socketcand => socketcand::splitter(),
        }
    }

    /// How a frame reaches a client; socketcand has no way for a remote one.
    pub(super) fn frame(self, frame: &Frame, at: Instant) -> Option<String> {
        match self {
            Self::Slcan => Some(slcan::emit(frame)),
            Self::Socketcand => (!frame.is_remote()).then(|| socketcand::emit_frame(frame, at)),
        }
    }

    pub(super) fn error_frame(self, at: Instant) -> Option<String> {
        (self == Self::Socketcand).then(|| socketcand::emit_error_frame(at))
    }
}

impl ClientSession {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self { dialect, stage: Handshake::Closed }
    }

    /// The reply to one message, which may be empty, and what else it asks for.
    pub(crate) fn answer(&mut self, message: &[u8]) -> (&'static str, Option<ClientCommand>) {
        match self.dialect {
            Dialect::Slcan => self.slcan(slcan::parse(message)),
            Dialect::Socketcand => self.socketcand(&socketcand::parse(message)),
        }
    }

    fn enter(&mut self, stage: Handshake, command: ClientCommand) -> Option<ClientCommand> {
        (std::mem::replace(&mut self.stage, stage) != stage).then_some(command)
    }

    fn slcan(&mut self, message: slcan::Message) -> (&'static str, Option<ClientCommand>) {
        use slcan::Message::*;
        match message {
            // Like most adapters of today, and unlike Lawicel's, this one does not confirm a frame.
            Frame(frame) if self.stage == Handshake::Open => ("", Some(ClientCommand::Send(frame))),
            Open => ("\r", self.enter(Handshake::Open, ClientCommand::Join)),
            ListenOnly => ("\r", self.enter(Handshake::HalfOpen, ClientCommand::Join)),
            Close => ("\r", self.enter(Handshake::Closed, ClientCommand::Leave)),
            SetBitrate(bitrate) => ("\r", Some(ClientCommand::Bitrate(bitrate))),
            Accepted | Setting => ("\r", None),
            Version => ("V0101\r", None),
            SerialNumber => ("NCRIG\r", None),
            AskFlags => ("F00\r", None),
            Frame(_) | Refused | Report(_) | BrokenFrame | Unknown => ("\x07", None),
        }
    }

    fn socketcand(
        &mut self,
        message: &socketcand::Message,
    ) -> (&'static str, Option<ClientCommand>) {
        use socketcand::Message::*;
        match (message, self.stage) {
            (Echo, _) => ("< echo >", None),
            (Open, Handshake::Closed) => {
                self.stage = Handshake::HalfOpen;
                ("< ok >", None)
            }
            (RawMode, Handshake::HalfOpen | Handshake::Open) => {
                ("< ok >", self.enter(Handshake::Open, ClientCommand::Join))
            }
            (Send(frame), Handshake::HalfOpen | Handshake::Open) => {
                ("", Some(ClientCommand::Send(*frame)))
            }
            _ => ("< error unknown command >", None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn talk(dialect: Dialect, input: &str) -> (String, Vec<ClientCommand>) {
        let mut session = ClientSession::new(dialect);
        let messages = dialect.splitter().feed(input.as_bytes());
        let (replies, commands): (String, Vec<_>) =
            messages.iter().map(|it| session.answer(it)).unzip();
        (replies, commands.into_iter().flatten().collect())
    }

    #[test]
    fn an_slcan_channel_sends_only_while_it_is_open() {
        let (replies, commands) = talk(Dialect::Slcan, "t0800\rO\rO\rt0800\rL\rt0800\r");
        assert_eq!(replies, "\x07\r\r\r\x07");
        assert_eq!(
            commands,
            [
                ClientCommand::Join,
                ClientCommand::Send("080#".parse().unwrap()),
                ClientCommand::Join
            ]
        );
    }

    #[test]
    fn a_socketcand_client_names_its_bus_first() {
        let (replies, commands) = talk(Dialect::Socketcand, "< rawmode >< open can0 >< rawmode >");
        assert_eq!(replies, "< error unknown command >< ok >< ok >");
        assert_eq!(commands, [ClientCommand::Join]);
    }
}
