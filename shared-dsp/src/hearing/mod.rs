//! A model of hearing.

pub(crate) mod gammatone;
