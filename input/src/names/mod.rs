//! Matching the names that people type.

mod spelling;
mod synonyms;

use crate::as_meant;
use crate::text::excerpt;

/// The most choices that a hint lists.
const MAX_CHOICES: usize = 64;
/// The most names that a did-you-mean offers.
const MAX_GUESSES: usize = 3;

fn significant(name: &str) -> impl Iterator<Item = char> + '_ {
    name.chars().filter(|c| !matches!(c, ' ' | '_' | '-')).map(|c| c.to_ascii_lowercase())
}

/// Whether two names are equal but for letter case, spaces, hyphens and underscores.
pub fn same_name(a: &str, b: &str) -> bool {
    // Most names that are compared differ in their first letter.
    let first = |name: &str| name.bytes().next().filter(u8::is_ascii_alphanumeric);
    first(a).zip(first(b)).is_none_or(|(a, b)| a.eq_ignore_ascii_case(&b))
        && significant(&as_meant(a)).eq(significant(&as_meant(b)))
}

/// A key for tables, which two names share if they are [`same_name`].
pub fn name_key(name: &str) -> String {
    significant(&as_meant(name)).collect()
}

/// The candidates that `typed` stands for equally well.
fn guesses<'a>(typed: &str, candidates: &[&'a str]) -> Vec<&'a str> {
    let named = |meant: &str| candidates.iter().copied().find(|it| same_name(it, meant));
    if let Some(meant) = synonyms::of(typed).find_map(named) {
        return vec![meant];
    }
    let typed = spelling::Words::of(typed);
    let distance = |name: &&'a str| Some((typed.distance(&spelling::Words::of(name))?, *name));
    let near: Vec<(usize, &str)> = candidates.iter().filter_map(distance).collect();
    let least = near.iter().map(|(distance, _)| *distance).min();
    let mut best: Vec<&str> = Vec::new();
    for (_, name) in near.into_iter().filter(|(distance, _)| Some(*distance) == least) {
        if best.len() <= MAX_GUESSES && !best.iter().any(|known| same_name(known, name)) {
            best.push(name);
        }
    }
    best
}

/// The one candidate that `typed` misspells, shortens or is another word for.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    match guesses(typed, &Vec::from_iter(candidates))[..] {
        [name] => Some(name),
        _ => None,
    }
}

/// Help for an unknown name: a did-you-mean, or else the choices when they are few.
pub fn hint<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let candidates = Vec::from_iter(candidates);
    let guesses = guesses(typed, &candidates);
    let list = |names: &[&str], glue| Vec::from_iter(names.iter().map(|it| excerpt(it))).join(glue);
    if (1..=MAX_GUESSES).contains(&guesses.len()) {
        return Some(format!("did you mean `{}`?", list(&guesses, "` or `")));
    }
    let few = (1..=MAX_CHOICES).contains(&candidates.len());
    few.then(|| format!("the choices are: {}", list(&candidates, ", ")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const NMT: &str = "start stop pre_operational reset_node reset_communication";
    const STATES: &str = "not_ready_to_switch_on switch_on_disabled ready_to_switch_on switched_on \
                          operation_enabled quick_stop_active fault_reaction_active fault";

    #[test]
    fn spelling_style_does_not_matter() {
        assert!(same_name("Operation enabled", "operation_enabled"));
        assert!(same_name("“P3\u{2011}01\u{200B}”", "P3-01"));
        assert!(!same_name("operation", "operation_enabled"));
    }

    #[test]
    fn a_near_miss_is_suggested_and_a_far_one_lists_the_choices() {
        let keys = ["after", "within", "frame"];
        assert_eq!(hint("wihtin", keys).unwrap(), "did you mean `within`?");
        assert_eq!(hint("colour", keys).unwrap(), "the choices are: after, within, frame");
        let both = "did you mean `reset_node` or `reset_communication`?";
        assert_eq!(hint("reset", NMT.split(' ')).unwrap(), both);
    }

    #[rstest]
    #[case("operational", NMT, "start")]
    #[case("operatonal", NMT, "start")]
    #[case("stopped", NMT, "stop")]
    #[case("preop", NMT, "pre_operational")]
    #[case("preoperatonal", NMT, "pre_operational")]
    #[case("reset_comm", NMT, "reset_communication")]
    #[case("start", "boot_up stopped operational pre_operational", "operational")]
    #[case("switch_on", STATES, "switched_on")]
    #[case("enable_operation", STATES, "operation_enabled")]
    #[case("operation_enable", STATES, "operation_enabled")]
    #[case("shutdown", STATES, "ready_to_switch_on")]
    #[case("quick_stop", STATES, "quick_stop_active")]
    #[case("timeout", "after within", "within")]
    #[case("expct", "expect expect_none", "expect")]
    #[case("expect_no", "expect expect_none expect_nmt expect_pdo", "expect_none")]
    #[case("statuswrod", "statusword controlword", "statusword")]
    #[case("atv23", "atv32 atv71", "atv32")]
    #[case("target_speed", "speed_target", "speed_target")]
    #[case("C0L", "COL CLL", "COL")]
    fn what_was_meant_is_found(#[case] typed: &str, #[case] known: &str, #[case] meant: &str) {
        assert_eq!(closest(typed, known.split_whitespace()), Some(meant));
    }

    #[rstest]
    #[case("operational", "pre_operational")]
    #[case("operational", "preoperational")]
    #[case("enable", "disable")]
    #[case("operation_disabled", "operation_enabled")]
    #[case("switch_on_enabled", "switch_on_disabled")]
    #[case("switched_off", "switched_on")]
    #[case("switch_on", "switch_on_disabled")]
    #[case("bus_on", "bus_off")]
    #[case("on", "nO")]
    #[case("rpdo1", "tpdo1")]
    #[case("expect_sdo", "expect_pdo")]
    #[case("expect", "expect_none")]
    #[case("expect_one", "expect_none")]
    #[case("get_outputs", "set_outputs")]
    #[case("set_inputs", "set_outputs")]
    #[case("reset", "set")]
    #[case("mode", "node")]
    #[case("ready", "read")]
    #[case("restore", "store")]
    #[case("min_velocity", "max_velocity")]
    #[case("profile_acceleration", "profile_deceleration")]
    #[case("underload", "overload")]
    #[case("go_offline", "go_online")]
    #[case("sto", "stop_key")]
    #[case("LO1", "LI1")]
    #[case("OLF2", "OPF2")]
    #[case("LI7", "LI1")]
    #[case("atv31", "atv32")]
    #[case("atv320", "atv32")]
    fn a_word_of_another_meaning_is_not(#[case] typed: &str, #[case] other: &str) {
        assert_eq!(closest(typed, [other]), None);
    }
}
