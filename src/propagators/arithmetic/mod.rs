//! Products, powers, quotients and maxima, on bounds.

mod evaluated;
mod maximum;
mod monotone;
mod power;
mod product;
mod signed_product;

pub use evaluated::Evaluated;
pub use maximum::AtMostMaximum;
pub use monotone::{Exponential, Monomial, Monotone, Quotient};
pub use power::{Power, power};
pub use product::{ProductAtLeast, ProductAtMost};
pub use signed_product::SignedProduct;
