//! What a scenario sets beside the bus: the digital inputs, and the causes of warnings.

use canrig_wire::canopen::Statusword;
use canrig_wire::node::Refusal;

use crate::application::{find_input, parse_level};
use crate::cia402::bits_if;

/// The contacts from bit 0 of parameter 250, then the warnings from bit 0 of parameter 270.
pub(super) const INPUTS: &[&str] = &[
    "S1IND",
    "S2IND",
    "S3IND",
    "S4IND",
    "S5IND",
    "S6IND",
    "warning_ixt",
    "warning_short_term_ixt",
    "warning_long_term_ixt",
    "warning_heat_sink",
    "warning_inside_temperature",
    "warning_limit",
    "warning_init",
    "warning_motor_temperature",
    "warning_mains_failure",
    "warning_motor_protection",
    "warning_fmax",
    "warning_analog_input_1",
    "warning_analog_input_2",
    "warning_system_bus",
    "warning_dc_link",
    "warning_v_belt",
];
const CONTACTS: usize = 6;

/// The inputs S1IND to S8IND, from bit 0.
#[derive(Debug, Clone, Copy)]
pub(super) struct Contacts(pub(super) u8);

impl Contacts {
    /// S1IND, without which the power stage is blocked.
    pub(super) fn released(self) -> bool {
        self.0 & 1 != 0
    }

    /// S2IND or S3IND.
    pub(super) fn any_start(self) -> bool {
        self.0 & 0b110 != 0
    }

    /// 1 for a start clockwise, -1 for one anticlockwise, and 0 for neither or both.
    pub(super) fn direction(self) -> i64 {
        i64::from(self.0 >> 1 & 1) - i64::from(self.0 >> 2 & 1)
    }

    /// Whether they ask for the motor to run.
    pub(super) fn start(self) -> bool {
        self.released() && self.direction() != 0
    }

    /// The data set, from 0, that S4IND and S5IND choose in Gray code.
    pub(super) fn data_set(self) -> usize {
        [0, 1, 3, 2][usize::from(self.0 >> 3 & 3)]
    }

    /// Section 9.3: the control word stands in for the terminals, but S1IND needs both.
    pub(super) fn remote(self, controlword: u16) -> Self {
        Self(controlword as u8 & (self.0 | !1))
    }
}

/// Bit n is `INPUTS[n]`.
#[derive(Debug, Clone)]
pub(super) struct Terminals(u32);

/// Wired for control from the bus: S1IND and S2IND are on.
impl Default for Terminals {
    fn default() -> Self {
        Self(0b11)
    }
}

impl Terminals {
    pub(super) fn set(&mut self, input: &str, value: &str) -> Result<(), Refusal> {
        let name = find_input(INPUTS, input)?;
        let bit = 1 << INPUTS.iter().take_while(|known| **known != name).count();
        self.0 = if parse_level(name, value)? { self.0 | bit } else { self.0 & !bit };
        Ok(())
    }

    pub(super) fn contacts(&self) -> Contacts {
        Contacts((self.0 % (1 << CONTACTS)) as u8)
    }

    /// Parameter 270.
    pub(super) fn warnings(&self) -> u16 {
        (self.0 >> CONTACTS) as u16
    }

    /// Bits 7, 11 and 15 of the status word.
    pub(super) fn status_bits(&self) -> u16 {
        const LIMIT: u16 = 0x0020;
        // Ixt, the three temperatures and the mains, which soon lead to a fault (section 9.2).
        const URGENT: u16 = 0x019F;
        const WARNING_2: u16 = 1 << 15;
        let warnings = self.warnings();
        bits_if(warnings != 0, Statusword::WARNING)
            | bits_if(warnings & LIMIT != 0, Statusword::INTERNAL_LIMIT)
            | bits_if(warnings & URGENT != 0, WARNING_2)
    }
}
