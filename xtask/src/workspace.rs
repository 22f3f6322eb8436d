//! Where things are in the checkout, and how to call Cargo on it.
