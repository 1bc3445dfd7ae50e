//! The bits of the status word and the control word, by name.

use canrig_input::yaml::Spanned;
use canrig_input::{hint, parse_integer, same_name};
use canrig_wire::canopen::objects::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{Controlword, DriveState, Statusword};
use canrig_wire::od::{Address, Value};

use super::checks::Criteria;
use super::compile::{Compiled, Compiler};
use super::values::{COMMANDS, Text};
use crate::engine::master::Assignment;
use crate::engine::value_check::{Check, Match, Object};
use crate::observe::network::Member;

#[derive(Clone, Copy)]
pub(super) struct Bit {
    pub(super) name: &'static str,
    word: Address,
    mask: u16,
    /// The modes of operation in which a status bit has this meaning, unless it has in all.
    pub(super) modes: &'static [i128],
}

const fn status(name: &'static str, mask: u16) -> Bit {
    Bit { name, word: STATUSWORD, mask, modes: &[] }
}

const fn in_modes(name: &'static str, mask: u16, modes: &'static [i128]) -> Bit {
    Bit { modes, ..status(name, mask) }
}

const fn control(name: &'static str, mask: u16) -> Bit {
    Bit { name, word: CONTROLWORD, mask, modes: &[] }
}

/// The other bits that tell the state, or give the command, have their own words.
const BITS: [Bit; 20] = [
    status("fault", DriveState::Fault.mask_and_bits().1),
    status("voltage_enabled", Statusword::VOLTAGE_ENABLED),
    status("warning", Statusword::WARNING),
    status("remote", Statusword::REMOTE),
    status("target_reached", Statusword::TARGET_REACHED),
    status("internal_limit_active", Statusword::INTERNAL_LIMIT),
    in_modes("set_point_acknowledge", Statusword::SET_POINT_ACKNOWLEDGE, &[1]),
    in_modes("zero_speed", Statusword::ZERO_SPEED, &[3]),
    in_modes("homing_attained", Statusword::HOMING_ATTAINED, &[6]),
    in_modes("follows_command", Statusword::FOLLOWS_COMMAND, &[7, 8, 9, 10]),
    in_modes("following_error", Statusword::FOLLOWING_ERROR, &[1, 7, 8]),
    in_modes("homing_error", Statusword::HOMING_ERROR, &[6]),
    control("new_set_point", Controlword::NEW_SET_POINT),
    control("start_homing", Controlword::START),
    control("enable_interpolation", Controlword::START),
    control("change_set_immediately", Controlword::CHANGE_IMMEDIATELY),
    control("relative", Controlword::RELATIVE),
    control("fault_reset", Controlword::FAULT_RESET),
    control("halt", Controlword::HALT),
    control("change_on_set_point", Controlword::CHANGE_ON_SET_POINT),
];

pub(super) fn find(name: &str) -> Option<Bit> {
    BITS.into_iter().find(|bit| same_name(bit.name, name))
}

/// The status bits that a value names.
pub(super) fn named_in(value: &str) -> impl Iterator<Item = Bit> {
    value.split(['+', '|']).filter_map(|part| find(part.trim())).filter(|it| it.word == STATUSWORD)
}

/// `true`, `off` and the like.
pub(super) fn level(text: &str) -> Option<bool> {
    let words = [
        ("true", true),
        ("yes", true),
        ("on", true),
        ("false", false),
        ("no", false),
        ("off", false),
    ];
    words.into_iter().find(|(word, _)| same_name(word, text)).map(|(_, level)| level)
}

/// The value of the bits in `mask`.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub(super) value: u16,
    pub(super) mask: u16,
}

impl Bits {
    fn set(mask: u16) -> Self {
        Self { value: mask, mask }
    }

    fn of(state: DriveState) -> Self {
        let (mask, value) = state.mask_and_bits();
        Self { value, mask }
    }
}

impl From<Bits> for Match {
    fn from(Bits { value, mask }: Bits) -> Self {
        Self { value: Value::Integer(value.into()), mask: Some(mask.into()) }
    }
}

/// The states or commands of a word. One of them may be joined with any of its bits.
fn main_words(word: Address) -> Vec<(String, Bits)> {
    let state =
        |state: DriveState| (state.to_string().to_lowercase().replace(' ', "_"), Bits::of(state));
    let command = |(name, value): (&str, u16)| (name.to_owned(), Bits { value, mask: u16::MAX });
    match word {
        STATUSWORD => DriveState::ALL.map(state).into(),
        CONTROLWORD => COMMANDS.map(command).into(),
        _ => Vec::new(),
    }
}

