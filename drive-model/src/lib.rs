//! Simulated motor drives.
