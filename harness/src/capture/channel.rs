//! The buses of a capture.

use canrig_input::text::{excerpt, printable};

/// One of a capture's [`Channels`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Channel(u8);

impl Channel {
    pub(crate) const FIRST: Self = Self(0);

    /// Channels are numbered from 0 in the order in which they appear.
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// The channels met so far.
#[derive(Debug, Clone, Default)]
pub(crate) struct Channels(Vec<Names>);

#[derive(Debug, Clone)]
struct Names {
    raw: Box<[u8]>,
    shown: String,
    interface: String,
}

impl Channels {
    /// The interface of a capture that names none.
    pub(crate) const DEFAULT: &str = "can0";

    /// The channel that a file calls `name`. If that is a number, `first` is the format's lowest.
    #[inline]
    pub(super) fn named(&mut self, name: &[u8], first: u32) -> Result<Channel, &'static str> {
        match self.0.iter().position(|known| known.raw.iter().eq(name)) {
            Some(index) => Ok(Channel(index as u8)),
            None => self.add(name, first),
        }
    }

    pub(super) fn numbered(&mut self, number: u64, first: u32) -> Result<Channel, &'static str> {
        match u8::try_from(number) {
            Ok(digit @ 0..=9) => self.named(&[b'0' + digit], first),
            _ => self.named(number.to_string().as_bytes(), first),
        }
    }

    #[cold]
    fn add(&mut self, name: &[u8], first: u32) -> Result<Channel, &'static str> {
        let index = u8::try_from(self.0.len()).map_err(|_| "there are more than 256 channels")?;
        let shown = printable(&canrig_input::text::decode(name)).into_owned();
        let interface = match shown.parse::<u32>().map(|number| number.checked_sub(first)) {
            Ok(Some(number)) => format!("can{number}"),
            Ok(None) => format!("bus{shown}"),
            Err(_) => shown.replace(|c: char| !c.is_ascii_graphic() || "#()".contains(c), "_"),
        };
        self.0.push(Names { raw: name.into(), shown: excerpt(&shown), interface });
        Ok(Channel(index))
    }

    /// What the file calls the channel.
    pub(crate) fn name(&self, channel: Channel) -> &str {
        self.0.get(channel.index()).map_or(Self::DEFAULT, |names| &names.shown)
    }

    /// The channel's name in the manner of Linux: the first numbered channel is `can0`.
    #[inline]
    pub(crate) fn interface(&self, channel: Channel) -> &str {
        self.0.get(channel.index()).map_or(Self::DEFAULT, |names| &names.interface)
    }

    /// Whether the user means `channel` by `typed`.
    pub(super) fn is_called(&self, channel: Channel, typed: &str) -> bool {
        [self.name(channel), self.interface(channel)].iter().any(|n| n.eq_ignore_ascii_case(typed))
    }

    /// The names, for a message.
    pub(crate) fn list(&self) -> String {
        let names: Vec<&str> = self.0.iter().map(|names| &*names.shown).collect();
        if names.is_empty() { Self::DEFAULT.into() } else { names.join(", ") }
    }
}
