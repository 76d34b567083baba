//! Which pages use which streams.
//!
//! What many pages share, such as a form, is gone through once: pages and objects become the nodes
//! of a graph, and a stream's pages are those that lead to it.

use std::collections::{BTreeMap, HashMap};

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::name_maps::{NameMaps, address};
use super::names::Names;
use super::pages;
use crate::Error;
use crate::cause::Cause;
use crate::lookup::{Lookup, dict_of};
use crate::memory::{Charge, Purpose};
use crate::store::Store;

/// How many links are followed for all streams together.
const MAX_STEPS: usize = 500_000_000;

/// From this many names on, it pays to look them up once for all pages.
const MANY_NAMES: usize = 32;

/// A page, by its index, or else an object together with the resources that it inherits.
type Node = u32;

pub(crate) struct Usage<'a> {
    page_count: usize,
    /// For each node, those that refer to it.
    users: Vec<Vec<Node>>,
    streams: HashMap<ObjectId, StreamNodes<'a>>,
    /// For each node, the number of the last search that came by.
    visits: Vec<usize>,
    searches: usize,
    steps: usize,
    /// Where the last search began, and its pages. The images of one form all get the same.
    last: (Vec<Node>, Vec<u32>),
    charge: Charge,
}

#[derive(Default)]
struct StreamNodes<'a> {
    nodes: Vec<Node>,
    /// For content, the resources with which it is first drawn.
    resources: Option<&'a Dictionary>,
}

impl<'a> Usage<'a> {
    /// Pages often share one resource dictionary, so only the resources that content names count.
    pub(super) fn new(
        store: &'a Store<'a>,
        name_maps: &NameMaps,
        names: &BTreeMap<ObjectId, Names<'a>>,
    ) -> Result<Self, Error> {
        let (document, pages) = (&*store.document, pages::list(&store.document));
        let mut usage = Self {
            page_count: pages.len(),
            users: vec![Vec::new(); pages.len()],
            streams: HashMap::new(),
            visits: Vec::new(),
            searches: 0,
            steps: 0,
            last: Default::default(),
            charge: store.options.memory.charge(Purpose::Pages),
        };
        let (mut nodes, mut pending) = (HashMap::new(), Vec::new());
        let inherits = |id: Option<ObjectId>, object: &Object| {
            id.is_some_and(|id| names.contains_key(&id)) || !is_self_contained(document, object)
        };
        // Pages with resources of their own may still share one category, such as `/XObject`. What
        // a stream names in that gets one node, apart from what inherits the resources.
        let mut shared = HashMap::new();
        for (node, page) in (0..).zip(&pages) {
            store.options.check_stopped()?;
            pending.extend(onward(page.dict).map(|value| (node, value, page.resources)));
            while let Some((mut user, object, inherited)) = pending.pop() {
                let Ok((id, object)) = document.dereference(object) else { continue };
                let is_map = dict_of(object).is_some_and(|dict| name_maps.contains(dict));
                let dict = dict_of(object).filter(|dict| !is_map && !is_elsewhere(dict));
                if dict.is_none() && !is_map && object.as_array().is_err() {
                    continue;
                }
                let named = id.and_then(|id| Some((id, names.get(&id)?)));
                let own = dict.and_then(|dict| document.dict(dict, "Resources"));
                let resources = own.or(inherited.filter(|_| inherits(id, object)));
                if let Some(id) = id {
                    let next = usage.users.len() as Node;
                    let node = *nodes.entry((id, resources.map(address))).or_insert(next);
                    usage.link(user, node)?;
                    if node != next {
                        continue;
                    } else if matches!(object, Object::Stream(_)) {
                        let stream = usage.streams.entry(id).or_default();
                        stream.nodes.push(node);
                        stream.resources = stream.resources.or(resources);
                    }
                    user = node;
                }
                let mut follow = |value| pending.push((user, value, resources));
                match (object, dict) {
                    (Object::Array(items), _) => items.iter().for_each(&mut follow),
                    (_, Some(dict)) => onward(dict).for_each(&mut follow),
                    _ => dict_of(object).into_iter().flatten().for_each(|it| follow(it.1)),
                }
                let Some((id, names)) = named else { continue };
                for category in resources.into_iter().flat_map(|all| categories(document, all)) {
                    let values = named_in(category, names);
                    if names.len() < MANY_NAMES {
                        pending.extend(values.map(|value| (user, value, resources)));
                        continue;
                    }
                    let (node, heirs) =
                        shared.entry((id, address(category))).or_insert_with(|| {
                            let node = usage.users.len() as Node;
                            let (heirs, others): (Vec<_>, Vec<_>) = values.partition(|value| {
                                document.dereference(value).is_ok_and(|(id, it)| inherits(id, it))
                            });
                            pending.extend(others.into_iter().map(|value| (node, value, None)));
                            (node, heirs)
                        });
                    usage.link(user, *node)?;
                    pending.extend(heirs.iter().map(|&value| (user, value, resources)));
                }
            }
        }
        usage.visits = vec![0; usage.users.len()];
        Ok(usage)
    }

