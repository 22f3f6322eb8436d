//! The calls that a plugin makes to its host.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_host::prelude::*;

pub(crate) struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>();
    }
}

#[derive(Default)]
pub(crate) struct Requests {
    pub(crate) restart: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, Relaxed);
    }

    // This host never puts a plugin to sleep, and runs it on the main thread, so neither needs an answer.
    fn request_process(&self) {}

    fn request_callback(&self) {}
}

pub(crate) struct MainThread;

impl MainThreadHandler<'_> for MainThread {}

impl HostLatencyImpl for MainThread {
    // The latency is asked for afresh each time it is needed.
    fn changed(&self) {}
}
