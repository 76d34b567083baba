//! Decodes every stream of a document, to find damage.

mod stream;

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use lopdf::ObjectId;
use rayon::prelude::*;

use self::stream::Verdict;
use crate::cause::Cause;
use crate::inline::Images;
use crate::memory::{Charge, Purpose};
use crate::store::Store;
use crate::survey::Survey;
use crate::{Error, LzwStream, Place, Problem, chain, picture};

/// What decoding all streams and inline images showed.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Check {
    /// How many were decoded in full. Those without a filter do not count.
    pub sound: u64,
    /// The damaged ones, in order.
    pub damage: BTreeMap<Place, Error>,
    /// For each reason why some could not be decoded, the first of them and their number.
    pub unchecked: Vec<(Problem, u64)>,
    /// Whether more memory would have let one of those be decoded.
    pub lacked_memory: bool,
    /// Stable names for what was unusual but readable.
    pub oddities: BTreeSet<&'static str>,
}

pub(crate) fn check(store: &Store<'_>, survey: &Survey) -> Result<Check, Error> {
    let memory = &store.options.memory;
    let unsearched: BTreeSet<_> = survey.unsearched.iter().map(|problem| problem.place).collect();
    let others = store.streams().filter(|(_, dict)| !chain::has_lzw(&store.document, dict));
    let items = survey.streams.iter().map(Item::Lzw).chain(others.map(|(id, _)| Item::Other(id)));
    let items: Vec<_> = items.collect();
    let judge = |item: &Item<'_>, room| match *item {
        Item::Lzw(stream) => check_lzw(store, stream, room),
        Item::Other(id) => check_object(store, id, survey.images.binary_search(&id).is_ok(), room),
    };
    let share = memory.share();
    let verdicts: Vec<_> = items.par_iter().map(|item| judge(item, share)).collect();

    let mut tally = Tally::new(store);
    for (item, mut verdict) in items.iter().zip(verdicts) {
        if matches!(verdict, Verdict::NeedsMemory) {
            verdict = judge(item, memory.left());
        }
        // The survey has named the content that it could not decode.
        if !(matches!(verdict, Verdict::Unchecked(_)) && unsearched.contains(&item.place())) {
            tally.add(item.place(), verdict)?;
        }
    }
    let holders: Vec<_> = survey.image_holders.iter().collect();
    for inline in memory.map(&holders, |it| *it.1, |it| check_inline(store, *it.0, share)) {
        tally.merge(inline?);
    }
    store.options.check_stopped().map(|()| tally.finish())
}

enum Item<'a> {
    Lzw(&'a LzwStream),
    Other(ObjectId),
}

impl Item<'_> {
    fn place(&self) -> Place {
        match *self {
            Self::Lzw(stream) => stream.place,
            Self::Other(id) => id.into(),
        }
    }
}

fn check_lzw(store: &Store<'_>, stream: &LzwStream, room: u64) -> Verdict {
    let check = || {
        let decoded = picture::decode(store, stream, &mut io::sink())?;
        let oddities = stream.quirk.into_iter().chain(decoded.oddity_names());
        Ok(match stream.remaining_filter {
            Some(_) => stream::check(store, &store.encoded_lzw(stream)?, true, room),
            None => Verdict::Sound(Vec::new()),
        }
        .with(oddities))
    };
    check().unwrap_or_else(Verdict::Damaged)
}

fn check_object(store: &Store<'_>, id: ObjectId, is_image: bool, room: u64) -> Verdict {
    let quirk = store.stored(id).ok().and_then(|(_, fit)| fit.quirk());
    match store.encoded(id) {
        Ok(encoded) => stream::check(store, &encoded, is_image, room).with(quirk),
        Err(error) => Verdict::Unchecked(Cause::NotChecked(error.into_cause())),
    }
}

/// The inline images without LZW. What is wrong with the content itself is known already.
fn check_inline(store: &Store<'_>, holder: ObjectId, room: u64) -> Result<Tally, Error> {
    let (mut tally, (content, outcome)) = (Tally::new(store), store.encoded(holder)?.hold());
    if let Err(Error::Unreadable(problem)) = outcome {
        tally.add(holder.into(), Verdict::Unchecked(Cause::ContentUnsearched(problem.cause)))?;
    }
    let mut images = Images::new(store, holder.into(), &content);
    while let Ok(Some(image)) = images.next() {
        if !image.has_lzw {
            let verdict =
                match store.encoded_as(image.place, &image.dict, content[image.data].into()) {
                    Ok(encoded) => stream::check(store, &encoded, true, room),
                    Err(error) => Verdict::Unchecked(Cause::NotChecked(error.into_cause())),
                };
            tally.add(image.place, verdict)?;
        }
    }
    Ok(tally)
}

/// A [`Check`] in the making.
struct Tally {
    check: Check,
    /// By cause.
    unchecked: BTreeMap<String, (Problem, u64)>,
    charge: Charge,
}

impl Tally {
    fn new(store: &Store<'_>) -> Self {
        let charge = store.options.memory.charge(Purpose::Objects);
        Self { check: Check::default(), unchecked: BTreeMap::new(), charge }
    }

    fn add(&mut self, place: Place, verdict: Verdict) -> Result<(), Error> {
        /// An error or a problem in its map, and its message.
        const FINDING_SIZE: usize = 512;
        let count = self.check.damage.len() + self.unchecked.len();
        match verdict {
            Verdict::Plain => {}
            Verdict::Sound(oddities) => {
                self.check.sound += 1;
                self.check.oddities.extend(oddities);
            }
            Verdict::Damaged(error) => drop(self.check.damage.insert(place, error)),
            Verdict::Unchecked(cause) => self.add_unchecked(Problem::new(place, &cause), 1),
            Verdict::NeedsMemory => {
                self.check.lacked_memory = true;
                self.add_unchecked(Problem::new(place, &Cause::ImageTooLarge), 1);
            }
        }
        self.charge.add((self.check.damage.len() + self.unchecked.len() - count) * FINDING_SIZE)
    }

    fn add_unchecked(&mut self, problem: Problem, count: u64) {
        let place = problem.place;
        let (first, all) = self.unchecked.entry(problem.cause.clone()).or_insert((problem, 0));
        (first.place, *all) = (first.place.min(place), *all + count);
    }

    fn merge(&mut self, other: Self) {
        self.check.sound += other.check.sound;
        self.check.damage.extend(other.check.damage);
        self.check.lacked_memory |= other.check.lacked_memory;
        self.check.oddities.extend(other.check.oddities);
        other.unchecked.into_values().for_each(|(first, count)| self.add_unchecked(first, count));
        self.charge.absorb(other.charge);
    }

    fn finish(mut self) -> Check {
        self.check.unchecked = self.unchecked.into_values().collect();
        self.check.unchecked.sort_by_key(|(first, _)| first.place);
        self.check
    }
}
