//! `lzwkit explain`.

use crate::exit::Exit;

#[derive(clap::Args, Debug)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> anyhow::Result<Exit> {
    anyhow::bail!("not written yet")
}
