//! Files whose private tags, values, records and directories point at one another at random.

use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::model::{EXIF, Entry, Form, GPS, LONG, LONG8, SHORT, noise, size_of_type};

#[derive(Clone, Debug)]
pub(crate) struct Web {
    form: Form,
    nodes: Vec<Node>,
    /// Decides the order of the parts in the file, and the padding between them.
    scatter: u64,
}

/// A file, and the bytes in it that a program would reach from the tags.
pub(crate) struct Spun {
    pub(crate) file: Vec<u8>,
    pub(crate) reached: Vec<Range<usize>>,
}

pub(crate) const IFD: u16 = 13;

#[derive(Clone, Debug)]
struct Node {
    nature: Nature,
    /// Which of [`OWNERS`] has the entry, for those that have one.
    owner: usize,
    links: Vec<Link>,
    filler: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Nature {
    /// Private entries that hold integers.
    Integers,
    /// A private entry with an opaque value.
    Value,
    /// The value of a standard tag, which points to nothing.
    Text,
    /// Bytes that no tag describes.
    Record,
    /// A directory that no tag describes.
    LooseDirectory,
    /// A directory behind an entry of type IFD.
    TypedDirectory,
}

#[derive(Clone, Debug)]
struct Link {
    target: Index,
    /// Where in the target, if that is no directory and the link is not to its start.
    inside: Option<Index>,
    kind: u16,
}

pub(crate) fn web() -> impl Strategy<Value = Web> {
    use Nature::*;
    let link = (any::<Index>(), any::<Option<Index>>(), select(&[SHORT, LONG, 7, 8, 9, LONG8]))
        .prop_map(|(target, inside, kind)| Link { target, inside, kind });
    let filler = prop_oneof![
        vec(any::<u8>(), 9..400),
        vec(Just(0), 9..400),
        vec(b' '..b'z', 9..400),
        vec(prop_oneof![3 => Just(0), 1 => any::<u8>()], 9..100),
    ];
    let nature = select(&[Integers, Value, Text, Record, Record, LooseDirectory, TypedDirectory]);
    let node = (nature, 0..OWNERS, vec(link, 0..3), filler)
        .prop_map(|(nature, owner, links, filler)| Node { nature, owner, links, filler });
    let form = any::<[bool; 2]>().prop_map(|[big_endian, bigtiff]| Form { big_endian, bigtiff });
    (form, vec(node, 2..12), any::<u64>()).prop_map(|(form, nodes, scatter)| Web {
        form,
        nodes,
        scatter,
    })
}

/// Two pages, EXIF and GPS.
const OWNERS: usize = 4;
const SIDE: usize = 64;
/// The parts of a file are its nodes, a value for each node, the owners, and two strips.
const PARTS_A_NODE: usize = 2;

impl Web {
    pub(crate) fn spin(&self) -> Spun {
        // No length depends on an offset, so a first pass tells where the parts can go.
        let count = PARTS_A_NODE * self.nodes.len() + OWNERS + 2;
        let draft = Spinner { web: self, places: vec![0..1; count] }.parts();
        let mut dice = noise(self.scatter).map(usize::from);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|_| dice.next());
        let (mut places, mut end) = (vec![0..0; count], 2 * self.form.offset_len());
        for (part, die) in order.into_iter().zip(dice) {
            let start = end + die % 3;
            end = start + draft[part].len();
            places[part] = start..end;
        }

        let spinner = Spinner { web: self, places };
        let mut file = self.form.header(spinner.owner(0));
        file.resize(end, 0);
        for (part, place) in spinner.parts().iter().zip(&spinner.places) {
            file[place.clone()].copy_from_slice(part);
        }
        Spun { file, reached: spinner.reached() }
    }
}

struct Spinner<'a> {
    web: &'a Web,
    places: Vec<Range<usize>>,
}

