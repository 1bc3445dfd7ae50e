use canrig_input::Source;
use canrig_reports::Verdict;
use rstest::rstest;

use super::*;
use crate::observe::network::Network;
use crate::observe::record::RecordOptions;

fn waivers(text: &str) -> Result<Waivers, String> {
    let mut waivers = Waivers::default();
    waivers.add(&Source::new("w.yaml", text)).map(|()| waivers).map_err(|it| it.to_string())
}

/// The verdict on `od.sizes` with these findings, and the number of stale waivers.
fn judged(waiver: &str, findings: &[&str], error: Option<CaseError>) -> (Verdict, usize) {
    let waivers =
        waivers(&format!("version: 1\nwaivers: [{{ case: od.sizes, reason: known, {waiver} }}]"));
    let judge = CaseReporter {
        network: &Network { bitrate: Bitrate::DEFAULT, members: Vec::new() },
        waivers: &waivers.unwrap(),
        record_options: RecordOptions::default(),
        command: "canrig check",
        deny_stale: false,
        no_skip: false,
    };
    let findings =
        findings.iter().map(|text| Finding { text: text.to_string(), events: 0 }).collect();
    let (case, stale) =
        judge.report(case("od.sizes"), CaseRecord { findings, error, ..CaseRecord::default() });
    (case.verdict, stale)
}

#[test]
fn a_waiver_for_one_finding_does_not_hide_another() {
    let one = ["200a:00 is short"];
    let two = ["200A:00 is short", "2001:00 is short"];
    assert!(matches!(judged("finding: '200A:00'", &one, None), (Verdict::Waived { .. }, 0)));
    let (Verdict::Failed { failure }, 0) = judged("finding: '200A:00'", &two, None) else {
        panic!()
    };
    assert_eq!(failure.found, "2001:00 is short");
    assert!(matches!(judged("", &two, None), (Verdict::Waived { .. }, 0)));
}

#[test]
fn a_waiver_is_stale_when_its_finding_is_gone_but_not_when_the_rig_could_not_look() {
    assert_eq!(judged("", &[], None), (Verdict::Passed, 1));
    assert!(matches!(judged("finding: [a, b]", &["a"], None), (Verdict::Waived { .. }, 1)));
    assert_eq!(judged("", &[], Some(CaseError::Skip("not claimed".into()))).1, 1);
    assert_eq!(judged("", &[], Some(CaseError::Unable("no motion".into()))).1, 0);
}

#[test]
fn a_finding_outweighs_a_later_skip_and_a_broken_rig_outweighs_both() {
    let unable = Some(CaseError::Unable("no motion".into()));
    assert!(matches!(judged("finding: x", &["y"], unable).0, Verdict::Failed { .. }));
    let broken = Some(CaseError::Rig(Error::Rig("unplugged".into())));
    assert!(matches!(judged("", &["y"], broken).0, Verdict::Error { exit_code: 3, .. }));
}

#[rstest]
#[case("version: 2\nrules: []", "w.yaml:1: this canrig reads waivers of version 1, not 2")]
#[case("waivers: []", "w.yaml:1: the key `version` is missing")]
#[case("version: 1\nwaivers:\n- case: od.sizes", "w.yaml:3: the key `reason` is missing")]
#[case("version: 1\nwaivers:\n- { case: od.sizes, reason: ' ' }", "w.yaml:3: this text is empty")]
#[case("version: 1\nwaivers:\n- { case: [], reason: x }", "w.yaml:3: this waiver names no case")]
#[case(
    "version: 1\nwaivers:\n- { case: od.size, reason: x }",
    "w.yaml:3: there is no case `od.size` (did you mean `od.sizes`?)"
)]
fn mistakes_name_line_and_cause(#[case] text: &str, #[case] message: &str) {
    assert_eq!(waivers(text).unwrap_err(), message);
}
