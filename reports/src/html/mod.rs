//! One self-contained page. Verdicts and findings are plain HTML; a script adds the tables of frames
//! and the filters.

mod capture;
mod coverage;
mod failure;
mod recording;
mod run;
mod warnings;

pub use capture::{Bus, CapturePage, Finding, write_capture};
pub use run::write;

use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::markup::{self, sanitised};

/// The page loads nothing from anywhere.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// What stands at the top of a page.
struct Header<'a> {
    command: &'a str,
    headline: &'a str,
    /// A class of the style sheet, which gives the headline its colour.
    class: &'a str,
    facts: &'a [(&'a str, String)],
}

fn write_page(header: Header<'_>, content: Markup, out: &mut dyn Write) -> io::Result<()> {
    let facts = header.facts.iter().map(|(label, text)| (*label, &**text));
    let body = html! {
        header class=(header.class) {
            p.command { (header.command) }
            h1 { (header.headline) }
            (definitions("facts", facts.chain([("canrig", env!("CARGO_PKG_VERSION"))])))
        }
        main {
            noscript { p { "Charts and frames need JavaScript." } }
            (content)
        }
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                (sanitised(html! { title { (header.headline) ": " (header.command) } }))
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (sanitised(body)) script { (PreEscaped(include_str!("page.js"))) } }
        }
    };
    writeln!(out, "{}", page.0)
}

fn definitions<'a>(class: &str, facts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Markup {
    html! {
        dl class=(class) { @for (label, text) in facts { div { dt { (label) } dd { (markup::label(text)) } } } }
    }
}
