//! What each stream is for, from its own dictionary or from what refers to it.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::name_maps::{NameMaps, values};
use crate::Role;
use crate::lookup::{Lookup, dict_of, embedded_files, entry, name_of, visit_all};

/// Built from every object, so that streams which no page reaches have a role too.
#[derive(Default)]
pub(super) struct Roles {
    by_use: BTreeMap<ObjectId, (Role, &'static str)>,
    referenced: BTreeSet<ObjectId>,
    /// The arrays and dictionaries of streams that have been read, which many objects may share.
    seen: BTreeSet<(ObjectId, Vec<u8>)>,
}

impl Roles {
    pub(super) fn new(document: &Document, name_maps: &NameMaps) -> Self {
        let mut roles = Self::default();
        let attachments = embedded_files(document).into_keys();
        roles.by_use.extend(attachments.map(|id| (id, (Role::EmbeddedFile, "bin"))));
        visit_all(document, |object| match object {
            Object::Reference(id) => drop(roles.referenced.insert(*id)),
            Object::Array(items) => roles.read_colour_space(document, items),
            object => {
                let dict = dict_of(object).filter(|dict| !name_maps.contains(dict));
                dict.into_iter().for_each(|dict| roles.read(document, dict));
            }
        });
        roles
    }

    /// A stream's role, and the extension that fits it.
    pub(super) fn of(
        &self,
        document: &Document,
        id: ObjectId,
        dict: &Dictionary,
    ) -> (Role, &'static str) {
        let used_as = self.by_use.get(&id).copied();
        match (document.name(dict, "Type"), document.name(dict, "Subtype")) {
            _ if matches!(used_as, Some((Role::Thumbnail, _))) => (Role::Thumbnail, "bin"),
            (_, b"Image") => (Role::Image, "bin"),
            (_, b"Form") => (Role::Form, "txt"),
            (_, b"Type1C" | b"CIDFontType0C") => (Role::Font, "cff"),
            (_, b"OpenType") => (Role::Font, "otf"),
            (_, b"PS") => (Role::Other, "ps"),
            (b"ObjStm", _) => (Role::ObjectStream, "txt"),
            (b"XRef", _) => (Role::CrossReference, "bin"),
            (b"CMap", _) => (Role::CMap, "cmap"),
            (b"Metadata", _) => (Role::Metadata, "xml"),
            (b"EmbeddedFile", media_type) => (Role::EmbeddedFile, extension_of(media_type)),
            _ if dict.has(b"PatternType") => (Role::Pattern, "txt"),
            _ if dict.has(b"ShadingType") => (Role::Shading, "bin"),
            _ if document.integer(dict, "FunctionType") == Some(4) => (Role::Function, "ps"),
            _ if dict.has(b"FunctionType") => (Role::Function, "bin"),
            _ if dict.has(b"BBox") => (Role::Form, "txt"),
            _ if dict.has(b"Width") && dict.has(b"Height") => (Role::Image, "bin"),
            _ => used_as.unwrap_or((Role::Other, "bin")),
        }
    }

    /// Whether nothing refers to a stream. It may be the content of a page that is gone.
    pub(super) fn is_orphan(&self, id: ObjectId) -> bool {
        !self.referenced.contains(&id)
    }

    fn read(&mut self, document: &Document, dict: &Dictionary) {
        let values_of = |object| values(document, object);
        for (key, value) in dict {
            if let (b"Contents" | b"CharProcs" | b"AP", Object::Reference(id)) = (&key[..], value)
                && !self.seen.insert((*id, key.clone()))
            {
                continue;
            }
            let (role, extension, streams) = match &key[..] {
                b"Contents" => (Role::Content, "txt", document.items(value).iter().collect()),
                b"CharProcs" => (Role::Glyph, "txt", values_of(value)),
                b"AP" => {
                    // An appearance is a stream, or a dictionary with one for each state.
                    let appearances = values_of(value);
                    let states = appearances.iter().flat_map(|&states| values_of(states));
                    (Role::Form, "txt", states.chain(appearances.clone()).collect())
                }
                b"Thumb" => (Role::Thumbnail, "bin", vec![value]),
                b"FontFile" => (Role::Font, "t1", vec![value]),
                b"FontFile2" => (Role::Font, "ttf", vec![value]),
                b"FontFile3" => (Role::Font, "cff", vec![value]),
                b"ToUnicode" | b"Encoding" | b"UseCMap" => (Role::CMap, "cmap", vec![value]),
                b"DestOutputProfile" => (Role::IccProfile, "icc", vec![value]),
                b"Metadata" => (Role::Metadata, "xml", vec![value]),
                b"JS" => (Role::Script, "js", vec![value]),
                _ => continue,
            };
            streams.into_iter().for_each(|stream| self.note(document, stream, (role, extension)));
        }
        if name_of(entry(dict, "S")) == b"Luminosity" || name_of(entry(dict, "S")) == b"Alpha" {
            self.note(document, entry(dict, "G"), (Role::Form, "txt"));
        }
    }

    fn read_colour_space(&mut self, document: &Document, items: &[Object]) {
        match (items.first().map(name_of), items) {
            (Some(b"ICCBased"), [_, profile]) => {
                self.note(document, profile, (Role::IccProfile, "icc"));
            }
            (Some(b"Indexed"), [_, _, _, palette]) => {
                self.note(document, palette, (Role::Palette, "bin"));
            }
            _ => {}
        }
    }

    /// Of several uses, the first in the order of [`Role`] counts, so that content is searched.
    fn note(&mut self, document: &Document, stream: &Object, role: (Role, &'static str)) {
        if let Some(id) = document.stream_id(stream) {
            self.by_use.entry(id).and_modify(|known| *known = role.min(*known)).or_insert(role);
        }
    }
}

fn extension_of(media_type: &[u8]) -> &'static str {
    match media_type {
        b"application/pdf" => "pdf",
        b"application/xml" | b"text/xml" => "xml",
        b"application/zip" => "zip",
        b"image/jpeg" => "jpg",
        b"image/png" => "png",
        b"image/tiff" => "tif",
        b"text/csv" => "csv",
        b"text/plain" => "txt",
        _ => "bin",
    }
}
