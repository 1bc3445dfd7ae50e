//! Reads a golden trace as a stream.

use std::io;
use std::path::Path;

use canrig_input::{Diagnostic, Lines, Span};
use canrig_reports::{Blessing, Place};
use canrig_wire::{Frame, Instant};

use super::{CASE, END, HEADER, VERSION};

pub(crate) struct Golden {
    pub(crate) name: String,
    lines: Lines<'static>,
    /// The current line, without its comment and with single spaces. Empty at the end of the file.
    current: Vec<u8>,
    /// The number of the current line.
    pub(crate) number: u64,
}

/// An event of a golden, or the line that ends a run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct GoldenLine {
    pub(crate) number: u64,
    pub(crate) time: Instant,
    pub(crate) sender: String,
    pub(crate) event: String,
}

impl GoldenLine {
    pub(crate) fn is_end(&self) -> bool {
        self.event.is_empty() && self.sender.eq_ignore_ascii_case(END)
    }

    pub(crate) fn frame(&self) -> Option<Frame> {
        self.event.parse().ok()
    }
}

impl Golden {
    /// The golden at `path`, if there is one. A file that is there and cannot be read is an error.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>, Diagnostic> {
        let name = path.display().to_string();
        let lines = match crate::base::files::open(path).and_then(Lines::new) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !path.is_symlink() => {
                return Ok(None);
            }
            lines => lines.map_err(|error| unreadable(&name, &error))?,
        };
        let mut golden = Self { name, lines, current: Vec::new(), number: 0 };
        golden.advance()?;
        Ok(Some(golden))
    }

    /// Takes the next line if it is exactly this text.
    #[inline]
    pub(super) fn take_exactly(&mut self, text: &[u8]) -> Result<bool, Diagnostic> {
        let equal = self.current == text;
        if equal {
            self.advance()?;
        }
        Ok(equal)
    }

    /// The next line of this case.
    pub(crate) fn next_line(&mut self) -> Result<Option<GoldenLine>, Diagnostic> {
        if self.current.is_empty() || self.case().is_some() {
            return Ok(None);
        }
        let text = canrig_input::text::decode(&self.current);
        let mut words = text.trim_end().splitn(3, ' ');
        let (Some(Ok(time)), Some(sender)) = (words.next().map(str::parse), words.next()) else {
            return Err(self.error("expected a time, a sender and an event", &text));
        };
        let event = words.next().unwrap_or_default().into();
        let line = GoldenLine { number: self.number, time, sender: sender.into(), event };
        self.advance()?;
        Ok(Some(line))
    }

    /// Passes over the rest of this case, and takes the name of the next if there is one.
    pub(crate) fn next_case(&mut self) -> Result<Option<String>, Diagnostic> {
        while !self.current.is_empty() {
            let case = self.case();
            self.advance()?;
            if case.is_some() {
                return Ok(case);
            }
        }
        Ok(None)
    }

    /// How this trace differs from the golden at `path`, whose place it is to take.
    pub(super) fn change_from(mut self, path: &Path) -> Result<Blessing, Diagnostic> {
        const UNREADABLE: &str = "(unreadable)";
        let text = |golden: &Self| match golden.current.is_empty() {
            true => "(nothing more)".to_owned(),
            false => canrig_input::text::decode(&golden.current).chars().take(200).collect(),
        };
        let was = match Self::open(path) {
            Ok(None) => return Ok(Blessing::New),
            Err(_) => UNREADABLE.into(),
            Ok(Some(mut old)) => loop {
                if !old.current.eq_ignore_ascii_case(&self.current) {
                    break text(&old);
                } else if old.current.is_empty() {
                    return Ok(Blessing::Unchanged);
                }
                self.advance()?;
                if old.advance().is_err() {
                    break UNREADABLE.into();
                }
            },
        };
        let file = path.display().to_string();
        let place = Place { file, line: self.number, excerpt: text(&self) };
        Ok(Blessing::Changed { place, was })
    }

    fn case(&self) -> Option<String> {
        let (word, label) = self.current.split_at_checked(CASE.len() + 1)?;
        let is_case = word.trim_ascii_end().eq_ignore_ascii_case(CASE.as_bytes());
        is_case.then(|| canrig_input::text::decode(label).trim_end().to_owned())
    }

    fn advance(&mut self) -> Result<(), Diagnostic> {
        self.current.clear();
        while self.current.is_empty() {
            let line = self.lines.next_line().map_err(|error| unreadable(&self.name, &error))?;
            let Some(line) = line else { break };
            self.number = line.number;
            for word in line.bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                if word[0] == b'#' {
                    break;
                }
                self.current.extend(self.current.first().map(|_| b' '));
                self.current.extend_from_slice(word);
            }
            if self.current.is_empty() {
                let text = line.text().trim().to_lowercase();
                if let Some(rest) = text.strip_prefix(HEADER)
                    && let Some(version) = rest.split_whitespace().next()
                    && version != VERSION
                    && version.parse::<u32>().is_ok()
                {
                    let cause =
                        format!("this canrig reads traces of version {VERSION}, not {version}");
                    return Err(self.error(&cause, &text));
                }
            }
        }
        Ok(())
    }

    fn error(&self, cause: &str, excerpt: &str) -> Diagnostic {
        let line = u32::try_from(self.number).unwrap_or(u32::MAX);
        Diagnostic::new(&self.name, cause).at(Span::line(line), excerpt.trim_end())
    }
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(name, format!("cannot read the file: {error}"))
}
