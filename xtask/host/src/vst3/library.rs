//! A loaded library of plugins.

use std::env::consts::{ARCH, OS};
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::ptr;

use anyhow::{Context, Result, ensure};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IComponent, IComponent_iid};
use vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, PClassInfo};

use super::succeeds;

/// The functions that come first and last.
const ENTRY_AND_EXIT: [&str; 2] = if cfg!(windows) {
    ["InitDll", "ExitDll"]
} else if cfg!(target_os = "macos") {
    ["bundleEntry", "bundleExit"]
} else {
    ["ModuleEntry", "ModuleExit"]
};

pub struct Library {
    factory: ManuallyDrop<ComPtr<IPluginFactory>>,
    code: Option<libloading::Library>,
}

impl Library {
    /// # Safety
    /// Loading runs the bundle's code, which must be a sound VST3 plugin.
    pub unsafe fn from_bundle(bundle: &Path) -> Result<Self> {
        let name = bundle.file_stem().context("no bundle")?.display();
        let path = bundle.join("Contents").join(match (OS, ARCH) {
            ("macos", _) => format!("MacOS/{name}"),
            ("windows", "aarch64") => format!("arm64-win/{name}.vst3"),
            ("windows", _) => format!("{ARCH}-win/{name}.vst3"),
            _ => format!("{ARCH}-linux/{name}.so"),
        });
        // SAFETY: the caller vouches for the bundle. Where the entry takes no argument, it ignores ours.
        unsafe {
            let code = libloading::Library::new(&path).with_context(|| format!("cannot load {}", path.display()))?;
            let enter = code.get::<extern "system" fn(*mut c_void) -> bool>(ENTRY_AND_EXIT[0].as_bytes())?;
            ensure!(enter(ptr::null_mut()), "{name} would not start");
            let mut library = Self::from_linked(*code.get(b"GetPluginFactory")?)?;
            library.code = Some(code);
            Ok(library)
        }
    }

    /// From a library that is linked into this program.
    ///
    /// # Safety
    /// `get_factory` must be a sound `GetPluginFactory`.
    pub unsafe fn from_linked(get_factory: extern "system" fn() -> *mut c_void) -> Result<Self> {
        // SAFETY: the caller vouches for it, and so it returns a factory that is ours to release.
        let factory = unsafe { ComPtr::from_raw(get_factory().cast()) }.context("no plugin factory")?;
        Ok(Self { factory: ManuallyDrop::new(factory), code: None })
    }

    pub(super) fn create(&self, name: &str) -> Result<ComPtr<IComponent>> {
        // SAFETY: legal calls. Zeros are a valid description, and its name is a C string.
        unsafe {
            let describe = |index| {
                let mut class: PClassInfo = std::mem::zeroed();
                self.factory.getClassInfo(index, &mut class);
                class
            };
            let mut classes = (0..self.factory.countClasses()).map(describe);
            let class = classes.find(|class| CStr::from_ptr(class.name.as_ptr()).to_bytes() == name.as_bytes());
            let (class, mut object) = (class.with_context(|| format!("no plugin called {name}"))?, ptr::null_mut());
            let result = self.factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object);
            succeeds("createInstance", result)?;
            ComPtr::from_raw(object.cast()).context("no instance")
        }
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        // SAFETY: the factory is not used again, and goes before the code that it needs. Instances borrow the library.
        unsafe {
            ManuallyDrop::drop(&mut self.factory);
            if let Some(Ok(exit)) =
                self.code.as_ref().map(|code| code.get::<extern "system" fn() -> bool>(ENTRY_AND_EXIT[1].as_bytes()))
            {
                exit();
            }
        }
    }
}
