//! No code, only the dependencies in its manifest.
//!
//! Cargo gives a dependency the features that the packages being built ask for. Where the tasks, the plugins and the
//! command differ in that, it compiles the dependency, and all that stands on it, once for each. All three depend on
//! this crate, which asks for the union.
