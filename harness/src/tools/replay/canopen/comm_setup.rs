//! How a model's communication is set up at present.

use canrig_drive_model::Model;
use canrig_wire::canopen::objects::{EMCY_COB_ID, PRODUCER_HEARTBEAT, SYNC_COB_ID, SYNC_PERIOD};
use canrig_wire::canopen::{CobId, Direction, Emergency, NodeId, PdoSlot};
use canrig_wire::{CanId, Duration};

use crate::observe::decode::{Names, PdoSetup};
use crate::tools::replay::ModelRunner;

/// The bit of the SYNC COB-ID that makes a node the producer.
const PRODUCES_SYNC: u32 = 1 << 30;

pub(super) struct CommSetup {
    pub(super) emcy: CanId,
    /// Zero if there is none.
    pub(super) heartbeat: Duration,
    /// The identifier and the period of the SYNC, if the model produces it.
    pub(super) sync: Option<(CanId, Duration)>,
    pub(super) pdos: Vec<(PdoSlot, PdoSetup)>,
}

impl CommSetup {
    pub(super) fn read(runner: &ModelRunner, id: NodeId, model: &Model) -> Self {
        let dictionary = model.dictionary();
        let setting = |address| dictionary.get(address).and_then(|_| runner.setting(address));
        let slots = dictionary.objects.keys().filter_map(|index| {
            PdoSlot::configured_by(*index).filter(|slot| slot.communication(0).index == *index)
        });
        let names = Names::new(Some(dictionary));
        let sync =
            setting(SYNC_COB_ID).filter(|it| it & PRODUCES_SYNC != 0).zip(setting(SYNC_PERIOD));
        Self {
            emcy: Emergency::id(id, setting(EMCY_COB_ID)),
            heartbeat: Duration::from_millis(setting(PRODUCER_HEARTBEAT).unwrap_or(0).into()),
            sync: (sync.filter(|(_, micros)| *micros > 0))
                .map(|(id, micros)| (CobId(id).can_id(), Duration::from_micros(micros.into()))),
            pdos: slots.map(|slot| (slot, PdoSetup::new(id, slot, names, setting))).collect(),
        }
    }

    /// The enabled PDO with this identifier that carries something.
    pub(super) fn pdo(&self, direction: Direction, id: CanId) -> Option<(PdoSlot, &PdoSetup)> {
        let mut pdos = self.pdos.iter().map(|(slot, setup)| (*slot, setup));
        pdos.find(|(slot, setup)| {
            slot.direction() == direction && setup.id() == Some(id) && !setup.mapping.is_empty()
        })
    }

    /// Whether it is the identifier of the model's emergencies, its SYNC or one of its PDOs.
    pub(super) fn sends(&self, id: CanId) -> bool {
        self.emcy == id
            || self.sync.is_some_and(|(sync, _)| sync == id)
            || self.pdo(Direction::Transmit, id).is_some()
    }
}
