//! Text to tree, within limits.

use std::collections::BTreeMap;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use super::{Node, Spanned, Value, spacing};
use crate::{Diagnostic, Source, Span, slips};

/// The deepest nesting of lists and mappings.
pub const MAX_DEPTH: usize = 48;
/// The most values in a document, with aliases expanded.
pub const MAX_NODES: usize = 2_000_000;

/// Parses the one document in `source`.
pub fn parse(source: &Source) -> Result<Node, Diagnostic> {
    let text = spacing::mended(source.text());
    let parser = Parser::new_from_str(&text);
    let mut builder = Builder { source, parser, anchors: BTreeMap::new(), nodes: 0 };
    let mut document = None;
    loop {
        match builder.next()? {
            (Event::StreamEnd, _) => break,
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => {
                let node = builder.node(event, span, 0)?;
                if node.value != Value::Empty && document.replace(node).is_some() {
                    return Err(source.error(span, "a file holds one YAML document"));
                }
            }
        }
    }
    document.ok_or_else(|| Diagnostic::new(source.name(), "the file is empty"))
}

struct Builder<'a> {
    source: &'a Source,
    parser: Parser<'a, StrInput<'a>>,
    anchors: BTreeMap<usize, Node>,
    nodes: usize,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span), Diagnostic> {
        let span_at = |start: &saphyr_parser::Marker, length: usize| Span {
            line: start.line() as u32,
            column: start.col() as u32,
            length: length.max(1) as u32,
        };
        match self.parser.next_event() {
            Some(Ok((event, span))) => {
                let length = span.end.index().saturating_sub(span.start.index());
                Ok((event, span_at(&span.start, length)))
            }
            Some(Err(error)) => Err(self.invalid(span_at(error.marker(), 1), error.info())),
            None => Ok((Event::StreamEnd, Span::default())),
        }
    }

    /// The parser often notices a slip only a line later.
    fn invalid(&self, span: Span, cause: &str) -> Diagnostic {
        let line = |number| self.source.line(number).unwrap_or_default();
        let before = span.line.saturating_sub(1);
        let help = slips::in_syntax(line(span.line))
            .or_else(|| Some(format!("in line {before}, {}", slips::in_syntax(line(before))?)));
        let error = Diagnostic::new(self.source.name(), format!("not valid YAML: {cause}"));
        error.at(span, line(span.line)).help(help)
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        self.check_depth(depth, span)?;
        self.count_nodes(1, span)?;
        let (value, anchor) = match event {
            Event::Scalar(.., Some(_))
            | Event::SequenceStart(_, Some(_))
            | Event::MappingStart(_, Some(_)) => {
                return Err(self.source.error(span, "YAML tags are not supported"));
            }
            Event::Scalar(text, ScalarStyle::Plain, anchor, _) if matches!(&*text, "" | "~") => {
                (Value::Empty, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Value::Text(text.into_owned()), anchor),
            Event::SequenceStart(anchor, _) => (self.list(depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth)?, anchor),
            Event::Alias(anchor) => return self.alias(anchor, span, depth),
            _ => return Err(self.source.error(span, "not valid YAML: a value is missing")),
        };
        let node = Node { span, value };
        if anchor != 0 {
            self.count_nodes(node.size(), span)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn alias(&mut self, anchor: usize, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        let Some(node) = self.anchors.get(&anchor).cloned() else {
            return Err(self.source.error(span, "this alias refers to itself"));
        };
        self.check_depth(depth + node.depth(), span)?;
        self.count_nodes(node.size(), span)?;
        Ok(node)
    }

    fn list(&mut self, depth: usize) -> Result<Value, Diagnostic> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Value::List(items)),
                (event, span) => items.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Value, Diagnostic> {
        let mut entries = Vec::new();
        let mut lines = BTreeMap::new();
        loop {
            let (event, span) = self.next()?;
            if event == Event::MappingEnd {
                return Ok(Value::Map(entries));
            }
            let Value::Text(key) = self.node(event, span, depth + 1)?.value else {
                return Err(self.source.error(span, "a key must be plain text"));
            };
            if let Some(first) = lines.insert(key.clone(), span.line) {
                let message = format!("duplicate key `{key}`, first given on line {first}");
                return Err(self.source.error(span, message));
            }
            let (event, value_span) = self.next()?;
            let mut value = self.node(event, value_span, depth + 1)?;
            if value.value == Value::Empty {
                value.span = span;
            }
            entries.push((Spanned { span, value: key }, value));
        }
    }

    fn check_depth(&self, depth: usize, span: Span) -> Result<(), Diagnostic> {
        if depth > MAX_DEPTH {
            let message = format!("values are nested more than {MAX_DEPTH} deep");
            return Err(self.source.error(span, message));
        }
        Ok(())
    }

    fn count_nodes(&mut self, nodes: usize, span: Span) -> Result<(), Diagnostic> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES {
            let message = format!("the file expands to more than {MAX_NODES} values");
            return Err(self.source.error(span, message));
        }
        Ok(())
    }
}