impl Compiler<'_> {
    /// `operation_enabled + target_reached` or `enable_operation + halt`. `None` for a number, and
    /// for any other object.
    pub(super) fn named_bits(&self, object: &Object, text: &Text) -> Compiled<Option<Bits>> {
        if ![STATUSWORD, CONTROLWORD].contains(&object.address)
            || !text.starts_with(char::is_alphabetic)
            || text.starts_with("hex:")
            || object.data_type.is_some_and(|it| it.range().is_none())
        {
            return Ok(None);
        }
        let words = main_words(object.address);
        let own_bits = || BITS.iter().filter(|bit| bit.word == object.address);
        let mut main = None;
        let mut set = 0;
        for part in text.split(['+', '|']).map(str::trim) {
            let word = words.iter().find(|(name, _)| same_name(name, part));
            match (word, own_bits().find(|bit| same_name(bit.name, part))) {
                (Some(_), Some(bit)) if bit.word == CONTROLWORD && part != text.trim() => {
                    set |= bit.mask
                }
                (Some((_, bits)), _) if main.is_none() => main = Some(*bits),
                (Some(_), _) => {
                    let cause = "only one state or command can be joined with bits";
                    return Err(self.error(text.span, cause).help("use `one_of`".to_owned()));
                }
                (None, Some(bit)) => set |= bit.mask,
                (None, None) if object.choice(text).is_some() => return Ok(None),
                (None, None) => {
                    let names = words.iter().map(|(name, _)| name.as_str());
                    let cause = format!("`{part}` is no value of {}", object.label);
                    let bits = own_bits().map(|bit| bit.name);
                    let bits = bits.filter(|bit| words.iter().all(|(name, _)| name != bit));
                    let help = hint(part, names.chain(bits));
                    return Err(self.error(text.span, cause).help(help));
                }
            }
        }
        let main = main.unwrap_or(Bits::set(0));
        Ok(Some(Bits { value: main.value | set, mask: main.mask | set }))
    }

    fn word_of(&self, member: &Member, bit: Bit, name: &Text) -> Compiled<Object> {
        self.object(member, &Spanned { span: name.span, value: bit.word.to_string() }, None)
    }

    fn level(&self, text: &Text) -> Compiled<bool> {
        match parse_integer(text) {
            Some(level @ 0..=1) => Ok(level == 1),
            _ => level(text).ok_or_else(|| self.error(text.span, "a bit is `true` or `false`")),
        }
    }

    /// `target_reached: true`.
    pub(super) fn bit_check(
        &self,
        member: &Member,
        bit: Bit,
        name: &Text,
        criteria: &Criteria,
    ) -> Compiled<Check> {
        let Criteria {
            value: Some(level),
            one_of: None,
            not: None,
            mask: None,
            min: None,
            max: None,
        } = criteria
        else {
            return Err(self.error(name.span, "a bit takes only a value, `true` or `false`"));
        };
        let is_set = self.level(level)?;
        self.use_bit(member, bit);
        let bits = Bits { value: if is_set { bit.mask } else { 0 }, mask: bit.mask };
        Ok(Check {
            object: self.word_of(member, bit, name)?,
            one_of: vec![bits.into()],
            none_of: Vec::new(),
            min: None,
            max: None,
            wording: format!("has {} {}", bit.name, if is_set { "set" } else { "clear" }),
        })
    }

    /// `halt: true`, if `name` is a bit of the control word and no object.
    pub(super) fn bit_assignment(
        &self,
        member: &Member,
        name: &Text,
        level: &Text,
    ) -> Compiled<Option<Assignment>> {
        let Some(bit) = find(name) else { return Ok(None) };
        if member.model.dictionary().resolve(name).is_ok() {
            return Ok(None);
        }
        let cause =
            format_args!("`{}` is a bit of the status word, which the drive sets", bit.name);
        self.reject_at(name.span, bit.word == STATUSWORD, cause)?;
        let value = if self.level(level)? { bit.mask } else { 0 };
        let object = self.word_of(member, bit, name)?;
        Ok(Some(Assignment { object, value: value.into(), mask: bit.mask.into() }))
    }
}
