//! The applications that a profile can choose from.

use canrig_wire::node::Refusal;
use serde::Deserialize;

use super::Application;
use super::passive::Passive;
use crate::act;
use crate::inverter::{self, Inverter};
use crate::profile::Faults;
use crate::servo::{self, Servo};
use crate::store::Layout;

/// A profile's `application`, with its options.
#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    /// Whatever the objects allow, as for a device known only by its EDS.
    #[default]
    Standard,
    /// The Bonfiglioli ACT.
    Act(act::Options),
    /// A frequency inverter with the channels of an Altivar.
    Inverter(inverter::Options),
    /// A servo axis in the standard modes of CiA 402.
    Servo(servo::Options),
}

impl Kind {
    /// The application that each node gets a clone of.
    pub(crate) fn prepare(
        self,
        layout: &Layout,
        faults: &Faults,
    ) -> Result<Box<dyn Application>, Refusal> {
        Ok(match self {
            Self::Act(options) => Box::new(act::Act::new(options, layout, faults)?),
            Self::Inverter(options) => Box::new(Inverter::new(options, layout, faults)?),
            Self::Standard => for_data_sheet(layout, faults),
            Self::Servo(options) => Box::new(Servo::new(options, layout, faults)?),
        })
    }
}

/// The application of a device that is known only by its objects.
pub(crate) fn for_data_sheet(layout: &Layout, faults: &Faults) -> Box<dyn Application> {
    match Servo::new(servo::Options::default(), layout, faults) {
        Ok(drive) => Box::new(drive),
        Err(_) => Box::new(Passive::new(faults.clone())),
    }
}
