//! The adapter on documents built in memory, their LZW data encoded by weezl.

mod attachments;
mod bounds;
mod chains;
mod checking;
mod crypt_filters;
mod damage;
mod elsewhere;
mod encryption;
mod extension;
mod findings;
mod history;
mod inline;
mod leftovers;
mod masks;
mod pictures;
mod readings;
mod repairs;
mod rewriting;
mod structure;
mod support;
mod usage;
