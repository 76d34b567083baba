//! Files as they really are, assembled byte by byte: nothing is lost, and nothing ordinary refused.

mod accounting;
mod assemble;
mod bounds;
mod cog;
mod comparing;
mod hazards;
mod stacks;
mod strays;
mod verification;
