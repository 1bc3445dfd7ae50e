//! Bits 12 and 13 of the status word mean something else in each mode of operation.

use canrig_input::parse_integer;
use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::objects::MODE;

use super::bits::Bit;
use super::compile::Compiler;
use super::run_state::RunState;
use crate::observe::network::Member;

/// A step's use of a bit that only some modes have.
#[derive(Clone)]
pub(super) struct ModeBit {
    node: NodeId,
    bit: Bit,
    /// The mode until the master commands another.
    first_mode: Option<i128>,
}

fn first_mode(member: &Member, node: NodeId) -> Option<i128> {
    let dictionary = member.model.dictionary();
    let entry = dictionary.get(MODE)?;
    match member.setup.params.iter().rfind(|(name, _)| dictionary.resolve(name).ok() == Some(MODE))
    {
        Some((_, value)) => parse_integer(value).or_else(|| entry.choice(value)),
        None => entry.initial(node)?.as_integer(),
    }
}

impl Compiler<'_> {
    /// Notes that the step being read looks at this bit.
    pub(super) fn use_bit(&self, member: &Member, bit: Bit) {
        if let Some(node) = member.canopen_id().filter(|_| !bit.modes.is_empty()) {
            let first_mode = first_mode(member, node);
            self.mode_bits.borrow_mut().push(ModeBit { node, bit, first_mode });
        }
    }
}

impl RunState<'_> {
    pub(super) fn warn_of_mode(&mut self, ModeBit { node, bit, first_mode }: &ModeBit) {
        let commanded = self.master.commanded(*node, MODE).map(|mode| i128::from(mode as i8));
        if let Some(mode) = commanded.or(*first_mode).filter(|mode| !bit.modes.contains(mode)) {
            self.warn(
                "other_mode",
                "write the mode first, or use the bit's name in this mode",
                |_| {
                    let modes: Vec<String> = bit.modes.iter().map(ToString::to_string).collect();
                    let (name, modes) = (bit.name, modes.join(", "));
                    format!("`{name}` is a bit of mode {modes}, and node {node} is in mode {mode}")
                },
            );
        }
    }
}