    pub(super) fn resources(&self, stream: ObjectId) -> Option<&'a Dictionary> {
        self.streams.get(&stream)?.resources
    }

    /// The pages that use a stream, counted from 1, in order.
    pub(crate) fn pages(&mut self, stream: ObjectId) -> Result<&[u32], Error> {
        let nodes = self.streams.get(&stream).into_iter().flat_map(|stream| &stream.nodes);
        let mut pending: Vec<_> = nodes.flat_map(|&it| &self.users[it as usize]).copied().collect();
        if pending != self.last.0 {
            self.last = (pending.clone(), Vec::new());
            self.searches += 1;
            while let Some(node) = pending.pop() {
                self.steps += 1;
                let index = node as usize;
                if std::mem::replace(&mut self.visits[index], self.searches) != self.searches {
                    self.last.1.extend((index < self.page_count).then_some(node + 1));
                    pending.extend(&self.users[index]);
                }
            }
            self.last.1.sort_unstable();
        }
        if self.steps > MAX_STEPS {
            return Err(Error::unreadable(stream, &Cause::TooManyLinks));
        }
        Ok(&self.last.1)
    }

    /// `node` may be the next new one.
    fn link(&mut self, user: Node, node: Node) -> Result<(), Error> {
        /// A node in all the maps, and a link in a vector that may be half empty.
        const NODE_SIZE: usize = 256;
        const LINK_SIZE: usize = 2 * size_of::<Node>();
        if node as usize == self.users.len() {
            self.charge.add(NODE_SIZE)?;
            self.users.push(Vec::new());
        }
        self.users[node as usize].push(user);
        self.charge.add(LINK_SIZE)
    }
}

/// Whether an object that is no content has no use for the resources of what refers to it.
fn is_self_contained(document: &Document, object: &Object) -> bool {
    match object {
        Object::Dictionary(it) => it.has_type(b"Font") && document.name(it, "Subtype") != b"Type3",
        object => matches!(object, Object::Stream(_)),
    }
}

/// The values that belong to a dictionary's owner, as opposed to links and resources.
fn onward(dict: &Dictionary) -> impl Iterator<Item = &Object> {
    let is_link = |key: &[u8]| {
        matches!(
            key,
            b"Resources"
                | b"Parent"
                | b"P"
                | b"B"
                | b"Dest"
                | b"Kids"
                | b"Fields"
                | b"Widths"
                | b"W"
        )
    };
    dict.iter().filter(move |(key, _)| !is_link(key)).map(|(_, value)| value)
}

fn is_elsewhere(dict: &Dictionary) -> bool {
    matches!(dict.get_type(), Ok(b"Page" | b"Pages" | b"Catalog" | b"StructElem"))
}

fn categories<'a>(
    document: &'a Document,
    resources: &'a Dictionary,
) -> impl Iterator<Item = &'a Dictionary> {
    resources.iter().filter_map(|(_, value)| dict_of(document.resolve(value)))
}

fn named_in<'a>(category: &'a Dictionary, names: &Names<'a>) -> impl Iterator<Item = &'a Object> {
    const IMPLIED: [&[u8]; 3] = [b"DefaultGray", b"DefaultRGB", b"DefaultCMYK"];
    names.iter().chain(&IMPLIED).filter_map(|name| category.as_hashmap().get(*name))
}
