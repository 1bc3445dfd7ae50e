//! The scenarios that ship with canrig.
