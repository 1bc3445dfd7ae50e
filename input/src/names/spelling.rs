//! Whether one name is a slip of the pen for another.
//!
//! The names of this field are often close to their opposites: `rpdo` and `tpdo`, `acceleration`
//! and `deceleration`. So names are compared word by word, and a word that starts differently, has
//! another number, or is a word of its own is no slip.

use strsim::osa_distance;

use crate::as_meant;

/// Longer names are compared by this many characters.
const MAX_LENGTH: usize = 80;
/// What a name that was cut short counts as, so that a misspelling comes first.
const SHORTENED: usize = 3;

/// Words that are close to one another, and each mean something else.
const DISTINCT: &str = "on off no one none node not now min max read ready real reset preset \
                        resend repeat report set sent send start state status stop step store \
                        stall wait write with width for form from to less loss lost \
                        low load expect except fault false active action enable unable \
                        poll pull data date value valve mask mark unit until";
/// Words that turn a name into its opposite when they are added.
const NEGATIONS: [&str; 8] = ["no", "not", "none", "off", "disable", "disabled", "pre", "stop"];

/// Parts of a word that are each other's opposite.
const OPPOSITES: [(&str, &str); 5] =
    [("on", "off"), ("in", "out"), ("min", "max"), ("rx", "tx"), ("ac", "de")];

pub(super) struct Words {
    words: Vec<String>,
    joined: String,
}

impl Words {
    pub(super) fn of(name: &str) -> Self {
        let name: String = as_meant(name).chars().take(MAX_LENGTH).collect();
        let name = name.to_lowercase();
        let words = name.split([' ', '_', '-', '.', '/']).filter(|word| !word.is_empty());
        let words: Vec<String> = words.map(str::to_owned).collect();
        Self { joined: words.concat(), words }
    }

    /// How far this is from `known`, if it may be meant as that.
    pub(super) fn distance(&self, known: &Self) -> Option<usize> {
        if seen_as(&self.joined).eq(seen_as(&known.joined)) {
            return Some(0);
        }
        let count = self.words.len();
        let by_word = || {
            let (same, added) = known.words.split_at_checked(count).filter(|_| count > 0)?;
            let pairs = self.words.iter().zip(same);
            let slips: usize = pairs.map(|(a, b)| slip(a, b, count > 1)).sum::<Option<_>>()?;
            let negated = added.iter().any(|word| NEGATIONS.contains(&word.as_str()));
            match added {
                [] => Some(slips),
                _ => (!negated && slips == 0).then_some(SHORTENED),
            }
        };
        // Words that were run together or split.
        let as_one = || {
            let distance = slip(&self.joined, &known.joined, false)?;
            let rest = known.joined.strip_prefix(&self.joined).unwrap_or_default();
            let negated = NEGATIONS.iter().any(|word| rest.ends_with(word));
            let is_other = count != known.words.len() && self.joined.len() > 3;
            (is_other && distance != 2 && !negated).then_some(distance)
        };
        let reordered = count == known.words.len()
            && self.words.iter().all(|word| known.words.contains(word))
            && known.words.iter().all(|word| self.words.contains(word));
        by_word().or_else(as_one).or(reordered.then_some(SHORTENED))
    }
}

/// A name as a segment display shows it.
fn seen_as(name: &str) -> impl Iterator<Item = char> + '_ {
    name.chars().map(|c| match c {
        '0' => 'o',
        '1' => 'i',
        _ => c,
    })
}

/// How far the word `typed` is from `known`, if it misspells or shortens it.
fn slip(typed: &str, known: &str, among_others: bool) -> Option<usize> {
    if typed == known {
        return Some(0);
    }
    let sorted = |word: &str, kept: fn(&char) -> bool| {
        let mut signs: Vec<char> = word.chars().filter(kept).collect();
        signs.sort_unstable();
        signs
    };
    let digits = |word: &str| sorted(word, char::is_ascii_digit);
    let letters = |word: &str| sorted(word, char::is_ascii_alphabetic);
    let shortens = known.starts_with(typed) && typed.len() >= if among_others { 2 } else { 3 };
    let is_word = |word: &str| DISTINCT.split_whitespace().any(|it| it == word);
    let distance = osa_distance(typed, known);
    let near = distance <= (typed.len().min(known.len()) / 3).clamp(1, 2);
    if shortens && (near || digits(typed).is_empty()) {
        return Some(if near { distance } else { SHORTENED });
    }
    if !near {
        return None;
    }
    let (mut a, mut b) = (typed.chars(), known.chars());
    let (a, b) = ([a.next(), a.next()], [b.next(), b.next()]);
    let starts_alike =
        a[0] == b[0] || a == [b[1], b[0]] || known.len() > 5 && known.get(1..) == Some(typed);
    let turns =
        |(a, b): &(&str, &str)| typed.replace(a, b) == known || typed.replace(b, a) == known;
    // `LO1` is as real as `LI1`.
    let other_code =
        known.len() <= 4 && !digits(known).is_empty() && letters(typed) != letters(known);
    let own_word = is_word(typed) && is_word(known) || other_code || OPPOSITES.iter().any(turns);
    (starts_alike && digits(typed) == digits(known) && !own_word).then_some(distance)
}
