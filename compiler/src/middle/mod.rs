//! The middle of the compiler: a core program becomes a [`tree`], which is [`optimize`]d and then
//! converted to the first-order [`ir`].

pub mod ir;
pub mod optimize;
pub mod tree;
