//! Files in which only some streams are encrypted. lopdf encrypts them, one by one.

use std::collections::BTreeMap;
use std::sync::Arc;

use lopdf::encryption::crypt_filters::{Aes128CryptFilter, CryptFilter};
use lopdf::encryption::{decrypt_object, encrypt_object};
use lopdf::{Document, EncryptionState, EncryptionVersion, Object, Permissions, Writer};
use lzwkit_pdf::{Error, Pdf};

use crate::attachments::assert_measured;
use crate::support::*;

const XMP: &[u8] = b"<?xpacket begin='' id='W5M0MpCehiHzreSzNTczkc9d'?>";

/// AES for everything but metadata, with the password `lake`.
struct Handler(EncryptionState);

impl Handler {
    fn new() -> Self {
        let mut document = Document::new();
        document.trailer.set("ID", vec![Object::string_literal("id")]);
        let aes: Arc<dyn CryptFilter> = Arc::new(Aes128CryptFilter);
        let version = EncryptionVersion::V4 {
            document: &document,
            encrypt_metadata: false,
            crypt_filters: BTreeMap::from([(b"StdCF".into(), aes)]),
            stream_filter: b"StdCF".into(),
            string_filter: b"StdCF".into(),
            owner_password: "owner",
            user_password: "lake",
            permissions: Permissions::all(),
        };
        Self(version.try_into().unwrap())
    }

    fn encrypt(&self, number: u32, plain: &[u8]) -> Vec<u8> {
        let mut string = Object::string_literal(plain);
        encrypt_object(&self.0, (number, 0), &mut string).unwrap();
        string.as_str().unwrap().into()
    }

    /// The file, with `entries` in place of those of the Encrypt dictionary.
    fn finish(&self, sketch: Sketch, entries: &str) -> Vec<u8> {
        let mut text = Vec::new();
        Writer::write_object(&mut text, &self.0.encode().unwrap().into()).unwrap();
        let mut sketch = sketch.object(20, replace_last(&text, ">>", &format!(" {entries} >>")));
        sketch.trailer += " /Encrypt 20 0 R /ID [(id) (id)]";
        sketch.bytes()
    }
}

#[test]
fn only_the_catalogues_metadata_is_sure_to_be_plain() {
    let (handler, entries) = (Handler::new(), "/Type /Metadata /Filter /LZWDecode");
    let sketch = Sketch::new()
        .object(1, "<< /Type /Catalog /Pages 2 0 R /Metadata 5 0 R >>")
        .page("/Metadata 6 0 R")
        .stream(4, "", b"")
        .lzw(5, "", b"of the catalogue")
        .stream(6, entries, &handler.encrypt(6, &lzw(XMP)))
        .lzw(7, "/Type /Metadata", XMP);
    let file = handler.finish(sketch, "");
    let pdf = Pdf::open_with(&file, &with_password("lake")).unwrap();
    assert_eq!(decode_all(&pdf), [b"of the catalogue", XMP, XMP]);
    let result = rewritten(&pdf);
    let is_plain = |number| {
        let object = &result[position(&result, &format!("\n{number} 0 obj"))..];
        let data = &object[position(object, "stream\n") + 7..];
        let flate =
            lopdf::Stream::new(lopdf::dictionary! { "Filter" => "FlateDecode" }, data.into());
        flate.decompressed_content().is_ok_and(|plain| plain == XMP || plain == b"of the catalogue")
    };
    assert_eq!([5, 6, 7].map(is_plain), [true, false, true]);
}

#[test]
fn pages_need_no_password_if_only_attachments_are_encrypted() {
    let handler = Handler::new();
    let secret = handler.encrypt(6, &lzw(b"secret"));
    let named = "/Filter [/Crypt /LZW] /DecodeParms [<< /Name /StdCF >> null]";
    let none = "/CF << /StdCF << /CFM /AESV2 >> /Open << /CFM /None >> >> /StmF /Open /EFF /StdCF";
    for (entries, filters) in [
        ("/Type /EmbeddedFile /Filter /LZW", "/StmF /Identity /StrF /Identity /EFF /StdCF"),
        ("/Filter /LZW", none),
        (named, "/StmF /Identity"),
    ] {
        let file = handler.finish(Sketch::new().attach(sized(entries, &secret)), filters);
        for options in [Default::default(), with_password("guess")] {
            let (pdf, mut text) = (Pdf::open_with(&file, &options).unwrap(), Vec::new());
            pdf.decode(&pdf.lzw_streams()[0], &mut text).unwrap();
            assert_eq!((&text[..], pdf.is_encrypted()), (TEXT, true));
            assert!(matches!(pdf.to_document(), Err(Error::PasswordNeeded)));
        }
        assert_eq!(refusal(&file), "object 6 0: password needed: this stream is encrypted");
        let pdf = Pdf::open_with(&file, &with_password("lake")).unwrap();
        assert_eq!(decode_all(&pdf), [TEXT, b"secret"]);
        rewritten(&pdf);
    }
}

#[test]
fn a_locked_attachment_is_copied_and_said_to_be_unsearched() {
    let handler = Handler::new();
    let secret = handler.encrypt(6, &Sketch::new().bytes());
    let file =
        handler.finish(Sketch::new().attach(sized("", &secret)), "/StmF /Identity /EFF /StdCF");
    assert!(contains(&check(&file, &[TEXT]), &secret));
    assert!(Pdf::open(&file).unwrap().unsearched()[0].cause.contains("password needed"));
}

#[test]
fn the_checksum_of_an_encrypted_attachment_is_encrypted() {
    let handler = Handler::new();
    let hex = |plain: &[u8]| {
        handler.encrypt(6, plain).iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    };
    let entries = format!(
        "/DL 1 /Params << /Size 1 /CheckSum <{}> /ModDate <{}> >>",
        hex(b"old"),
        hex(b"D:1999")
    );
    let attachment = sized(&entries, &handler.encrypt(6, &Sketch::new().bytes()));
    let file = handler.finish(Sketch::new().stream(4, "", b"").attach(attachment), "");
    let result = rewritten(&Pdf::open_with(&file, &with_password("lake")).unwrap());
    let mut document = Document::load_mem(&replace_last(&result, "/Encrypt", "/Ignored")).unwrap();
    decrypt_object(&handler.0, (6, 0), document.objects.get_mut(&(6, 0)).unwrap()).unwrap();
    assert_measured(&document);
}