impl Spinner<'_> {
    fn parts(&self) -> Vec<Vec<u8>> {
        let nodes = &self.web.nodes;
        let bodies = nodes.iter().enumerate().map(|(index, node)| match node.nature {
            Nature::Integers | Nature::Text => node.filler.clone(),
            Nature::Value | Nature::Record => self.opaque(node),
            Nature::LooseDirectory | Nature::TypedDirectory => {
                let mut entries = self.integers(node, 1);
                entries.extend([10, 11].map(|tag| self.inline(tag, SHORT, 1)));
                entries.push(self.outside(12, 7, nodes.len() + index));
                self.directory(entries, 0)
            }
        });
        let values =
            nodes.iter().map(|node| if is_directory(node) { node.filler.clone() } else { vec![] });
        let owners = (0..OWNERS).map(|owner| {
            self.directory(self.entries_of(owner), if owner == 0 { self.owner(1) } else { 0 })
        });
        let strips =
            [1, 2].map(|page| (0..SIDE * SIDE).map(|at| (at / 300 + page) as u8).collect());
        bodies.chain(values).chain(owners).chain(strips).collect()
    }

    fn entries_of(&self, owner: usize) -> Vec<Vec<u8>> {
        let mut entries = match owner {
            0 | 1 => {
                let strip = self.places[self.places.len() - 2 + owner].start;
                let numbers = [SIDE, SIDE, 8, strip, 1, SIDE, SIDE * SIDE, 1];
                let tags = [256, 257, 258, 273, 277, 278, 279, 284].into_iter().zip(numbers);
                let pointer = ([EXIF, GPS][owner], self.owner(2 + owner));
                tags.chain([pointer]).map(|(tag, number)| self.inline(tag, LONG, number)).collect()
            }
            _ => vec![self.inline([36864, 0][owner - 2], SHORT, 2)],
        };
        for (index, node) in self.web.nodes.iter().enumerate().filter(|it| it.1.owner == owner) {
            let tag = [2000, 33_000, 65_000][index % 3] + 10 * index as u16;
            match node.nature {
                Nature::Integers => entries.extend(self.integers(node, tag)),
                Nature::Value => {
                    entries.push(self.outside(tag, [1, 2, 7][node.filler.len() % 3], index));
                }
                Nature::Text => entries.push(self.outside(270, 2, index)),
                Nature::TypedDirectory => {
                    entries.push(self.inline(tag, IFD, self.places[index].start));
                }
                Nature::Record | Nature::LooseDirectory => {}
            }
        }
        entries
    }

    /// The filler, with each link at an offset of any alignment.
    fn opaque(&self, node: &Node) -> Vec<u8> {
        let (form, mut bytes) = (self.web.form, node.filler.clone());
        let step = bytes.len() / node.links.len().max(1);
        for (number, link) in node.links.iter().enumerate().rev() {
            let at = (number + 1) * step - usize::from(link.kind % 4);
            bytes.splice(at..at, form.bytes(self.target(link).1.start as u64, form.offset_len()));
        }
        bytes
    }

    fn integers(&self, node: &Node, first_tag: u16) -> Vec<Vec<u8>> {
        let entry = |(link, tag): (&Link, u16)| {
            let kind = if link.kind == LONG8 && !self.web.form.bigtiff { LONG } else { link.kind };
            self.inline(tag, kind, self.target(link).1.start)
        };
        node.links.iter().zip(first_tag..).map(entry).collect()
    }

    fn inline(&self, tag: u16, kind: u16, number: usize) -> Vec<u8> {
        let (form, size) = (self.web.form, size_of_type(kind));
        let bytes = form.bytes(number as u64, if size == 1 { 4 } else { size });
        form.entry_bytes(&Entry { tag, kind, bytes }, 0)
    }

    fn outside(&self, tag: u16, kind: u16, part: usize) -> Vec<u8> {
        let place = &self.places[part];
        let bytes = vec![0; place.len().max(9)];
        self.web.form.entry_bytes(&Entry { tag, kind, bytes }, place.start)
    }

    fn directory(&self, mut entries: Vec<Vec<u8>>, next: usize) -> Vec<u8> {
        let form = self.web.form;
        entries.sort_by_key(|entry| form.number(&entry[..2]));
        entries.insert(0, form.bytes(entries.len() as u64, form.count_len()));
        entries.push(form.bytes(next as u64, form.offset_len()));
        entries.concat()
    }

    fn owner(&self, owner: usize) -> usize {
        self.places[PARTS_A_NODE * self.web.nodes.len() + owner].start
    }

    /// The node that a link leads to, and its bytes from there on.
    fn target(&self, link: &Link) -> (usize, Range<usize>) {
        let index = link.target.index(self.web.nodes.len());
        let place = &self.places[index];
        let inside = link.inside.filter(|_| !is_directory(&self.web.nodes[index]));
        (index, place.start + inside.map_or(0, |inside| inside.index(place.len()))..place.end)
    }

    fn reached(&self) -> Vec<Range<usize>> {
        use Nature::*;
        let nodes = &self.web.nodes;
        let is_root =
            |&index: &usize| matches!(nodes[index].nature, Integers | Value | TypedDirectory);
        let mut pending: Vec<usize> = (0..nodes.len()).filter(is_root).collect();
        let (mut reached, mut is_seen) = (Vec::new(), vec![false; nodes.len()]);
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut is_seen[index], true) || nodes[index].nature == Text {
                continue;
            }
            for (target, range) in nodes[index].links.iter().map(|link| self.target(link)) {
                let value =
                    is_directory(&nodes[target]).then(|| self.places[nodes.len() + target].clone());
                reached.extend(value.into_iter().chain([range]));
                pending.push(target);
            }
        }
        reached
    }
}

fn is_directory(node: &Node) -> bool {
    matches!(node.nature, Nature::LooseDirectory | Nature::TypedDirectory)
}
