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
    name: &'static str,
    word: Address,
    mask: u16,
}

const fn status(name: &'static str, mask: u16) -> Bit {
    Bit { name, word: STATUSWORD, mask }
}

const fn control(name: &'static str, mask: u16) -> Bit {
    Bit { name, word: CONTROLWORD, mask }
}

/// The bits that tell the state, or give the command, have their own words.
const BITS: [Bit; 19] = [
    status("voltage_enabled", Statusword::VOLTAGE_ENABLED),
    status("warning", Statusword::WARNING),
    status("remote", Statusword::REMOTE),
    status("target_reached", Statusword::TARGET_REACHED),
    status("internal_limit_active", Statusword::INTERNAL_LIMIT),
    status("set_point_acknowledge", Statusword::SET_POINT_ACKNOWLEDGE),
    status("zero_speed", Statusword::ZERO_SPEED),
    status("homing_attained", Statusword::HOMING_ATTAINED),
    status("follows_command", Statusword::FOLLOWS_COMMAND),
    status("following_error", Statusword::FOLLOWING_ERROR),
    status("homing_error", Statusword::HOMING_ERROR),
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
        let is_choice = || object.choices.iter().any(|(name, _)| same_name(name, text));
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
                (Some(_), Some(bit)) if part.len() < text.trim().len() => set |= bit.mask,
                (Some((_, bits)), _) if main.is_none() => main = Some(*bits),
                (Some(_), _) => {
                    let cause = "only one state or command can be joined with bits";
                    return Err(self.error(text.span, cause).help("use `one_of`".to_owned()));
                }
                (None, Some(bit)) => set |= bit.mask,
                (None, None) if is_choice() => return Ok(None),
                (None, None) => {
                    let names = words.iter().map(|(name, _)| name.as_str());
                    let cause = format!("`{part}` is no value of {}", object.label);
                    let help = hint(part, names.chain(own_bits().map(|bit| bit.name)));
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
        let among = |words: [&str; 3]| words.iter().any(|word| same_name(word, text));
        match parse_integer(text) {
            Some(level @ 0..=1) => Ok(level == 1),
            _ if among(["true", "yes", "on"]) => Ok(true),
            _ if among(["false", "no", "off"]) => Ok(false),
            _ => Err(self.error(text.span, "a bit is `true` or `false`")),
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
