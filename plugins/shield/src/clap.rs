//! The CLAP side. The host gets the framework's own function tables, with a few entries replaced.
//!
//! Faults covered:
//! - Wide ports have no type, and there is no surround extension, so a host cannot tell which speaker is which.
//! - The tail is 0 except while playing.
//! - Opening the editor aborts in a host that has no GUI extension.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::{Arc, OnceLock};

pub use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_audio_port_info, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::{
    CLAP_EXT_AUDIO_PORTS_CONFIG, clap_audio_ports_config, clap_plugin_audio_ports_config,
};
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT, CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use nice_plug::wrapper::setup_logger;

use crate::{Instance, Shielded, build, bus_widths};

/// One plugin that a library offers.
#[doc(hidden)]
pub struct ClapClass {
    describe: fn() -> PluginDescriptor,
    create: unsafe fn(*const clap_host) -> *const clap_plugin,
}

impl ClapClass {
    pub const fn of<P: Shielded>() -> Self {
        Self { describe: PluginDescriptor::for_plugin::<P>, create: Plugin::<P>::create }
    }
}

#[doc(hidden)]
#[repr(C)]
pub struct ClapFactory {
    /// First, so that a pointer to it is a pointer to the whole.
    table: clap_plugin_factory,
    classes: &'static [ClapClass],
    descriptors: OnceLock<Vec<PluginDescriptor>>,
}

impl ClapFactory {
    pub const fn new(classes: &'static [ClapClass]) -> Self {
        let table = clap_plugin_factory {
            get_plugin_count: Some(Self::count),
            get_plugin_descriptor: Some(Self::describe),
            create_plugin: Some(Self::create),
        };
        Self { table, classes, descriptors: OnceLock::new() }
    }

    pub const fn entry(get_factory: unsafe extern "C" fn(*const c_char) -> *const c_void) -> clap_plugin_entry {
        extern "C" fn init(_path: *const c_char) -> bool {
            true
        }
        extern "C" fn deinit() {}
        let get_factory = Some(get_factory);
        clap_plugin_entry { clap_version: CLAP_VERSION, init: Some(init), deinit: Some(deinit), get_factory }
    }

    /// # Safety
    /// `id` is null or a C string.
    pub unsafe fn get(&'static self, id: *const c_char) -> *const c_void {
        // SAFETY: as the caller promises.
        if unsafe { text(id) } == CLAP_PLUGIN_FACTORY_ID { ptr::from_ref(self).cast() } else { ptr::null() }
    }

    /// # Safety
    /// `table` came from [`Self::get`].
    unsafe fn listed(table: *const clap_plugin_factory) -> Vec<(&'static ClapClass, &'static PluginDescriptor)> {
        // SAFETY: it is then the start of a static factory.
        let this: &'static Self = unsafe { &*table.cast() };
        let descriptors = this.descriptors.get_or_init(|| this.classes.iter().map(|each| (each.describe)()).collect());
        this.classes.iter().zip(descriptors).collect()
    }

    unsafe extern "C" fn count(table: *const clap_plugin_factory) -> u32 {
        // SAFETY: the host passes back the factory that it was given.
        unsafe { Self::listed(table) }.len() as u32
    }

    unsafe extern "C" fn describe(table: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
        // SAFETY: as above.
        let listed = unsafe { Self::listed(table) };
        listed.get(index as usize).map_or(ptr::null(), |(_, descriptor)| descriptor.clap_plugin_descriptor())
    }

    unsafe extern "C" fn create(
        table: *const clap_plugin_factory,
        host: *const clap_host,
        id: *const c_char,
    ) -> *const clap_plugin {
        // SAFETY: as above. The id is a C string, and the host outlives its plugins.
        unsafe {
            let found = Self::listed(table).into_iter().find(|(_, descriptor)| descriptor.clap_id() == text(id));
            found.map_or(ptr::null(), |(class, _)| (class.create)(host))
        }
    }
}

/// Every function here is called by the host with the pointer that [`Plugin::create`] gave it, which is what makes
/// [`Plugin::behind`] sound. The framework's functions read only `plugin_data` of that pointer, so they take it too.
#[repr(C)]
struct Plugin<P: Shielded> {
    /// First, so that a pointer to it is a pointer to the whole.
    table: clap_plugin,
    framework: clap_plugin,
    framework_ports: clap_plugin_audio_ports,
    framework_layouts: clap_plugin_audio_ports_config,
    ports: clap_plugin_audio_ports,
    layouts: clap_plugin_audio_ports_config,
    host: *const clap_host,
    instance: Arc<P::Instance>,
}

impl<P: Shielded> Plugin<P> {
    const TAIL: &clap_plugin_tail = &clap_plugin_tail { get: Some(Self::tail) };
    const SURROUND: &clap_plugin_surround = &clap_plugin_surround {
        is_channel_mask_supported: Some(Self::takes_speakers),
        get_channel_map: Some(Self::speakers),
    };

