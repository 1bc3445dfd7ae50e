//! The predefined master/slave connection set: who owns it, and which connections exist.

use canrig_wire::Instant;
use canrig_wire::devicenet::instance::{COS, EXPLICIT, POLL};
use canrig_wire::devicenet::{Choice, MacId, Status};

use super::connection::{Connection, State};
use super::producer::Producer;
use crate::devicenet::value::Reply;

const OTHER_MASTER: u8 = 1;
const BAD_CHOICE: u8 = 2;

#[derive(Debug, Default)]
pub(super) struct ConnectionSet {
    pub(super) master: Option<MacId>,
    pub(super) choice: Choice,
    pub(super) explicit: Connection,
    /// Without a poll in the choice it exists beside `cos`, and only consumes.
    pub(super) poll: Connection,
    pub(super) cos: Connection,
    pub(super) producer: Option<Producer>,
}

impl ConnectionSet {
    pub(super) fn allocate(&mut self, now: Instant, choice: Choice, master: MacId) -> Reply<()> {
        self.check_owner(master)?;
        check_choice(choice, choice.is_valid())?;
        if choice.intersects(self.choice) {
            return Err(Status::ALREADY_IN_STATE.with(BAD_CHOICE));
        }
        let all = choice | self.choice;
        check_choice(all, all.is_valid() && all.intersects(Choice::EXPLICIT))?;
        self.master = Some(master);
        self.choice = all;
        if choice.intersects(Choice::EXPLICIT) {
            self.explicit = Connection::explicit(now);
        }
        if choice.intersects(Choice::POLL) || choice.produces() && !self.poll.exists() {
            self.poll = Connection::configuring();
        }
        if choice.produces() {
            self.cos = Connection::configuring();
            self.producer = Some(Producer::new(choice));
        }
        Ok(())
    }

    pub(super) fn release(&mut self, choice: Choice, master: MacId) -> Reply<()> {
        self.check_owner(master)?;
        let choice = choice.without(Choice::NO_ACK);
        check_choice(choice, choice.is_valid())?;
        if choice.without(self.choice) != Choice(0) {
            return Err(Status::ALREADY_IN_STATE.with(BAD_CHOICE));
        }
        self.delete(choice);
        Ok(())
    }

    fn check_owner(&self, master: MacId) -> Reply<()> {
        match self.master {
            Some(owner) if owner != master => Err(Status::OBJECT_STATE.with(OTHER_MASTER)),
            _ => Ok(()),
        }
    }

    fn delete(&mut self, choice: Choice) {
        self.choice = self.choice.without(choice);
        if !self.choice.intersects(Choice::EXPLICIT) {
            self.explicit = Connection::default();
        }
        if !self.choice.produces() {
            self.choice = self.choice.without(Choice::NO_ACK);
            self.cos = Connection::default();
            self.producer = None;
            if !self.is_polled() {
                self.poll = Connection::default();
            }
        }
        // With nothing established nobody is left to release the rest.
        if !self.explicit.is_established() && !self.exchanges_io() {
            *self = Self::default();
        }
    }

    /// Runs the watchdogs, and says whether the master's control timed out: that of the I/O, or of
    /// explicit messages where no I/O is exchanged.
    pub(super) fn expire(&mut self, now: Instant) -> bool {
        let had_io = self.exchanges_io();
        let explicit = self.explicit.expire(now);
        let io = self.poll.expire(now) | self.cos.expire(now);
        if explicit || io {
            let unless = |connection: &Connection, choice| match connection.state {
                State::NonExistent => choice,
                _ => Choice(0),
            };
            let productions = Choice::COS | Choice::CYCLIC;
            let consumer = if self.is_polled() { Choice::POLL } else { productions };
            let gone = unless(&self.explicit, Choice::EXPLICIT) | unless(&self.poll, consumer);
            self.delete(gone | unless(&self.cos, productions));
        }
        io || explicit && !had_io
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let producer = if self.cos.is_established() { self.producer.as_ref() } else { None };
        let watchdogs = self.all().map(|(_, connection)| connection.watchdog);
        watchdogs.into_iter().chain([producer.and_then(Producer::deadline)]).flatten().min()
    }

    pub(super) fn is_polled(&self) -> bool {
        self.choice.intersects(Choice::POLL)
    }

    /// A connection that only consumes does not count: it may be quiet for good.
    pub(super) fn exchanges_io(&self) -> bool {
        self.is_polled() && self.poll.is_established() || self.cos.is_established()
    }

    pub(super) fn has_timed_out(&self) -> bool {
        self.all().iter().any(|(_, connection)| connection.state == State::TimedOut)
    }

    pub(super) fn all(&self) -> [(u16, &Connection); 3] {
        [(EXPLICIT, &self.explicit), (POLL, &self.poll), (COS, &self.cos)]
    }

    pub(super) fn instance(&self, number: u16) -> Option<&Connection> {
        let found = self.all().into_iter().find(|(id, it)| *id == number && it.exists());
        found.map(|(_, connection)| connection)
    }

    pub(super) fn instance_mut(&mut self, number: u16) -> &mut Connection {
        match number {
            EXPLICIT => &mut self.explicit,
            POLL => &mut self.poll,
            _ => &mut self.cos,
        }
    }
}

fn check_choice(choice: Choice, is_valid: bool) -> Reply<()> {
    if !is_valid {
        Err(Status::INVALID_VALUE.with(BAD_CHOICE))
    } else if choice.intersects(Choice::STROBE | Choice::MULTICAST) {
        Err(Status::RESOURCE_UNAVAILABLE.with(BAD_CHOICE))
    } else {
        Ok(())
    }
}
