//! A model of hearing.
