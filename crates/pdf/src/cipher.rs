//! lopdf's standard security handler, applied to one stream at a time.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use lopdf::encryption::crypt_filters::CryptFilter;
use lopdf::encryption::{DecryptionError, PasswordAlgorithm, decrypt_object, encrypt_object};
use lopdf::{Dictionary, Document, EncryptionState, Object, ObjectId};

use crate::cause::Cause;
use crate::lookup::{Lookup, dict_of, entry, name_of};
use crate::{Error, chain};

pub(crate) struct Cipher {
    /// `None` without the password. Only what is not encrypted can then be read.
    state: Option<EncryptionState>,
    /// The Encrypt dictionary, with no references in it.
    handler: Dictionary,
    /// The streams that `/EFF` applies to, even where their own dictionary does not say so.
    pub attachments: BTreeSet<ObjectId>,
    /// The metadata that `/EncryptMetadata false` leaves plain.
    pub clear: BTreeSet<ObjectId>,
}

/// How one stream is encrypted.
struct Lock {
    filter: Arc<dyn CryptFilter>,
    key: Vec<u8>,
}

impl Cipher {
    /// `None` if the document is not encrypted.
    pub(crate) fn open(document: &Document, password: Option<&str>) -> Result<Option<Self>, Error> {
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
        let handler = normalise(document, dict);
        let stub = stub(document, &handler);
        let explain = |error: lopdf::Error| match error {
            lopdf::Error::Decryption(cause) => unreadable(&cause.to_string()),
            error => unreadable(&error.to_string()),
        };
        let algorithm = PasswordAlgorithm::try_from(&stub).map_err(explain)?;
        let given = password.unwrap_or_default();
        // Not every writer encodes a password as the standard says.
        let standard = algorithm.sanitize_password(given).unwrap_or_default();
        let mut candidates = [&standard, given.as_bytes(), &[]].into_iter();
        let password = candidates.find(|bytes| stub.authenticate_raw_password(bytes).is_ok());
        let state = password.map(|password| EncryptionState::decode(&stub, password));
        let state = state.transpose().map_err(explain)?;
        let cipher = Self { state, handler, attachments: BTreeSet::new(), clear: BTreeSet::new() };
        if cipher.is_locked() && !cipher.is_plain(cipher.default_filter("StmF")) {
            return Err(if given.is_empty() {
                Error::PasswordNeeded
            } else {
                Error::WrongPassword
            });
        }
        Ok(Some(cipher))
    }

    /// Whether the password is missing, which the pages do not need.
    pub(crate) fn is_locked(&self) -> bool {
        self.state.is_none()
    }

    pub(crate) fn hides_strings(&self) -> bool {
        self.is_locked() && !self.is_plain(self.default_filter("StrF"))
    }

    pub(crate) fn leaves_metadata_clear(&self) -> bool {
        self.has_crypt_filters() && *entry(&self.handler, "EncryptMetadata") == false.into()
    }

    /// A string that cannot be decrypted stays as it is. Rewriting copies strings from the file.
    pub(crate) fn decrypt_strings(&self, id: ObjectId, object: &mut Object) {
        let Some(state) = &self.state else { return };
        let length = object.as_stream().map(|stream| entry(&stream.dict, "Length").clone());
        let _ = decrypt_object(state, id, object);
        if let (Ok(length), Object::Stream(stream)) = (length, object) {
            stream.dict.set("Length", length);
        }
    }

    pub(crate) fn encrypt_strings(&self, id: ObjectId, object: &mut Object) -> Result<(), Error> {
        let Some(state) = &self.state else { return Ok(()) };
        encrypt_object(state, id, object).map_err(|error| failure(id, &error))
    }

    pub(crate) fn decrypt<'a>(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
        data: &'a [u8],
    ) -> Result<Cow<'a, [u8]>, Error> {
        const AES_BLOCK: usize = 16;
        let Some(Lock { filter, key }) = self.lock(document, id, dict)? else {
            return Ok(data.into());
        };
        let plain = filter.decrypt(&key, data).or_else(|_| {
            // AES data that is cut or badly padded: lend it a proper ending, to get at the rest.
            let whole = &data[..data.len() - data.len() % AES_BLOCK];
            let mut plain = filter.decrypt(&key, &[whole, &filter.encrypt(&key, &[])?].concat())?;
            plain.truncate(plain.len().saturating_sub(AES_BLOCK));
            Ok(plain)
        });
        plain.map(Cow::Owned).map_err(|error| failure(id, &error))
    }

    pub(crate) fn encrypt(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
        data: Vec<u8>,
    ) -> Result<Vec<u8>, Error> {
        let Some(Lock { filter, key }) = self.lock(document, id, dict)? else { return Ok(data) };
        filter.encrypt(&key, &data).map_err(|error| failure(id, &error))
    }

    /// `None` if the stream is not encrypted.
    fn lock(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
    ) -> Result<Option<Lock>, Error> {
        let (layers, kind) = (chain::layers(document, dict), document.name(dict, "Type"));
        let is_attachment = kind == b"EmbeddedFile" || self.attachments.contains(&id);
        let name = match layers.iter().find(|layer| layer.name == chain::CRYPT) {
            _ if kind == b"XRef" => return Ok(None),
            Some(layer) if self.has_crypt_filters() => {
                layer.parameters.map_or(&[][..], |parameters| document.name(parameters, "Name"))
            }
            _ if self.clear.contains(&id) => return Ok(None),
            _ if is_attachment && self.handler.has(b"EFF") => self.default_filter("EFF"),
            _ => self.default_filter("StmF"),
        };
        if self.is_plain(name) {
            return Ok(None);
        }
        let locked = || Error::unreadable(id, &Cause::PasswordNeeded);
        let state = self.state.as_ref().ok_or_else(locked)?;
        let filter = state.crypt_filters().get(name).cloned();
        let filter = filter.unwrap_or_else(|| state.get_stream_filter());
        let key = filter.compute_key(state.file_encryption_key(), id);
        Ok(Some(Lock { key: key.map_err(|error| failure(id, &error))?, filter }))
    }

    fn has_crypt_filters(&self) -> bool {
        entry(&self.handler, "V").as_i64().is_ok_and(|version| version >= 4)
    }

    fn default_filter(&self, key: &str) -> &[u8] {
        name_of(entry(&self.handler, key))
    }

    /// Whether the crypt filter of this name leaves data as it is.
    fn is_plain(&self, name: &[u8]) -> bool {
        let filter = dict_of(entry(&self.handler, "CF")).and_then(|all| all.get(name).ok());
        let method = filter.and_then(dict_of).map_or(name, |filter| name_of(entry(filter, "CFM")));
        self.has_crypt_filters() && matches!(method, b"" | b"Identity")
    }
}

fn failure(id: ObjectId, error: &DecryptionError) -> Error {
    Error::unreadable(id, &Cause::FaultyEncryption(error.to_string()))
}

/// An Encrypt dictionary in the one form that lopdf accepts.
fn normalise(document: &Document, encrypt: &Dictionary) -> Dictionary {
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
    dict
}

/// A document with only the entries that make the key.
fn stub(document: &Document, handler: &Dictionary) -> Document {
    let first_id = document.items(entry(&document.trailer, "ID")).first();
    let first_id = first_id.and_then(|id| document.resolve(id).as_str().ok()).unwrap_or_default();
    let mut stub = Document::new();
    let id = stub.add_object(handler.clone());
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
