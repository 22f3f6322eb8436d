//! Lets `training/fit` try other values of the fitted constants on the product's own code.
//!
//! Hidden, and no part of what stays compatible: the constants change with the methods.

/// How a constant is moved in a search.
#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// By adding to it.
    Linear,
    /// By multiplying it, since it must stay positive.
    Ratio,
    /// By multiplying its odds, since it must stay between 0 and 1.
    Share,
}

/// Is shown each constant's name and value, and may change the value.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, Scale, &mut f32);

/// A processor with fitted constants.
pub trait Fitted {
    /// Shows them all, always in one order. Call it before any audio.
    fn visit_constants(&mut self, visit: Visitor<'_>);
}

/// Visits the named fields of a struct.
macro_rules! visit_fields {
    ($visit:ident, $owner:expr, $($field:ident: $scale:ident),+ $(,)?) => {
        $($visit(stringify!($field), $crate::fitting::Scale::$scale, &mut $owner.$field);)+
    };
}
pub(crate) use visit_fields;
