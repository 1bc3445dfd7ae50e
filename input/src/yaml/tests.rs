use rstest::rstest;
use serde::Deserialize;

use super::*;

#[derive(Debug, Deserialize, PartialEq)]
struct Sample {
    #[serde(default)]
    codes: OneOrMany<String>,
    count: Option<Spanned<u8>>,
    action: Option<Action>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Action {
    QuickStop,
    Wait(u32),
}

fn sample(text: &str) -> Result<Sample, Diagnostic> {
    read(&Source::new("t.yaml", text))
}

#[test]
fn scalars_keep_their_spelling() {
    let read = sample("codes: [nO, YES, 0x10, 1e3, 007]").unwrap();
    assert_eq!(read.codes.0, ["nO", "YES", "0x10", "1e3", "007"]);
    assert_eq!(sample("codes: null").unwrap().codes.0, ["null"]);
}

#[test]
fn values_know_their_place_and_names_may_vary_in_style() {
    let read = sample("action: Quick stop\nCount:  0x10\n").unwrap();
    let count = read.count.unwrap();
    assert_eq!((count.value, count.span.line, count.span.column), (16, 2, 8));
    assert_eq!(read.action, Some(Action::QuickStop));
}

#[rstest]
#[case("codes: a\ncuont: 1", "t.yaml:2: unknown key `cuont` (did you mean `count`?)")]
#[case("count: 1\ncount: 2", "t.yaml:2: duplicate key `count`, first given on line 1")]
#[case("count: 1\nCOUNT: 2", "t.yaml:1: duplicate key `count`")]
#[case("count: 300", "t.yaml:1: expected a number from 0 to 255, found `300`")]
#[case("count:\ncodes: a", "t.yaml:1: expected a whole number, found nothing")]
#[case("action:\n  wiat: 1", "t.yaml:2: unknown key `wiat` (did you mean `wait`?)")]
#[case("count: 1\n---\ncount: 2", "t.yaml:3: a file holds one YAML document")]
#[case("# nothing", "t.yaml: the file is empty")]
#[case("codes: &a [*a]", "t.yaml:1: this alias refers to itself")]
fn mistakes_name_line_and_cause(#[case] text: &str, #[case] message: &str) {
    assert_eq!(sample(text).unwrap_err().to_string(), message);
}

#[test]
fn an_alias_bomb_and_deep_nesting_are_refused() {
    let mut bomb = "a0: &a0 [x, x, x, x, x, x, x, x]\n".to_owned();
    for level in 1..12 {
        let aliases = vec![format!("*a{}", level - 1); 8].join(", ");
        bomb += &format!("a{level}: &a{level} [{aliases}]\n");
    }
    assert!(sample(&bomb).unwrap_err().message().contains("expands to more than"));
    let deep = "[".repeat(100) + &"]".repeat(100);
    assert!(sample(&deep).unwrap_err().message().contains("nested more than"));
}
