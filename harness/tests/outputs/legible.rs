//! What people read is bounded and clear; what programs read stays whole.

use rstest::rstest;

use crate::{REPORTS, canrig, folder, json, scenario};

fn endless() -> String {
    "x".repeat(50_000)
}

#[track_caller]
fn assert_bounded(text: &str) {
    assert!(!text.contains(&"x".repeat(2001)), "{}", text.replace("xxxxxxxxxx", ""));
}

#[rstest]
#[case("run t --tag X")]
#[case("run t --skip-tag X")]
#[case("run t --name X")]
#[case("run t --shard X")]
#[case("run t --firmware X")]
#[case("run t --firmware X=./fw")]
#[case("run t --firmware 4=X")]
#[case("run t --json X")]
#[case("run t --X")]
#[case("run X")]
#[case("check --node 4=atv32 --case X")]
#[case("check --node X")]
#[case("X")]
fn an_argument_is_quoted_short_and_harmless(#[case] line: &str) {
    let sandbox = folder(&[]);
    for argument in [endless(), "a\u{202E}\u{2066}\u{9B}b".into()] {
        let ran = canrig(&sandbox, &line.replace('X', &argument));
        let text = ran.stdout + &ran.stderr;
        assert_bounded(&text);
        assert!(!text.contains(['\u{202E}', '\u{2066}', '\u{9B}']), "{text:?}");
    }
}

#[test]
fn long_text_in_a_file_is_cut_only_for_people() {
    let sandbox = folder(&[]);
    let long = endless();
    let head = format!("source: {long}\ntags: [{long}]\nmatrix: {{ v: [{long}] }}\n");
    sandbox.write("t/a.yaml", head + &scenario(&[]));
    assert_bounded(&canrig(&sandbox, "run t --tag none").exits(2).stderr);
    let ran = canrig(&sandbox, &format!("run t -v {REPORTS}")).exits(0);
    assert_bounded(&(ran.stdout + &ran.stderr + &sandbox.read("r.html")));
    assert_eq!(json(&sandbox)["cases"][0]["source"], long);

    sandbox.write("p.profile.yaml", format!("version: 1\nname: p\nextends: act\ntitle: {long}\n"));
    assert_bounded(&canrig(&sandbox, "models p.profile.yaml").exits(0).stdout);
    let eds = canrig(&sandbox, "eds --model act -o -").exits(0).stdout;
    sandbox.write("a.eds", eds.replacen("ParameterName=", &format!("ParameterName={long}"), 9));
    assert_bounded(&canrig(&sandbox, "eds a.eds").stdout);
}

#[test]
fn the_page_lists_warnings_first_and_draws_no_failure_for_them() {
    let sandbox = folder(&[]);
    sandbox.write("t/b.yaml", scenario(&[]) + "invariants:\n  - always: { values: { ACC: 30 } }\n");
    let ran = canrig(&sandbox, &format!("run t {REPORTS}")).exits(0);
    assert_eq!(ran.says("`always` was never").stdout.matches("was never").count(), 1);
    assert_eq!(json(&sandbox)["cases"][1]["remarks"][0], "always was never put to the test");
    let page = sandbox.read("r.html");
    let top = page.split_once("<nav>").unwrap().0;
    assert!(top.contains("href=\"#case-2\"") && top.contains("<code>always</code>"));
    assert!(!page.contains(" open>"));
    canrig(&sandbox, "run t --deny-warnings --html r.html").exits(1);
    assert_eq!(sandbox.read("r.html").matches("\"failure\":null").count(), 2);
}
