//! Goes through a document once, to find its LZW streams and say what they are.

mod content;
mod describe;
mod name_maps;
mod names;
mod pages;
mod roles;
mod usage;

use std::collections::BTreeMap;

use lopdf::{Dictionary, ObjectId};
use rayon::prelude::*;

pub(crate) use self::content::has_lzw_images;
use self::content::{LzwImages, Outline, Trouble};
use self::describe::{describe, resolve_colour_space};
use self::name_maps::NameMaps;
use self::names::Names;
use self::roles::Roles;
pub(crate) use self::usage::Usage;
use crate::chain;
use crate::memory::{Charge, Purpose};
use crate::store::Store;
use crate::{Error, LzwStream, Place, Problem, Role};

/// The memory of an [`LzwStream`], and of what a caller makes of it, such as a line of a report.
const STREAM_SIZE: usize = 1280;

pub(crate) struct Survey {
    pub page_count: usize,
    pub streams: Vec<LzwStream>,
    /// What is lost, or holds LZW data that cannot be reached.
    pub problems: Vec<Problem>,
    /// Content that shows no LZW image, but could not be searched to its end.
    pub unsearched: Vec<Problem>,
    pub attachments: Vec<ObjectId>,
    /// The streams that hold pixels, in any filter.
    pub images: Vec<ObjectId>,
    /// The content that may hold inline images, and its decoded length.
    pub image_holders: BTreeMap<ObjectId, u64>,
    _charge: Charge,
}

/// What a survey needs only while it is made.
struct Surveyor<'a> {
    store: &'a Store<'a>,
    name_maps: NameMaps,
    roles: Roles,
    /// The names in each stream that may be content.
    names: BTreeMap<ObjectId, Names<'a>>,
    troubles: BTreeMap<ObjectId, Trouble>,
    image_holders: BTreeMap<ObjectId, u64>,
    charge: Charge,
}

type InlineImages = Vec<(Place, Dictionary, Vec<u8>)>;

impl Survey {
    pub(crate) fn new(store: &Store<'_>, lists_pages: bool) -> Result<Self, Error> {
        let mut surveyor = Surveyor::new(store)?;
        let mut charge = store.options.memory.charge(Purpose::Objects);
        let images = surveyor.find_images(&mut charge)?;
        let streams = surveyor.describe_all(images, lists_pages, &mut charge)?;

        let (mut problems, mut unsearched) = (store.layout.lost.clone(), Vec::new());
        for (id, trouble) in std::mem::take(&mut surveyor.troubles) {
            match trouble {
                // An orphan is only guessed to be content, so what is wrong with it proves nothing.
                _ if !surveyor.role(id, &store.stream(id)?.dict).is_content() => {}
                Trouble::HidesLzw(problem) => problems.push(problem),
                Trouble::Unsearched(problem) => unsearched.push(problem),
            }
        }
        Ok(Self {
            page_count: pages::list(&store.document).len(),
            streams,
            problems,
            unsearched,
            attachments: surveyor.with_role(|_, role| role == Role::EmbeddedFile),
            images: surveyor.with_role(|_, role| role.is_image()),
            image_holders: surveyor.image_holders,
            _charge: charge,
        })
    }

    pub(crate) fn require_complete(&self) -> Result<(), Error> {
        self.problems.first().map_or(Ok(()), |problem| Err(Error::Unreadable(problem.clone())))
    }
}

