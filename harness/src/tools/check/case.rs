//! What a case is, and the ways in which it ends early.

use std::fmt;

use super::tester::Tester;
use crate::Error;

/// One requirement, and the dialogue that tests it.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    /// `group.name`. Waivers and scripts hold these, so they never change.
    pub(crate) id: &'static str,
    pub(crate) basis: Basis,
    pub(crate) requires: &'static str,
    pub(crate) why: &'static str,
    pub(super) run: Dialogue,
}

type Dialogue = fn(&mut Tester<'_>) -> Step;

impl Case {
    pub(crate) fn group(&self) -> &'static str {
        self.id.split_once('.').map_or(self.id, |(group, _)| group)
    }
}

/// Where a requirement comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    Cia301,
    Cia402,
    /// The standards leave it open, but machines rely on it.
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

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cia301 => "CiA 301",
            Self::Cia402 => "CiA 402",
            Self::Practice => "practice",
        })
    }
}

macro_rules! constructors {
    ($($name:ident: $basis:ident),*) => {$(
        pub(super) const fn $name(
            id: &'static str,
            requires: &'static str,
            why: &'static str,
            run: Dialogue,
        ) -> Case {
            Case { id, basis: Basis::$basis, requires, why, run }
        }
    )*};
}

constructors!(cia301: Cia301, cia402: Cia402, practice: Practice);

/// Why a dialogue did not reach its end.
#[derive(Debug)]
pub(super) enum Stop {
    /// The device did something wrong.
    Fail(String),
    /// The device does not offer what the case tests.
    Skip(String),
    /// The rig cannot or may not do what the case needs.
    Unable(String),
    /// The rig broke.
    Rig(Error),
}

pub(super) type Step<T = ()> = Result<T, Stop>;

macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::tools::check::case::Stop::Fail(format!($($message)*))) };
}

macro_rules! skip {
    ($($message:tt)*) => { return Err($crate::tools::check::case::Stop::Skip(format!($($message)*))) };
}

/// Fails the case unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => $crate::tools::check::case::fail!($($message)*),
        }
    };
}

pub(super) use {fail, require, skip};

/// Turns a skip into its reason, so that a case can try another way.
pub(super) fn attempt<T>(step: Step<T>) -> Step<Result<T, String>> {
    match step {
        Err(Stop::Skip(reason)) => Ok(Err(reason)),
        other => other.map(Ok),
    }
}
