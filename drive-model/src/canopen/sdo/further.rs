//! The SDO servers beyond the first, which 1201 to 127F set up (CiA 301, 7.5.2.33).

use canrig_wire::canopen::{AbortCode, CobId};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame, Instant};

use super::{Server, Slave};
use crate::canopen::objects::moves_in_use;

pub(in crate::canopen) struct FurtherServer {
    index: u16,
    pub(in crate::canopen) request: CanId,
    server: Server,
}

impl Slave {
    fn cob_id_at(&self, index: u16, sub: u8) -> CobId {
        CobId(self.device.store.get(self.layout.at(index, sub)) as u32)
    }

    pub(in crate::canopen) fn check_server_id(
        &self,
        address: Address,
        value: i64,
    ) -> Result<(), AbortCode> {
        let (old, new) = (self.cob_id_at(address.index, address.sub), CobId(value as u32));
        // The restricted identifiers include those of SDO, so only the change itself is checked.
        match moves_in_use(old, new) {
            true => Err(AbortCode::INVALID_VALUE),
            false => self.check_identifier(new.with_enabled(false)),
        }
    }

    /// A server exists while both of its identifiers are enabled.
    pub(in crate::canopen) fn configure_server(&mut self, index: u16) {
        self.further_servers.retain(|further| further.index != index);
        let [request, response] = [1, 2].map(|sub| self.cob_id_at(index, sub));
        if [request, response].iter().all(|id| id.enabled() && id.can_id().value() != 0) {
            let server = Server { response: Some(response.can_id()), ..Server::default() };
            self.further_servers.push(FurtherServer { index, request: request.can_id(), server });
        }
    }

    pub(in crate::canopen) fn configure_servers(&mut self) {
        self.further_servers.clear();
        let objects = self.layout.dictionary.objects.range(0x1201..=0x127F);
        for index in objects.map(|(index, _)| *index).collect::<Vec<_>>() {
            self.configure_server(index);
        }
    }

    /// Lets `serve` work on a further server as if it were the first.
    fn as_server(&mut self, position: usize, serve: impl FnOnce(&mut Self)) {
        let further = &mut self.further_servers[position];
        let (index, own) = (further.index, std::mem::take(&mut further.server));
        further.server.response = own.response;
        let first = std::mem::replace(&mut self.sdo, own);
        serve(self);
        let own = std::mem::replace(&mut self.sdo, first);
        // The request may have set up this very server anew.
        let mut servers = self.further_servers.iter_mut();
        if let Some(further) =
            servers.find(|it| it.index == index && it.server.response == own.response)
        {
            further.server = own;
        }
    }

    pub(in crate::canopen) fn further_server_frame(&mut self, now: Instant, frame: &Frame) {
        if let Some(position) = self.further_servers.iter().position(|it| it.request == frame.id())
        {
            self.as_server(position, |slave| slave.sdo_frame(now, frame));
        }
    }

    pub(in crate::canopen) fn further_server_timeouts(&mut self, now: Instant) {
        for position in 0..self.further_servers.len() {
            self.as_server(position, |slave| slave.sdo_timeout(now));
        }
    }

    #[inline]
    pub(in crate::canopen) fn sdo_deadline(&self) -> Instant {
        self.further_servers.iter().fold(self.sdo.deadline, |next, it| next.min(it.server.deadline))
    }

    pub(in crate::canopen) fn abandon_transfers(&mut self) {
        self.sdo.abandon();
        self.further_servers.iter_mut().for_each(|further| further.server.abandon());
    }
}
