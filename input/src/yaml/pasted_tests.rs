//! Text as it comes from a web page, a word processor or a hasty hand.

use rstest::rstest;
use serde::Deserialize;

use super::*;

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
struct File {
    name: String,
    steps: Vec<Step>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Step {
    Wait(i32),
    Move { to: i32, fast: bool },
}

fn file(text: &str) -> Result<File, Diagnostic> {
    read(&Source::new("t.yaml", text))
}

const CLEAN: &str = "name: \"a\" # note\nsteps:\n  - wait: -5 # note\n  - move:\n      to: 1\n      \
                     fast: yes\n  - move: { to: 2, fast: no }\n";

#[rstest]
#[case(" ", "\u{A0}")]
#[case(" ", "\u{202F}")]
#[case(": ", ":\t")]
#[case(": ", "\u{A0}: ")]
#[case("\n", "\u{A0}\n")]
#[case("-", "\u{2013}")]
#[case("-5", "\u{2212}5")]
#[case("-5", "“-5”")]
#[case("wait", "\u{200B}wait")]
#[case("yes", "‘yes’\u{FEFF}")]
fn look_alikes_are_read_as_meant(#[case] plain: &str, #[case] odd: &str) {
    assert_eq!(file(&CLEAN.replace(plain, odd)), file(CLEAN));
}

#[rstest]
#[case("name: a:\u{A0}b,\u{A0}“c” – d", "a:\u{A0}b,\u{A0}“c” – d")]
#[case("name: \"\u{A0}a\\\":\u{A0}\n  –\u{A0}b\"", "\u{A0}a\":\u{A0} –\u{A0}b")]
#[case("name: |\n  –\u{A0}a:\tb\n\n  \u{A0}c\nsteps:\u{A0}[]", "–\u{A0}a:\tb\n\n\u{A0}c\n")]
#[case("name: a\n  – b", "a – b")]
fn free_text_stays_as_it_is(#[case] text: &str, #[case] name: &str) {
    assert_eq!(file(text).unwrap().name, name);
}

#[rstest]
#[case("steps:\n\t- wait: 1", "column 1 holds a tab")]
#[case("steps:\n  - wаit: 1", "column 6 holds a Cyrillic letter (U+0430)")]
#[case("steps:\n  - wait：1", "column 9 holds a full-width character")]
#[case("steps:\n  - wait: 1\u{A0}000", "column 12 holds a no-break space")]
#[case("name: \"a”\nsteps: []", "column 9 holds a typographic quote")]
#[case("steps:\n  - wait:1", "`wait: 1`")]
#[case("steps:\n  - wait = 1", "`wait: 1`")]
#[case("steps:\n  -wait: 1", "a space after its `-`")]
#[case("steps:\n  - wait: 60A #4000", "start of a comment")]
#[case("steps:\n  - move: { to: 604 #4000, fast: no }\n  - wait: 1", "start of a comment")]
#[case("steps:\n  - move: { to: 1,5, fast: no }", "a comma ends a value")]
#[case("steps:\n  - move: { to: ${x}, fast: no }", "needs quotes")]
fn a_slip_is_named(#[case] text: &str, #[case] says: &str) {
    let error = file(text).unwrap_err().to_string();
    assert!(error.contains(says), "{error}");
}

#[test]
fn an_error_in_a_long_line_is_short_and_points_at_its_place() {
    let long = "é".repeat(100_000);
    let shown = file(&format!("{{ name: {long}, stepz: [], x: {long} }}")).unwrap_err().render();
    assert!(shown.len() < 600 && shown.contains("t.yaml:1:100011\n"), "{shown}");
    let lines: Vec<&str> = shown.lines().collect();
    let column = |line: &str, of: &str| line[..line.find(of).unwrap()].chars().count();
    assert_eq!(column(lines[3], "stepz"), column(lines[4], "^^^^^"), "{shown}");
    assert!(file(&format!("steps: {long}")).unwrap_err().render().len() < 1000);
}

#[test]
fn no_error_can_steer_a_terminal() {
    let error = file("\"a\\e[2J\\u202E\\u2028\\x9B\\u2066\": 1 # \u{202E}").unwrap_err();
    for shown in [error.render().replace('\n', ""), error.to_string()] {
        assert!(!shown.contains(|c: char| !c.is_ascii() || c.is_control()), "{shown:?}");
    }
}