    /// # Safety
    /// `host` outlives the plugin.
    unsafe fn create(host: *const clap_host) -> *const clap_plugin {
        setup_logger::<P>();
        // SAFETY: as the caller promises.
        let Some((wrapper, instance)) = build::<P, _>(|| unsafe { Wrapper::<P>::new(host) }) else {
            return ptr::null();
        };
        let framework = *wrapper.clap_plugin.borrow();
        // SAFETY: the framework has both extensions, as tables of these types.
        let (ports, layouts): (clap_plugin_audio_ports, clap_plugin_audio_ports_config) = unsafe {
            let extension = |id: &CStr| framework.get_extension.map_or(ptr::null(), |get| get(&framework, id.as_ptr()));
            (*extension(CLAP_EXT_AUDIO_PORTS).cast(), *extension(CLAP_EXT_AUDIO_PORTS_CONFIG).cast())
        };
        // The framework's `destroy` takes this reference back.
        let _ = Arc::into_raw(wrapper);
        let plugin = Self {
            table: clap_plugin { destroy: Some(Self::destroy), get_extension: Some(Self::extension), ..framework },
            framework,
            framework_ports: ports,
            framework_layouts: layouts,
            ports: clap_plugin_audio_ports { get: Some(Self::port), ..ports },
            layouts: clap_plugin_audio_ports_config { get: Some(Self::layout), ..layouts },
            host,
            instance,
        };
        Box::into_raw(Box::new(plugin)).cast()
    }

    /// # Safety
    /// `plugin` came from [`Self::create`] and has not been destroyed.
    unsafe fn behind<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { &*plugin.cast() }
    }

    unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
        // SAFETY: it is the box from `create`, and the host makes no call after this one.
        unsafe {
            let this = Box::from_raw(plugin.cast::<Self>().cast_mut());
            this.framework.destroy.inspect(|destroy| destroy(&this.framework));
        }
    }

    unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
        // SAFETY: see the type. The id is a C string, and the host is alive.
        unsafe {
            let (this, name) = (Self::behind(plugin), text(id));
            let host_lacks = || (*this.host).get_extension.is_none_or(|get| get(this.host, id).is_null());
            match name {
                _ if name == CLAP_EXT_AUDIO_PORTS => ptr::from_ref(&this.ports).cast(),
                _ if name == CLAP_EXT_AUDIO_PORTS_CONFIG => ptr::from_ref(&this.layouts).cast(),
                _ if name == CLAP_EXT_TAIL => ptr::from_ref(Self::TAIL).cast(),
                _ if name == CLAP_EXT_SURROUND || name == CLAP_EXT_SURROUND_COMPAT => {
                    Self::surround_masks().next().map_or(ptr::null(), |_| ptr::from_ref(Self::SURROUND).cast())
                }
                _ if name == CLAP_EXT_GUI && host_lacks() => ptr::null(),
                _ => this.framework.get_extension.map_or(ptr::null(), |get| get(plugin, id)),
            }
        }
    }

    unsafe extern "C" fn port(
        plugin: *const clap_plugin,
        index: u32,
        is_input: bool,
        info: *mut clap_audio_port_info,
    ) -> bool {
        // SAFETY: see the type. If the framework succeeds, it has filled `info`.
        unsafe {
            let exists = Self::behind(plugin).framework_ports.get.is_some_and(|get| get(plugin, index, is_input, info));
            if exists {
                name_if_surround((*info).channel_count, &mut (*info).port_type);
            }
            exists
        }
    }

    unsafe extern "C" fn layout(plugin: *const clap_plugin, index: u32, layout: *mut clap_audio_ports_config) -> bool {
        // SAFETY: see the type. If the framework succeeds, it has filled `layout`.
        unsafe {
            let exists = Self::behind(plugin).framework_layouts.get.is_some_and(|get| get(plugin, index, layout));
            if exists {
                name_if_surround((*layout).main_input_channel_count, &mut (*layout).main_input_port_type);
                name_if_surround((*layout).main_output_channel_count, &mut (*layout).main_output_port_type);
            }
            exists
        }
    }

    unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
        // SAFETY: see the type.
        unsafe { Self::behind(plugin) }.instance.tail_samples()
    }

    fn surround_masks() -> impl Iterator<Item = u64> {
        P::AUDIO_IO_LAYOUTS.iter().flat_map(bus_widths).flatten().filter(|&width| width > 2).map(P::speaker_mask)
    }

    extern "C" fn takes_speakers(_: *const clap_plugin, mask: u64) -> bool {
        Self::surround_masks().any(|offered| offered == mask)
    }

    unsafe extern "C" fn speakers(
        plugin: *const clap_plugin,
        is_input: bool,
        index: u32,
        map: *mut u8,
        capacity: u32,
    ) -> u32 {
        // SAFETY: see the type. Zeros are a valid port, and the host gives room for `capacity` speakers.
        unsafe {
            let mut port: clap_audio_port_info = std::mem::zeroed();
            if !Self::port(plugin, index, is_input, &mut port) || !(2..=capacity).contains(&port.channel_count) {
                return 0;
            }
            let mask = P::speaker_mask(port.channel_count as usize);
            for (channel, speaker) in (0..port.channel_count as usize).zip((0..64).filter(|bit| mask >> bit & 1 == 1)) {
                map.add(channel).write(speaker);
            }
            port.channel_count
        }
    }
}

fn name_if_surround(channels: u32, port_type: &mut *const c_char) {
    if channels > 2 {
        *port_type = CLAP_PORT_SURROUND.as_ptr();
    }
}

/// # Safety
/// `pointer` is null or a C string.
unsafe fn text<'a>(pointer: *const c_char) -> &'a CStr {
    // SAFETY: as the caller promises.
    if pointer.is_null() { c"" } else { unsafe { CStr::from_ptr(pointer) } }
}
