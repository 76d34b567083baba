//! Independent readers, which tell what a recipe's result decodes to.

use anyhow::{Context, Result};
use serde_json::Value;
use xtask::manifest::{Answer, Decoded, Witness};

use super::workshop::Workshop;

/// Decodes `out.tif`.
pub(super) fn tifffile(workshop: &Workshop) -> Result<Answer> {
    let bytes = workshop.run("python3 read_tiff.py out.tif")?;
    Ok((Witness::Tifffile, vec![Decoded::of(&bytes)]))
}

/// Decodes the LZW stream objects of `out.pdf`. It does not see inline images.
pub(super) fn qpdf(workshop: &Workshop, password: Option<&str>) -> Result<Answer> {
    let qpdf = format!("qpdf --password='{}' out.pdf", password.unwrap_or_default());
    let json = workshop.run(&format!("{qpdf} --json=2 --json-key=qpdf"))?;
    let json: Value = serde_json::from_slice(&json)?;
    let mut decoded = Vec::new();
    for (key, object) in json["qpdf"][1].as_object().context("qpdf listed no objects")? {
        if object["stream"]["dict"]["/Filter"].to_string().contains("/LZWDecode") {
            let number = key.split([':', ' ']).nth(1).unwrap_or(key).parse()?;
            let bytes =
                workshop.run(&format!("{qpdf} --show-object={number} --filtered-stream-data"))?;
            decoded.push(Decoded { object: Some(number), ..Decoded::of(&bytes) });
        }
    }
    decoded.sort_by_key(|stream| stream.object);
    Ok((Witness::Qpdf, decoded))
}
