//! Look-alike spaces and dashes between the values of a document, made plain for the parser.
//!
//! One character takes the place of one, so every line and column stays. What stands inside a value
//! is left alone.

use std::borrow::Cow;

use crate::lookalike::{is_odd_dash, is_odd_space};

/// The parser refuses a byte-order mark within a file, but takes any other zero-width character.
const MARK: char = '\u{FEFF}';

pub(super) fn mended(text: &str) -> Cow<'_, str> {
    let plain =
        text.is_ascii() || !text.contains(|c| is_odd_space(c) || is_odd_dash(c) || c == MARK);
    if plain && !text.contains('\t') {
        return Cow::Borrowed(text);
    }
    let mut scanner = Scanner::default();
    let mut mended = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let mut line: Vec<char> = line.chars().collect();
        scanner.mend(&mut line);
        mended.extend(line);
    }
    Cow::Owned(mended)
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n') || is_odd_space(c)
}

/// What carries over from one line to the next.
#[derive(Default)]
struct Scanner {
    quote: Option<char>,
    /// Open braces and brackets.
    depth: usize,
    /// The column of the key whose text goes on in every line that is indented further.
    text_under: Option<usize>,
}

impl Scanner {
    fn mend(&mut self, line: &mut [char]) {
        let indent = line.iter().take_while(|c| is_blank(**c)).count();
        if self.text_under.is_some_and(|key| indent > key || indent == line.len()) {
            return;
        }
        self.text_under = None;
        // The column at which the present unquoted value or key began.
        let mut word = None;
        let mut key = None;
        let mut start = indent;
        let mut at = 0;
        while let Some(&c) = line.get(at) {
            let next = line.get(at + 1).copied().unwrap_or('\n');
            let in_braces = self.depth > 0;
            if c == MARK && self.quote.is_none() {
                line[at] = '\u{200B}';
            }
            match (self.quote, c) {
                (Some('"'), '\\') => at += 1,
                (Some(quote), _) => self.quote = self.quote.filter(|_| c != quote),
                // How far a tab indents is anyone's guess.
                (_, '\t') if at < indent && indent < line.len() && !in_braces => {}
                (_, '\n') => {}
                _ if is_blank(c) => {
                    let before_comment =
                        next == '#' && line.get(at + 2).is_some_and(|c| is_blank(*c));
                    if word.is_none() || before_comment {
                        line[at] = ' ';
                    }
                }
                (_, '#') if at == 0 || matches!(line[at - 1], ' ' | '\t') => break,
                (_, ':') if key.is_none() && is_blank(next) => (key, word) = (Some(start), None),
                (_, ',') if in_braces => (key, word) = (None, None),
                (_, '}' | ']') if in_braces => {
                    self.depth -= 1;
                    (key, word) = (None, None);
                }
                _ if word.is_some() => {}
                (_, '{' | '[') => {
                    self.depth += 1;
                    key = None;
                }
                (_, '"' | '\'') => (self.quote, start) = (Some(c), at),
                // An anchor stands before the value.
                (_, '&') => at += line[at + 1..].iter().take_while(|c| !is_blank(**c)).count(),
                _ if (c == '-' || is_odd_dash(c))
                    && is_blank(next)
                    && key.is_none()
                    && !in_braces =>
                {
                    line[at] = '-';
                }
                _ => (word, start) = (Some(at), at),
            }
            at += 1;
        }
        if let Some(word) = word.filter(|_| self.depth == 0) {
            let block = matches!(line[word], '|' | '>').then_some(indent);
            self.text_under = key.or(block);
        }
    }
}
