//! One self-contained page. Verdicts and findings are plain HTML; a script adds the tables of frames
//! and the filters.

mod capture;
mod coverage;
mod failure;
mod recording;
mod run;

pub use capture::{Bus, CapturePage, Finding, write_capture};
pub use run::write;

use crate::markup::{Text, put};

/// The page up to and including its heading. `mood` is a class of the style sheet.
fn open(title: &str, (mood, verdict): (&str, &str), facts: &[(&str, String)]) -> String {
    let (mut page, title) = (String::new(), Text(title));
    let out = &mut page;
    put!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
         style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{verdict}: {title}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <header class=\"{mood}\">\n<p class=\"command\">{title}</p>\n<h1>{verdict}</h1>\n",
        include_str!("page.css")
    );
    let version = ("canrig", env!("CARGO_PKG_VERSION").to_owned());
    definitions(
        "facts",
        facts.iter().chain([&version]).map(|(label, text)| (*label, &**text)),
        out,
    );
    put!(
        out,
        "</header>\n<main>\n<noscript><p>Charts and frames need JavaScript.</p></noscript>\n"
    );
    page
}

fn close(mut page: String) -> String {
    put!(&mut page, "</main>\n<script>\n{}</script>\n</body>\n</html>\n", include_str!("page.js"));
    page
}

fn definitions<'a>(
    class: &str,
    facts: impl IntoIterator<Item = (&'a str, &'a str)>,
    out: &mut String,
) {
    put!(out, "<dl class=\"{class}\">");
    for (label, text) in facts {
        put!(out, "<div><dt>{}</dt><dd>{}</dd></div>", Text(label), Text(text));
    }
    put!(out, "</dl>\n");
}
