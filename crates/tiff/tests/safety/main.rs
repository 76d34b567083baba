//! Files as they really are, assembled byte by byte: nothing is lost, and nothing ordinary refused.

mod accounting;
mod ambiguity;
mod assemble;
mod bounds;
mod cog;
mod comparing;
mod hazards;
mod levels;
mod ordinary;
mod other_formats;
mod pointers;
mod stacks;
mod strays;
mod undo;
mod unused;
mod verification;
