//! A firmware bug, as hooks around a correct device.

use canrig_wire::canopen::AbortCode;
use canrig_wire::node::{ControllerEvent, ControllerSetup};
use canrig_wire::od::Address;
use canrig_wire::{Frame, Node};

use crate::Reference;
use crate::reference::{build, entry, model_of};
use crate::shell::{Planted, Shell};

type FrameHook = fn(&mut Shell, Frame) -> Option<Frame>;
type ValueHook = fn(&mut Shell, Address, u32) -> u32;

/// What the firmware does wrong. Every hook starts as one that changes nothing.
#[derive(Debug, Clone, Copy)]
pub struct Bug {
    /// The mistake in words.
    pub name: &'static str,
    really_has: &'static [&'static str],
    lacks: Option<u16>,
    pub(crate) on_receive: FrameHook,
    pub(crate) on_send: FrameHook,
    pub(crate) on_write: ValueHook,
    pub(crate) on_read: ValueHook,
    pub(crate) on_abort: fn(Address, AbortCode) -> Option<AbortCode>,
    pub(crate) on_event: fn(&mut Shell, ControllerEvent),
    pub(crate) on_open: fn(&mut ControllerSetup),
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $kind:ty;)*) => {$(
        $(#[$doc])*
        pub const fn $name(self, $name: $kind) -> Self {
            Self { $name, ..self }
        }
    )*};
}

impl Bug {
    /// A device that is still correct.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            really_has: &[],
            lacks: None,
            on_receive: |_, frame| Some(frame),
            on_send: |_, frame| Some(frame),
            on_write: |_, _, value| value,
            on_read: |_, _, value| value,
            on_abort: |_, code| Some(code),
            on_event: |_, _| {},
            on_open: |_| {},
        }
    }

    setters! {
        /// Entries in which the firmware differs from its EDS, such as `1017 u16 rw 500 Name`.
        really_has: &'static [&'static str];
        /// Changes or drops any frame on the bus before the device sees it.
        on_receive: FrameHook;
        /// Changes or drops a frame that the device sends.
        on_send: FrameHook;
        /// Changes the value that an expedited write takes effect with. It reads back as written.
        on_write: ValueHook;
        /// Changes the value in the answer to an expedited read.
        on_read: ValueHook;
        /// Changes the code of an abort; `None` confirms the write instead.
        on_abort: fn(Address, AbortCode) -> Option<AbortCode>;
        /// Sees what the controller reports.
        on_event: fn(&mut Shell, ControllerEvent);
        /// Changes how the controller is set up.
        on_open: fn(&mut ControllerSetup);
    }

    /// An object of the EDS that the firmware does not have.
    pub const fn lacks(self, index: u16) -> Self {
        Self { lacks: Some(index), ..self }
    }

    /// The reference drive with this bug.
    pub fn plant(self) -> Box<dyn Node> {
        if self.really_has.is_empty() && self.lacks.is_none() {
            return self.around(Reference::Drive.build());
        }
        let mut dictionary = Reference::Drive.dictionary();
        self.really_has.iter().for_each(|row| dictionary.insert(entry(row)));
        dictionary.objects.retain(|index, _| Some(*index) != self.lacks);
        self.around(build(&model_of(&dictionary)))
    }

    /// The hooks around any CANopen node with the id [`NODE`](crate::NODE).
    pub fn around(self, node: Box<dyn Node>) -> Box<dyn Node> {
        Box::new(Planted::new(self, node))
    }
}
