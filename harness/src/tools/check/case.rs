//! What a case is, and the ways in which it ends early.

use super::tester::Tester;
use crate::Error;

/// One requirement, and the function that tests it.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    /// `group.name`. Waivers and scripts hold these, so they never change.
    pub(crate) id: &'static str,
    pub(crate) basis: Basis,
    pub(crate) requires: &'static str,
    pub(crate) why: &'static str,
    pub(super) run: CaseBody,
}

type CaseBody = fn(&mut Tester<'_>) -> CaseResult;

impl Case {
    pub(crate) fn group(&self) -> &'static str {
        self.id.split_once('.').map_or(self.id, |(group, _)| group)
    }
}

/// Where a requirement comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(crate) enum Basis {
    #[strum(to_string = "CiA 301")]
    Cia301,
    #[strum(to_string = "CiA 402")]
    Cia402,
    /// The standards leave it open, but machines rely on it.
    #[strum(to_string = "practice")]
    Practice,
}

impl Basis {
    pub(crate) const fn tag(self) -> &'static str {
        match self {
            Self::Cia301 => "cia301",
            Self::Cia402 => "cia402",
            Self::Practice => "practice",
        }
    }
}

macro_rules! constructors {
    ($($name:ident: $basis:ident),*) => {$(
        pub(super) const fn $name(
            id: &'static str,
            requires: &'static str,
            why: &'static str,
            run: CaseBody,
        ) -> Case {
            Case { id, basis: Basis::$basis, requires, why, run }
        }
    )*};
}

constructors!(cia301: Cia301, cia402: Cia402, practice: Practice);

/// Why a case did not reach its end.
#[derive(Debug)]
pub(super) enum CaseError {
    /// The device did something wrong.
    Fail(String),
    /// The device does not offer what the case tests.
    Skip(String),
    /// The rig cannot or may not do what the case needs.
    Unable(String),
    /// The rig broke.
    Rig(Error),
}

impl CaseError {
    /// Gives a failure another meaning, and leaves the other errors as they are.
    pub(super) fn map_fail(self, map: impl FnOnce(String) -> Self) -> Self {
        if let Self::Fail(finding) = self { map(finding) } else { self }
    }

    /// The same for a skip.
    pub(super) fn map_skip(self, map: impl FnOnce(String) -> Self) -> Self {
        if let Self::Skip(reason) = self { map(reason) } else { self }
    }
}

pub(super) type CaseResult<T = ()> = Result<T, CaseError>;

// The macros need `CaseError` in scope.

macro_rules! fail {
    ($($message:tt)*) => { return Err(CaseError::Fail(format!($($message)*))) };
}

macro_rules! skip {
    ($($message:tt)*) => { return Err(CaseError::Skip(format!($($message)*))) };
}

/// A [`CaseResult`] that is a failure unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if $condition { Ok(()) } else { Err(CaseError::Fail(format!($($message)*))) }
    };
}

/// A [`CaseResult`] that is a skip if the condition holds.
macro_rules! skip_if {
    ($condition:expr, $($message:tt)*) => {
        if $condition { Err(CaseError::Skip(format!($($message)*))) } else { Ok(()) }
    };
}

pub(super) use {fail, require, skip, skip_if};

/// Turns a skip into `None`, so that the case can go on without this step.
pub(super) fn optional<T>(step: CaseResult<T>) -> CaseResult<Option<T>> {
    match step {
        Err(CaseError::Skip(_)) => Ok(None),
        other => other.map(Some),
    }
}
