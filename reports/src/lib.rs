//! The result of a run, and its report forms.
