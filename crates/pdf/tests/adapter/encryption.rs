use lopdf::{Document, LoadOptions, Object};
use lzwkit_pdf::{Error, Pdf};

use crate::support::*;

/// All four are `shared-by-pages.pdf`, encrypted by qpdf.
const ENCRYPTED: [(&str, &str); 4] =
    [("rc4-40", ""), ("rc4-128", "lake"), ("aes-128", ""), ("aes-256", "lake")];

fn sorted(pdf: &Pdf<'_>) -> Vec<Vec<u8>> {
    let mut streams = decode_all(pdf);
    streams.sort();
    streams
}

/// The text of the dictionary that starts with `/Filter /Standard`, as qpdf writes it.
fn handler(file: &[u8]) -> &[u8] {
    let start = position(file, "/Filter /Standard");
    let start = memchr::memmem::rfind(&file[..start], b"obj\n").unwrap() + 4;
    &file[start..][..position(&file[start..], "\nendobj")]
}

#[test]
fn a_rewrite_keeps_passwords_and_permissions() {
    let plain = sorted(&Pdf::open(&corpus("pdf/shared-by-pages.pdf")).unwrap());
    for (name, password) in ENCRYPTED {
        let file = corpus(&format!("pdf/encrypted-{name}.pdf"));
        assert_eq!(sorted(&Pdf::open_with(&file, &with_password("owner")).unwrap()), plain);
        let pdf = Pdf::open_with(&file, &with_password(password)).unwrap();
        assert_eq!(sorted(&pdf), plain);

        let result = rewritten(&pdf);
        assert_eq!(handler(&result), handler(&file));
        assert_eq!(Pdf::open(&result).is_ok(), password.is_empty());
        let document =
            Document::load_mem_with_options(&result, LoadOptions::with_password(password)).unwrap();
        for (stream, expected) in pdf.lzw_streams().iter().zip(decode_all(&pdf)) {
            let theirs = document.objects[&stream.place.id()].as_stream().unwrap();
            assert_eq!(theirs.decompressed_content().unwrap(), expected);
        }
    }
}

#[test]
fn a_missing_password_is_not_an_empty_document() {
    let file = corpus("pdf/password-is-secret.pdf");
    assert!(matches!(Pdf::open(&file), Err(Error::PasswordNeeded)));
    assert!(matches!(Pdf::open_with(&file, &with_password("guess")), Err(Error::WrongPassword)));
    let cut = &file[..position(&file, "trailer")];
    assert!(matches!(Pdf::open(cut), Err(Error::PasswordNeeded)));
}

#[test]
fn a_password_for_other_files_does_no_harm() {
    assert!(Pdf::open_with(&corpus("pdf/encrypted-rc4-40.pdf"), &with_password("guess")).is_ok());
}

#[test]
fn the_encrypt_dictionary_may_be_direct() {
    let file = corpus("pdf/encrypted-rc4-40.pdf");
    let at = memchr::memmem::rfind(&file, b"/Encrypt ").unwrap() + 9;
    let end = at + file[at..].iter().position(|&byte| byte == b'R').unwrap() + 1;
    let direct = [&file[..at], handler(&file), &file[end..]].concat();
    let expected = decode_all(&Pdf::open(&file).unwrap());
    let result = check(&direct, &expected.iter().map(Vec::as_slice).collect::<Vec<_>>());
    assert!(Pdf::open(&result).unwrap().is_encrypted());
}

#[test]
fn the_identity_crypt_filter_leaves_a_stream_plain() {
    let file = corpus("pdf/encrypted-aes-256.pdf");
    let trailer = String::from_utf8_lossy(&file[memchr::memmem::rfind(&file, b"/Root").unwrap()..]);
    let mut update = Sketch::update(&file);
    update.trailer += &format!(" {}", trailer.split(">>").next().unwrap());
    let entries = "/Filter [/Crypt /LZWDecode] /DecodeParms [<< /Name /Identity >> null]";
    let file = update.stream(99, entries, &lzw(TEXT)).appended_to(file.clone(), "");
    let pdf = Pdf::open_with(&file, &with_password("lake")).unwrap();
    assert_eq!(decode_all(&pdf).last().unwrap(), TEXT);
    assert!(contains(&rewritten(&pdf), b"/Identity"));
}

#[test]
fn aes_data_that_is_cut_yields_its_good_prefix() {
    let file = corpus("pdf/encrypted-aes-256.pdf");
    let whole = Pdf::open_with(&file, &with_password("lake")).unwrap();
    let pixels = decode_all(&whole).into_iter().max_by_key(Vec::len).unwrap();
    let image = position(&file, "/Subtype /Image");
    let end = image + position(&file[image..], "endstream");
    let cut = [&file[..end - 1001], b"\n", &file[end..]].concat();
    let (pdf, mut prefix) = (Pdf::open_with(&cut, &with_password("lake")).unwrap(), Vec::new());
    let image = pdf.lzw_streams().iter().find(|stream| stream.role.is_image()).unwrap();
    assert!(matches!(pdf.decode(image, &mut prefix), Err(Error::Damaged { .. })));
    assert!(prefix.len() > pixels.len() / 2 && pixels.starts_with(&prefix));
}

#[test]
fn other_security_handlers_are_named() {
    let mut sketch = Sketch::new();
    sketch.trailer += " /Encrypt << /Filter /Adobe.PubSec >>";
    assert_eq!(
        refusal(&sketch.bytes()),
        "cannot read its encryption: the security handler Adobe.PubSec is not supported"
    );
}

#[test]
fn a_document_for_lopdf_is_decrypted() {
    let file = corpus("pdf/encrypted-aes-128.pdf");
    let (ours, theirs) =
        (Pdf::open(&file).unwrap().to_document().unwrap(), Document::load_mem(&file).unwrap());
    assert!(!ours.is_encrypted());
    for (id, object) in &theirs.objects {
        match (object, &ours.objects[id]) {
            (Object::Stream(theirs), Object::Stream(ours)) => {
                assert_eq!(theirs.content, ours.content);
            }
            (theirs, ours) => assert_eq!(theirs, ours),
        }
    }
}
