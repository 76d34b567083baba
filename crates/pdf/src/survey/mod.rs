//! Goes through a document once, to find its LZW streams and say what they are.

mod content;
mod name_maps;
mod names;
mod pages;
mod roles;

use std::collections::BTreeMap;

use lopdf::{Dictionary, Object, ObjectId};
use rayon::prelude::*;

pub(crate) use self::content::has_lzw_images;
use self::content::{Searched, Trouble};
use self::name_maps::NameMaps;
use self::pages::Usage;
use self::roles::Roles;
use crate::chain::{self, LZW};
use crate::layout::Fit;
use crate::lookup::Lookup;
use crate::store::Store;
use crate::{Error, LzwStream, Place, Problem, Role};

#[derive(Default)]
pub(crate) struct Survey {
    pub page_count: usize,
    pub streams: Vec<LzwStream>,
    /// What is lost, or holds LZW data that cannot be reached.
    pub problems: Vec<Problem>,
    /// Content that shows no LZW image, but could not be searched to its end.
    pub unsearched: Vec<Problem>,
    pub attachments: Vec<ObjectId>,
}

impl Survey {
    pub(crate) fn new(store: &Store<'_>) -> Result<Self, Error> {
        let document = &*store.document;
        let name_maps = NameMaps::new(document);
        let (roles, pages) = (Roles::new(document, &name_maps), pages::list(document));
        let mut survey = Self {
            page_count: pages.len(),
            problems: store.layout.lost.clone(),
            ..Self::default()
        };

        let vocabulary = names::vocabulary(document);
        let role = |id, dict| roles.of(document, id, dict).0;
        let may_be_content = |&(id, dict): &(ObjectId, _)| match role(id, dict) {
            Role::Other => roles.is_orphan(id),
            role => role.is_content(),
        };
        let contents: Vec<_> = store.streams().filter(may_be_content).collect();
        let search = |&(id, _): &(ObjectId, _)| Searched::of(store, id, &vocabulary);
        let searched: Vec<_> = contents.par_iter().map(search).collect();
        let attachments =
            store.streams().filter(|&(id, dict)| role(id, dict) == Role::EmbeddedFile);
        survey.attachments = attachments.map(|(id, _)| id).collect();
        store.options.check_cancelled()?;

        let (mut names, mut images) = (BTreeMap::new(), Vec::new());
        for ((id, dict), found) in contents.into_iter().zip(searched) {
            // An orphan is only guessed to be content, so what is wrong with it proves nothing.
            match found.trouble.filter(|_| role(id, dict).is_content()) {
                Some(Trouble::HidesLzw(problem)) => survey.problems.push(problem),
                Some(Trouble::Unsearched(problem)) => survey.unsearched.push(problem),
                None => {}
            }
            names.insert(id, found.names);
            images.extend(found.images);
        }
        let objects: Vec<_> =
            store.streams().filter(|(_, dict)| chain::has_lzw(document, dict)).collect();
        if objects.is_empty() && images.is_empty() {
            return Ok(survey);
        }

        let usage = pages::usage(document, &pages, &name_maps, &names);
        for (id, dict) in objects {
            let (data, fit) = store.stored(id)?;
            let stream = describe(store, id.into(), dict, roles.of(document, id, dict), &usage);
            let quirk = match fit {
                Fit::WrongLength => Some("wrong-length"),
                Fit::MissingLength => Some("missing-length"),
                Fit::Exact | Fit::CutOff => None,
            };
            survey.streams.push(LzwStream { stored_len: data.len() as u64, quirk, ..stream });
        }
        for (place, mut dict, data) in images {
            resolve_colour_space(store, place.id(), &mut dict, &usage);
            let stream = describe(store, place, &dict, (Role::InlineImage, "bin"), &usage);
            let stored_len = data.len() as u64;
            survey.streams.push(LzwStream { stored_len, inline: Some((dict, data)), ..stream });
        }
        survey.streams.sort_by_key(|stream| stream.place);
        Ok(survey)
    }

    pub(crate) fn require_complete(&self) -> Result<(), Error> {
        self.problems.first().map_or(Ok(()), |problem| Err(Error::Unreadable(problem.clone())))
    }
}

fn describe(
    store: &Store<'_>,
    place: Place,
    dict: &Dictionary,
    (role, extension): (Role, &'static str),
    usage: &BTreeMap<ObjectId, Usage<'_>>,
) -> LzwStream {
    let layers = chain::layers(&store.document, dict);
    let remaining = chain::remaining(&layers, &store.options);
    let text = |name: &[u8]| name.escape_ascii().to_string();
    let lzw_layers = layers.iter().filter(|layer| layer.name == LZW);
    let parameters = lzw_layers.clone().next_back().and_then(|layer| layer.parameters);
    LzwStream {
        place,
        role,
        pages: usage.get(&place.id()).map(|usage| usage.pages.clone()).unwrap_or_default(),
        filters: layers.iter().map(|layer| text(layer.name)).collect(),
        predictor: parameters
            .and_then(|dict| store.document.integer(dict, "Predictor"))
            .unwrap_or(1),
        early_change: lzw_layers.map(|layer| layer.early_change(&store.document)).collect(),
        remaining_filter: remaining.map(text),
        stored_len: 0,
        extension: match remaining {
            None => extension,
            Some(b"DCTDecode") => "jpg",
            Some(b"JPXDecode") => "jp2",
            Some(_) => "bin",
        },
        quirk: None,
        inline: None,
    }
}

/// An inline image may name its colour space, or its palette's, in the resources of its holder.
fn resolve_colour_space(
    store: &Store<'_>,
    holder: ObjectId,
    dict: &mut Dictionary,
    usage: &BTreeMap<ObjectId, Usage<'_>>,
) {
    let document = &store.document;
    let own = store.stream(holder).ok().and_then(|stream| document.dict(&stream.dict, "Resources"));
    let resources = own.or_else(|| usage.get(&holder)?.resources);
    let spaces = resources.and_then(|resources| document.dict(resources, "ColorSpace"));
    let name = match dict.get_mut(b"ColorSpace") {
        Ok(Object::Array(items)) => items.get_mut(1),
        other => other.ok(),
    };
    if let (Some(name), Some(spaces)) = (name, spaces)
        && let Ok(space) = name.as_name().and_then(|name| spaces.get(name))
    {
        *name = space.clone();
    }
}
