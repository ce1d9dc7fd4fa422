//! A host's clock and memory, in the form that the engine takes them.

use std::sync::Arc;
use std::time::Duration;

use super::contract::Host;
use crate::engine::{Memory, Monitor};

pub(crate) struct Machine(Arc<dyn Host>);

impl Machine {
    pub(crate) fn of(host: Arc<dyn Host>) -> Arc<Self> {
        Arc::new(Self(host))
    }
}

/// For work whose progress nobody is shown.
impl Monitor for Machine {
    fn now(&self) -> Duration {
        self.0.now()
    }
}

impl Memory for Machine {
    fn in_use(&self) -> u64 {
        self.0.memory_in_use()
    }

    fn available(&self) -> u64 {
        self.0.memory_available()
    }

    fn has_room_for(&self, more: u64) -> bool {
        self.0.has_room_for(more)
    }
}
