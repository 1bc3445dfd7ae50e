//! The coverage of each model.

use maud::{Markup, html};

use crate::coverage::{Group, ModelCoverage};
use crate::markup::label;

pub(super) fn render(models: &[ModelCoverage]) -> Markup {
    html! {
        h2 #coverage { "Coverage" }
        section.cards {
            @for ModelCoverage { model, cases, groups } in models {
                article {
                    h3 { (label(model)) " " small { (cases) " case" @if *cases != 1 { "s" } } }
                    @for group in groups { (group_details(group)) }
                }
            }
        }
    }
}

fn group_details(group: &Group) -> Markup {
    let percent = 100 * group.reached() / group.items.len().max(1);
    html! {
        details.group {
            summary {
                span { (group.name) }
                span.bar { i style={ "width:" (percent) "%" } {} }
                span { (group.reached()) " of " (group.items.len()) }
            }
            ul {
                @for item in group.missing() { li.missing { (label(&item.name)) } }
                @for item in group.items.iter().filter(|item| item.cases > 0) {
                    li { (label(&item.name)) " " small { "×" (item.cases) } }
                }
            }
        }
    }
}
