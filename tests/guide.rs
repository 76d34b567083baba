//! The walkthroughs of the manual, run as they are printed.

use std::fs::{self, File};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::scratch::Scratch;

fn with_documents(documents: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    documents.iter().for_each(|(name, document)| scratch.add(name, document));
    scratch
}

fn write_checksum_list(scratch: &Scratch, folder: &str) {
    let line = |(name, bytes): (&std::path::PathBuf, &Vec<u8>)| {
        format!("{}  {}\n", hex::encode(Sha256::digest(bytes)), name.display())
    };
    let list: String = scratch.contents(folder).iter().map(line).collect();
    scratch.write(format!("{folder}/SHA256SUMS"), list);
}

/// Both outputs go to one file, so that their lines come in the order that a terminal shows.
fn answer(scratch: &Scratch, arguments: &str) -> String {
    let screen = File::create(scratch.path("screen")).unwrap();
    let mut command = scratch.command(arguments);
    command.stdout(screen.try_clone().unwrap()).stderr(screen).status().unwrap();
    String::from_utf8(scratch.read("screen")).unwrap().replace('\\', "/")
}

/// Runs each command of the page, which must show the real answers. With `INSTA_UPDATE=always`,
/// writes them into the page.
fn follow(page: &str, scratch: &Scratch) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/guide").join(page);
    let printed = fs::read_to_string(&path).unwrap();
    let (mut real, mut is_console) = (String::new(), false);
    for line in printed.lines() {
        let command = line.strip_prefix("$ lzwkit ").filter(|_| is_console);
        if !is_console || command.is_some() || line == "```" {
            real += &format!("{line}\n");
        }
        real.extend(command.map(|arguments| answer(scratch, arguments)));
        is_console = line == "```console" || is_console && line != "```";
    }
    if std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
        fs::write(path, real).unwrap();
    } else {
        let difference = printed.lines().zip(real.lines()).find(|(printed, real)| printed != real);
        assert_eq!(difference, None, "{page}: the line that is printed, and the real one");
    }
}

#[test]
fn masters_shrink_and_come_back() {
    let scratch = with_documents(&[
        ("masters/letter.tif", "tiff/scan-grey.tif"),
        ("masters/map.tif", "tiff/map-rgb-packbits.tif"),
        ("masters/photo.tif", "tiff/photo-xmp-iptc-icc.tif"),
    ]);
    write_checksum_list(&scratch, "masters");
    let before = scratch.contents("masters");
    follow("masters.md", &scratch);
    assert!(scratch.contents("masters") == before);
}

#[test]
fn maps_and_stacks_shrink_for_their_readers() {
    let scratch = with_documents(&[
        ("maps/elevation.tif", "tiff/dem-float32.tif"),
        ("maps/roads.tif", "tiff/map-rgb-packbits.tif"),
        ("stacks/annotated.tif", "tiff/imagej-stack-with-annotations.tif"),
        ("stacks/cells.ome.tif", "tiff/cells.ome.tif"),
    ]);
    scratch.write("maps/roads.tfw", "10\n0\n0\n-10\n500000\n4100000\n");
    follow("readers.md", &scratch);
    assert_eq!(scratch.contents("smaller-maps").len(), 3);
}

#[test]
fn lzw_comes_out_of_pdfs() {
    let scratch = with_documents(&[
        ("papers/letter.pdf", "pdf/ghostscript-text.pdf"),
        ("papers/new.pdf", "pdf/tiff2pdf-without-lzw.pdf"),
        ("papers/photo.pdf", "pdf/ghostscript-photo.pdf"),
    ]);
    follow("pdfs.md", &scratch);
    let is_picture = |name: &std::path::PathBuf| name.extension().is_some_and(|it| it == "png");
    assert!(scratch.contents("streams").keys().any(is_picture));
}

#[test]
fn damage_is_found() {
    let scratch = with_documents(&[
        ("archive/letter.tif", "tiff/scan-grey-lzw-one-strip.tif"),
        ("archive/minutes.pdf", "pdf/ghostscript-text.pdf"),
        ("archive/photo.tif", "tiff/scan-grey.tif"),
        ("archive/plan.tif", "tiff/map-palette.tif"),
    ]);
    write_checksum_list(&scratch, "archive");
    scratch.add("archive/letter.tif", "damaged/invalid-code.tif");
    let mut photo = scratch.read("archive/photo.tif");
    photo[5000] ^= 1;
    scratch.write("archive/photo.tif", photo);
    follow("damage.md", &scratch);
}