impl<'a> Surveyor<'a> {
    /// Takes a quick look at all that may be content.
    fn new(store: &'a Store<'a>) -> Result<Self, Error> {
        /// A name in a set, and a set in the map.
        const NAME_SIZE: usize = 40;
        let name_maps = NameMaps::new(&store.document);
        let mut surveyor = Self {
            store,
            roles: Roles::new(&store.document, &name_maps),
            name_maps,
            names: BTreeMap::new(),
            troubles: BTreeMap::new(),
            image_holders: BTreeMap::new(),
            charge: store.options.memory.charge(Purpose::Pages),
        };
        let is_orphan = |id, role| role == Role::Other && surveyor.roles.is_orphan(id);
        let contents = surveyor.with_role(|id, role| role.is_content() || is_orphan(id, role));
        let vocabulary = names::vocabulary(&store.document);
        let look = |&id: &ObjectId| {
            let outline = Outline::of(store, id, &vocabulary);
            let mut charge = store.options.memory.charge(Purpose::Pages);
            charge.add((outline.names.len() + 4) * NAME_SIZE).map(|()| (id, outline, charge))
        };
        for (id, outline, charge) in contents.par_iter().map(look).collect::<Result<Vec<_>, _>>()? {
            if names::mention_images(&outline.names) {
                surveyor.image_holders.insert(id, outline.len);
            }
            surveyor.troubles.extend(outline.trouble.map(|trouble| (id, trouble)));
            surveyor.names.insert(id, outline.names);
            surveyor.charge.absorb(charge);
        }
        store.options.check_stopped().map(|()| surveyor)
    }

    fn role(&self, id: ObjectId, dict: &Dictionary) -> Role {
        self.roles.of(&self.store.document, id, dict).0
    }

    fn with_role(&self, is_wanted: impl Fn(ObjectId, Role) -> bool) -> Vec<ObjectId> {
        let streams = self.store.streams().filter(|&(id, dict)| is_wanted(id, self.role(id, dict)));
        streams.map(|(id, _)| id).collect()
    }

    /// Parses the content that mentions LZW.
    fn find_images(&mut self, charge: &mut Charge) -> Result<InlineImages, Error> {
        let (store, mut images) = (self.store, Vec::new());
        let holders = self.image_holders.iter().map(|(&id, &len)| (id, len));
        let holders: Vec<_> =
            holders.filter(|(id, _)| names::mention_lzw(&self.names[id])).collect();
        let find = |&(id, _): &_| store.encoded(id).map(|it| (id, LzwImages::find(store, &it)));
        for found in store.options.memory.map(&holders, |&(_, len)| len, find) {
            let (id, found) = found?;
            self.troubles.remove(&id);
            self.troubles.extend(found.trouble.map(|trouble| (id, trouble)));
            images.extend(found.images);
            charge.absorb(found.charge);
        }
        store.options.check_stopped().map(|()| images)
    }

    fn describe_all(
        &self,
        images: InlineImages,
        lists_pages: bool,
        charge: &mut Charge,
    ) -> Result<Vec<LzwStream>, Error> {
        let (store, document) = (self.store, &*self.store.document);
        let objects: Vec<_> =
            store.streams().filter(|(_, dict)| chain::has_lzw(document, dict)).collect();
        let mut streams = Vec::with_capacity(objects.len() + images.len());
        for (id, dict) in objects {
            let ((data, fit), role) = (store.stored(id)?, self.roles.of(document, id, dict));
            let stream = describe(store, id.into(), dict, role, data.len());
            charge.add(STREAM_SIZE + stream.filters.len() * 2 * size_of::<String>())?;
            streams.push(LzwStream { quirk: fit.quirk(), ..stream });
        }
        if images.is_empty() && (streams.is_empty() || !lists_pages) {
            return Ok(streams);
        }
        let mut usage = Usage::new(store, &self.name_maps, &self.names)?;
        for (place, mut dict, data) in images {
            resolve_colour_space(store, place.id(), &mut dict, &usage, charge)?;
            let stream = describe(store, place, &dict, (Role::InlineImage, "bin"), data.len());
            streams.push(LzwStream { inline: Some((dict, data)), ..stream });
        }
        streams.sort_unstable_by_key(|stream| stream.place);
        let mut for_pages = store.options.memory.charge(Purpose::Pages);
        for stream in streams.iter_mut().filter(|_| lists_pages) {
            stream.pages = usage.pages(stream.place.id())?.into();
            // A caller is likely to copy them.
            for_pages.add(2 * size_of_val(&stream.pages[..]))?;
        }
        charge.absorb(for_pages);
        Ok(streams)
    }
}

impl<'a> Usage<'a> {
    pub(crate) fn of(store: &'a Store<'a>) -> Result<Self, Error> {
        let surveyor = Surveyor::new(store)?;
        Self::new(store, &surveyor.name_maps, &surveyor.names)
    }
}
