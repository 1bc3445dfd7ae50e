//! What the slave would claim in an EDS.

use canrig_wire::Bitrate;
use canrig_wire::eds::{DeviceInfo, STANDARD_RATES};

use super::Plan;

impl Plan {
    pub(crate) fn claims(&self) -> DeviceInfo {
        let mut info = DeviceInfo::default();
        info.bitrates = self.bitrates.iter().map(|(_, rate)| *rate).collect();
        if info.bitrates.is_empty() {
            // With no parameter for the rate, the slave follows the bus.
            info.bitrates
                .extend(STANDARD_RATES.iter().filter_map(|rate| Bitrate::new(rate * 1000)));
        }
        info.bitrates.sort();
        info.dummies = self.options.pdo.dummies.iter().copied().collect();
        info
    }
}
