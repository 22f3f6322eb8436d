//! What every Basilar plugin shares.
