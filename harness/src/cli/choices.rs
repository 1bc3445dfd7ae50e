//! The words that flags take for the enums of lower layers.

use clap::builder::PossibleValue;
use strum::{EnumMessage, VariantArray};

use crate::capture::Times;
use crate::capture::write::Format;
use crate::engine::invariants::Standard;
use crate::observe::decode::ServiceKind;
use crate::observe::decode::analysis::Severity;
use crate::tools::replay::Inference;

/// A variant's doc comment is its line in `--help`.
macro_rules! choices {
    ($($type:ty),*) => {$(
        impl clap::ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let word = PossibleValue::new(<&str>::from(self));
                Some(self.get_documentation().into_iter().fold(word, PossibleValue::help))
            }
        }
    )*};
}

choices!(Format, Times, Standard, ServiceKind, Severity, Inference);
