//! The middle of the compiler: a core program becomes a [`tree`], which is [`optimize`]d and then
//! converted to the first-order [`ir`], in which [`cases`] makes matches on data into tests.

pub mod cases;
pub mod ir;
pub mod optimize;
pub mod tree;
