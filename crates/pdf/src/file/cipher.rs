//! lopdf's standard security handler, applied to one stream at a time.

use std::borrow::Cow;
use std::sync::Arc;

use lopdf::encryption::crypt_filters::{CryptFilter, IdentityCryptFilter};
use lopdf::encryption::{PasswordAlgorithm, decrypt_object};
use lopdf::{Dictionary, Document, EncryptionState, Object, ObjectId};

use crate::lookup::{Lookup, entry};
use crate::{Error, chain};

pub(crate) struct Cipher {
    state: EncryptionState,
    /// The name of the crypt filter for attachments, where it is not that for other streams.
    attachment_filter: Vec<u8>,
}

impl Cipher {
    /// `None` if the document is not encrypted.
    pub(super) fn open(document: &Document, password: Option<&str>) -> Result<Option<Self>, Error> {
        if entry(&document.trailer, "Encrypt").is_null() {
            return Ok(None);
        }
        let unreadable = |cause: &str| Error::Encryption(cause.into());
        let dict = document.dict(&document.trailer, "Encrypt");
        let dict = dict.ok_or_else(|| unreadable("the Encrypt dictionary is missing"))?;
        if let handler @ [_, ..] = document.name(dict, "Filter")
            && handler != b"Standard"
        {
            let handler = handler.escape_ascii();
            return Err(unreadable(&format!("the security handler {handler} is not supported")));
        }
        let stub = stub(document, dict);
        let explain = |error: lopdf::Error| match error {
            lopdf::Error::Decryption(cause) => unreadable(&cause.to_string()),
            error => unreadable(&error.to_string()),
        };
        let algorithm = PasswordAlgorithm::try_from(&stub).map_err(explain)?;
        let given = password.unwrap_or_default();
        // Not every writer encodes a password as the standard says.
        let standard = algorithm.sanitize_password(given).unwrap_or_default();
        let mut candidates = [&standard, given.as_bytes(), &[]].into_iter();
        let Some(password) = candidates.find(|bytes| stub.authenticate_raw_password(bytes).is_ok())
        else {
            return Err(if given.is_empty() {
                Error::PasswordNeeded
            } else {
                Error::WrongPassword
            });
        };
        let state = EncryptionState::decode(&stub, password).map_err(explain)?;
        Ok(Some(Self { state, attachment_filter: document.name(dict, "EFF").into() }))
    }

    /// A string that cannot be decrypted stays as it is. Rewriting copies strings from the file.
    pub(super) fn decrypt_strings(&self, id: ObjectId, object: &mut Object) {
        let length = object.as_stream().map(|stream| entry(&stream.dict, "Length").clone());
        let _ = decrypt_object(&self.state, id, object);
        if let (Ok(length), Object::Stream(stream)) = (length, object) {
            stream.dict.set("Length", length);
        }
    }

    pub(crate) fn decrypt<'a>(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
        data: &'a [u8],
    ) -> Result<Cow<'a, [u8]>, Error> {
        const AES_BLOCK: usize = 16;
        let filter = self.filter_for(document, dict);
        if filter.method() == b"Identity" {
            return Ok(data.into());
        }
        let decrypt = || {
            let key = filter.compute_key(self.state.file_encryption_key(), id)?;
            filter.decrypt(&key, data).or_else(|_| {
                // AES data that is cut or badly padded: lend it a proper ending, to get at the rest.
                let whole = &data[..data.len() - data.len() % AES_BLOCK];
                let mut plain =
                    filter.decrypt(&key, &[whole, &filter.encrypt(&key, &[])?].concat())?;
                plain.truncate(plain.len().saturating_sub(AES_BLOCK));
                Ok(plain)
            })
        };
        decrypt().map(Cow::Owned).map_err(|error| failure(id, &error))
    }

    pub(crate) fn encrypt(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
        data: &[u8],
    ) -> Result<Vec<u8>, Error> {
        let filter = self.filter_for(document, dict);
        let key = filter.compute_key(self.state.file_encryption_key(), id);
        key.and_then(|key| filter.encrypt(&key, data)).map_err(|error| failure(id, &error))
    }

    fn filter_for(&self, document: &Document, dict: &Dictionary) -> Arc<dyn CryptFilter> {
        let layers = chain::layers(document, dict);
        let crypt = layers.iter().find(|layer| layer.name == chain::CRYPT);
        let name = match (document.name(dict, "Type"), crypt) {
            (b"XRef", _) => &[][..],
            (_, Some(layer)) if self.state.version() >= 4 => {
                layer.parameters.map_or(&[][..], |parameters| document.name(parameters, "Name"))
            }
            (b"Metadata", _) if self.state.version() >= 4 && !self.state.encrypt_metadata() => &[],
            (b"EmbeddedFile", _) if !self.attachment_filter.is_empty() => &self.attachment_filter,
            _ => return self.state.get_stream_filter(),
        };
        let named = self.state.crypt_filters().get(name).cloned();
        named.unwrap_or_else(|| Arc::new(IdentityCryptFilter))
    }
}

fn failure(id: ObjectId, error: &lopdf::encryption::DecryptionError) -> Error {
    Error::unreadable(id, format!("its encryption is faulty: {error}"))
}

/// A document with only the encryption entries, in the one form that lopdf accepts.
fn stub(document: &Document, encrypt: &Dictionary) -> Document {
    let mut dict = direct(document, encrypt, 2);
    let version = document.integer(&dict, "V").unwrap_or(0).max(1);
    dict.set("Filter", "Standard");
    dict.set("V", version);
    match document.integer(&dict, "Length") {
        Some(bytes @ 5..=16) if version == 2 => dict.set("Length", bytes * 8),
        _ if version == 2 => {}
        _ => drop(dict.remove(b"Length")),
    }
    for key in [b"O", b"U"] {
        if let (Ok(Object::String(hash, _)), ..=4) = (dict.get_mut(key), version) {
            hash.resize(32, 0);
        }
    }
    let first_id = document.items(entry(&document.trailer, "ID")).first();
    let first_id = first_id.and_then(|id| document.resolve(id).as_str().ok()).unwrap_or_default();
    let mut stub = Document::new();
    let id = stub.add_object(dict);
    stub.trailer.set("Encrypt", id);
    stub.trailer.set("ID", vec![Object::string_literal(first_id)]);
    stub
}

fn direct(document: &Document, dict: &Dictionary, depth: usize) -> Dictionary {
    let copy = |key: &[u8], value| match document.resolve(value) {
        Object::Dictionary(inner) if depth > 0 => direct(document, inner, depth - 1).into(),
        Object::Name(name) if key == b"CFM" && name == b"None" => "Identity".into(),
        value => value.clone(),
    };
    dict.iter().map(|(key, value)| (key.clone(), copy(key, value))).collect()
}
