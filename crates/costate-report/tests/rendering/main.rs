//! Documents in each format, and their translation.

mod fitting;
mod translation;
