//! The pdf suite.

use crate::Bench;

pub(super) fn run(_: &Bench) -> anyhow::Result<()> {
    anyhow::bail!("not written yet")
}
