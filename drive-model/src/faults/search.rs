//! The faults that a user may mean by something that is not their code.
//!
//! Codes one letter apart are different faults, so nearness of spelling is not enough here.

use canrig_input::{name_key, parse_integer};

use super::Fault;

/// The most faults that a hint lists.
const MAX_LISTED: usize = 8;

/// Words for one thing. A word of a fault's text counts if it starts with one of them.
const KINDRED: [&str; 12] = [
    "hot heat overheat overheating overheated overtemperature overtemp temperature temp thermal",
    "ground earth",
    "mains line supply",
    "lost loss missing failure",
    "communication comm comms bus network",
    "heartbeat guarding",
    "encoder feedback",
    "following lag tracking",
    "drive inverter",
    "safety sto",
    "eeprom memory",
    "canopen can",
];
/// Words that any fault could have.
const EMPTY: [&str; 9] = ["fault", "error", "alarm", "trip", "the", "of", "too", "is", "a"];

pub(super) fn help(faults: &[Fault], typed: &str) -> Option<String> {
    let key = name_key(typed);
    let those = |fits: &dyn Fn(&Fault) -> bool| {
        Some(faults.iter().filter(|it| fits(it)).collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    let number = parse_integer(typed);
    let words = words(typed);
    let best = faults.iter().map(|fault| score(&words, &key, fault)).max().filter(|it| *it > 0);
    let found = those(&|fault| as_displayed(&name_key(&fault.code)) == as_displayed(&key))
        .or_else(|| those(&|fault| key.len() > 1 && name_key(&fault.code).starts_with(&key)))
        .or_else(|| those(&|fault| number == Some(fault.emergency.code.into())))
        .or_else(|| those(&|fault| Some(score(&words, &key, fault)) == best))
        .or_else(|| those(&|fault| swapped(&name_key(&fault.code), &key)))?;
    let named = found.iter().take(MAX_LISTED).map(|it| format!("`{}` ({})", it.code, it.text));
    let more = if found.len() > MAX_LISTED { ", among others" } else { "" };
    Some(format!("did you mean {}{more}?", named.collect::<Vec<_>>().join(" or ")))
}

/// A code without leading zeros, and with the characters that a display shows alike made equal.
fn as_displayed(key: &str) -> String {
    let (letters, number) = key.split_at(key.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let number = if letters.is_empty() { number } else { number.trim_start_matches('0') };
    [letters, number].concat().replace('0', "o").replace('5', "s").replace('1', "i")
}

/// Whether two neighbouring letters have changed places.
fn swapped(code: &str, typed: &str) -> bool {
    let (code, typed) = (code.as_bytes(), typed.as_bytes());
    let at = code.iter().zip(typed).take_while(|(a, b)| a == b).count();
    matches!((&code[at..], &typed[at..]), ([a, b, rest @ ..], [c, d, same @ ..])
        if (a, b, rest) == (d, c, same) && a.is_ascii_alphabetic() && b.is_ascii_alphabetic())
}

/// The words that say something, with `over current` as one.
fn words(text: &str) -> Vec<String> {
    let text: String = text.chars().take(200).collect();
    let text = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), " ");
    let text = text.replace("over ", "over").replace("under ", "under");
    text.split_whitespace().filter(|word| !EMPTY.contains(word)).map(str::to_owned).collect()
}

/// How well the text of `fault` fits. The same word counts for more than a kindred one.
fn score(typed: &[String], key: &str, fault: &Fault) -> usize {
    let text = words(&fault.text);
    let has =
        |word: &str| text.iter().any(|own| own == word || word.len() > 3 && own.starts_with(word));
    let fit = |word: &String| {
        let kin = KINDRED.iter().find(|kin| kin.split(' ').any(|it| it == word));
        // `overvoltage` fits a fault of the voltage, but not `undervoltage`.
        let stem = word.strip_prefix("over").or(word.strip_prefix("under"));
        match kin {
            _ if has(word) => 3,
            Some(kin) if kin.split(' ').any(has) => 2,
            _ => usize::from(stem.is_some_and(has)),
        }
    };
    let whole = key.len() > 4 && name_key(&fault.text).contains(key);
    typed.iter().map(fit).sum::<usize>() + if whole { 3 } else { 0 }
}
