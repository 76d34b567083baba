//! An encrypted PDF whose handler, stream dictionary and data are the input's: nothing panics, and
//! a rewrite holds what its source does.
//!
//! Changes to a whole file would seldom get past the password, so the file is built here. The
//! first byte picks the handler and the password. Two more lines are entries for the Encrypt
//! dictionary and for the stream's, and the rest is the stream's data.

#![no_main]

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use lzwkit_pdf::lopdf::encryption::crypt_filters::{
    Aes128CryptFilter, Aes256CryptFilter, CryptFilter, Rc4CryptFilter,
};
use lzwkit_pdf::lopdf::encryption::encrypt_object;
use lzwkit_pdf::lopdf::{
    Document, EncryptionState, EncryptionVersion, Object, Permissions, Writer,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, rest)) = input.split_first() else { return };
    let mut parts = rest.splitn(3, |&byte| byte == b'\n');
    let [of_handler, of_stream, data] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let (state, handler) = &HANDLERS[usize::from(choice & 7) % HANDLERS.len()];
    let password = [Some("user"), Some("owner"), Some("guess"), None][usize::from(choice >> 3 & 3)];
    let mut data = Object::string_literal(data);
    if choice & 0x20 == 0 {
        encrypt_object(state, (4, 0), &mut data).unwrap();
    }
    let data = data.as_str().unwrap();
    let length = format!(" /Length {} >> stream\n", data.len());
    let file = [
        b"%PDF-1.7
1 0 obj << /Type /Catalog /Pages 2 0 R >> endobj
2 0 obj << /Type /Pages /Kids [<< /Type /Page /Contents 4 0 R >>] >> endobj
3 0 obj ",
        &handler[..handler.len() - b">>".len()],
        b" ",
        of_handler,
        b" >> endobj\n4 0 obj << /Filter /LZW ",
        of_stream,
        length.as_bytes(),
        data,
        b"\nendstream endobj\ntrailer << /Root 1 0 R /Encrypt 3 0 R /ID [(id)] >>\n%%EOF",
    ];
    fuzz::exercise_pdf(&file.concat(), password);
});

/// Each with the text of its Encrypt dictionary.
static HANDLERS: LazyLock<Vec<(EncryptionState, Vec<u8>)>> = LazyLock::new(|| {
    let mut document = Document::new();
    document.trailer.set("ID", vec![Object::string_literal("id")]);
    let (document, permissions) = (&document, Permissions::all());
    let (owner_password, user_password, name) = ("owner", "user", b"StdCF".to_vec());
    let filters = |filter: Arc<dyn CryptFilter>| BTreeMap::from([(name.clone(), filter)]);
    let revision_4 = |filter, encrypt_metadata| EncryptionVersion::V4 {
        document,
        encrypt_metadata,
        crypt_filters: filters(filter),
        stream_filter: name.clone(),
        string_filter: name.clone(),
        owner_password,
        user_password,
        permissions,
    };
    #[expect(deprecated, reason = "revision 6 differs only in a hash that is made to be slow")]
    let revision_5 = EncryptionVersion::R5 {
        encrypt_metadata: true,
        crypt_filters: filters(Arc::new(Aes256CryptFilter)),
        file_encryption_key: &[7; 32],
        stream_filter: name.clone(),
        string_filter: name.clone(),
        owner_password,
        user_password,
        permissions,
    };
    let key_length = 128;
    let versions = [
        EncryptionVersion::V1 { document, owner_password, user_password, permissions },
        EncryptionVersion::V2 { document, owner_password, user_password, key_length, permissions },
        revision_4(Arc::new(Rc4CryptFilter), true),
        revision_4(Arc::new(Aes128CryptFilter), false),
        revision_5,
    ];
    let with_text = |version| {
        let (state, mut text) = (EncryptionState::try_from(version).unwrap(), Vec::new());
        Writer::write_object(&mut text, &state.encode().unwrap().into()).unwrap();
        (state, text)
    };
    versions.map(with_text).into()
});
