//! Who hears which identifier, so that a frame visits no other node.

use std::collections::BTreeMap;

use canrig_wire::CanId;

use crate::base::bus::Port;

#[derive(Default)]
pub(super) struct Listeners {
    /// For a standard identifier, its place in `lists`; 0 is the empty list.
    standard: Vec<u32>,
    extended: BTreeMap<CanId, usize>,
    lists: Vec<Vec<Port>>,
    /// Those that hear every identifier.
    pub(super) everything: Vec<Port>,
    current: BTreeMap<Port, Option<Vec<CanId>>>,
    /// Changes wait for the next frame, because a node may ask for one in the midst of a delivery.
    changes: Vec<(Port, Option<Vec<CanId>>)>,
}

impl Listeners {
    /// From the next frame on, `port` hears these identifiers; `None` is all.
    pub(super) fn set(&mut self, port: Port, ids: Option<Vec<CanId>>) {
        self.changes.retain(|(changed, _)| *changed != port);
        self.changes.push((port, ids));
    }

    /// The list of those who asked for `id`, for use with [`get`](Self::get).
    #[inline]
    pub(super) fn list_for(&mut self, id: CanId) -> usize {
        if !self.changes.is_empty() {
            self.apply_changes();
        }
        self.find(id)
    }

    #[inline]
    pub(super) fn get(&self, list: usize, place: usize) -> Option<Port> {
        self.lists.get(list)?.get(place).copied()
    }

    pub(super) fn hears(&self, port: Port, id: CanId) -> bool {
        let changed = self.changes.iter().find(|(changed, _)| *changed == port);
        let wanted = changed.map(|(_, ids)| ids).or(self.current.get(&port));
        wanted.is_some_and(|ids| ids.as_ref().is_none_or(|ids| ids.contains(&id)))
    }

    #[inline]
    fn find(&self, id: CanId) -> usize {
        match id.as_standard() {
            Some(id) => self.standard.get(usize::from(id)).map_or(0, |list| *list as usize),
            None => self.extended.get(&id).copied().unwrap_or(0),
        }
    }

    #[cold]
    fn apply_changes(&mut self) {
        if self.lists.is_empty() {
            self.standard = vec![0; 0x800];
            self.lists.push(Vec::new());
        }
        for (port, ids) in std::mem::take(&mut self.changes) {
            let before = self.current.remove(&port);
            before.iter().for_each(|ids| self.edit(ids, |list| list.retain(|p| *p != port)));
            self.edit(&ids, |list| {
                if let Err(place) = list.binary_search(&port) {
                    list.insert(place, port);
                }
            });
            self.current.insert(port, ids);
        }
    }

    fn edit(&mut self, ids: &Option<Vec<CanId>>, change: impl Fn(&mut Vec<Port>)) {
        let Some(ids) = ids else {
            return change(&mut self.everything);
        };
        for id in ids {
            let mut list = self.find(*id);
            if list == 0 {
                list = self.lists.len();
                self.lists.push(Vec::new());
                match id.as_standard() {
                    Some(id) => self.standard[usize::from(id)] = list as u32,
                    None => _ = self.extended.insert(*id, list),
                }
            }
            change(&mut self.lists[list]);
        }
    }
}
