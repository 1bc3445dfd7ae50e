//! Warnings, which look the same at the top of the page and in their cases.

use canrig_input::text::excerpt;
use maud::{Markup, html};

use super::failure;
use crate::markup::prose;
use crate::{Report, Warning};

/// The most warnings of cases that stand at the top.
const LISTED: usize = 100;

/// The warnings of the run, and then those of its cases, each with a link to its case.
pub(super) fn list(report: &Report) -> Markup {
    let cases = (1..).zip(&report.cases);
    let of_cases: Vec<_> = cases
        .flat_map(|(number, case)| case.warnings.iter().map(move |it| (it, (number, &*case.name))))
        .collect();
    html! {
        @if report.all_warnings().next().is_some() {
            section #warnings aria-label="Warnings" {
                @for it in &report.warnings { (render(it, None)) }
                @for (it, case) in of_cases.iter().take(LISTED) { (render(it, Some(*case))) }
                @if of_cases.len() > LISTED {
                    p { "And " (of_cases.len() - LISTED) " more, which stand in their cases." }
                }
            }
        }
    }
}

/// `case` is the number and the name of the case to link to.
pub(super) fn render(warning: &Warning, case: Option<(usize, &str)>) -> Markup {
    html! {
        .reason.warned {
            b { "Warning" }
            @if let Some((number, name)) = case {
                " in " a href={ "#case-" (number) } { (excerpt(name)) }
            }
            ": " (prose(&warning.message))
            @if let Some(place) = &warning.place { (failure::place(place)) }
            @if let Some(help) = &warning.help { div { small { (prose(help)) } } }
        }
    }
}
