//! The SDO servers beyond the first, which 1201 to 127F set up (CiA 301, 7.5.2.33).

use canrig_wire::canopen::objects::ADDITIONAL_SDO_SERVERS;
use canrig_wire::canopen::{AbortCode, CobId};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame, Instant};

use super::{Server, Slave};
use crate::canopen::dictionary::moves_in_use;
use crate::store::SdoResult;

pub(in crate::canopen) struct AdditionalServer {
    index: u16,
    pub(in crate::canopen) request: CanId,
    server: Server,
}

impl Slave {
    pub(crate) fn check_server_id(&self, address: Address, new: CobId) -> SdoResult {
        let old = self.cob_id_at(address);
        // The restricted identifiers include those of SDO, so only the change itself is checked.
        match moves_in_use(old, new) {
            true => Err(AbortCode::INVALID_VALUE),
            false => self.check_identifier(new.with_enabled(false)),
        }
    }

    /// A server exists while both of its identifiers are enabled.
    pub(crate) fn configure_server(&mut self, index: u16) {
        self.additional_servers.retain(|additional| additional.index != index);
        let [request, response] = [1, 2].map(|sub| self.cob_id_at(Address::new(index, sub)));
        if [request, response].iter().all(|id| id.enabled() && id.can_id().value() != 0) {
            let server = Server { response: Some(response.can_id()), ..Server::default() };
            let request = request.can_id();
            self.additional_servers.push(AdditionalServer { index, request, server });
        }
    }

    pub(crate) fn configure_servers(&mut self) {
        self.additional_servers.clear();
        let objects = self.layout.dictionary.objects.range(ADDITIONAL_SDO_SERVERS);
        for index in objects.map(|(index, _)| *index).collect::<Vec<_>>() {
            self.configure_server(index);
        }
    }

    /// Lets `serve` work on a further server as if it were the first.
    fn as_server(&mut self, position: usize, serve: impl FnOnce(&mut Self)) {
        let additional = &mut self.additional_servers[position];
        let index = additional.index;
        let own = std::mem::take(&mut additional.server);
        additional.server.response = own.response;
        let first = std::mem::replace(&mut self.sdo, own);
        serve(self);
        let own = std::mem::replace(&mut self.sdo, first);
        // The request may have set up this very server anew.
        let mut servers = self.additional_servers.iter_mut().filter(|it| it.index == index);
        if let Some(additional) = servers.find(|it| it.server.response == own.response) {
            additional.server = own;
        }
    }

    pub(crate) fn additional_server_frame(&mut self, now: Instant, frame: &Frame) {
        let asked = self.additional_servers.iter().position(|it| it.request == frame.id());
        if let Some(position) = asked {
            self.as_server(position, |slave| slave.sdo_frame(now, frame));
        }
    }

    pub(crate) fn additional_server_timeouts(&mut self, now: Instant) {
        for position in 0..self.additional_servers.len() {
            self.as_server(position, |slave| slave.sdo_timeout(now));
        }
    }

    #[inline]
    pub(crate) fn sdo_deadline(&self) -> Instant {
        let servers = self.additional_servers.iter();
        servers.fold(self.sdo.deadline, |next, it| next.min(it.server.deadline))
    }

    pub(crate) fn abandon_transfers(&mut self) {
        self.sdo.abandon();
        self.additional_servers.iter_mut().for_each(|additional| additional.server.abandon());
    }
}
