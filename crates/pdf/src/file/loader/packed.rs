//! Reads the objects inside an object stream.

use std::collections::BTreeSet;

use lopdf::ObjectId;

use super::{Loader, OBJECT_SIZE, Packing};
use crate::cause::Cause;
use crate::decode::Plain;
use crate::file::section::{Listed, ROW_SIZE};
use crate::layout::Location;
use crate::lookup::Lookup;
use crate::memory::size_of_value;
use crate::store::Store;
use crate::syntax::Lexer;
use crate::{Error, Problem};

impl Loader<'_, '_> {
    pub(super) fn unpack(&mut self, container: ObjectId) -> Result<(), Error> {
        let Some(start) = self.store.layout.extent(container.0).map(|at| at.data.start) else {
            return Ok(());
        };
        let (mut plain, outcome) = match self.store.encoded(container) {
            Ok(encoded) => encoded.hold(),
            Err(error) => (Plain::new(&self.store.options), Err(error)),
        };
        self.store.options.check_stopped()?;
        let damage = outcome.err();
        let (dict, document) = (&self.store.stream(container)?.dict, &self.store.document);
        let [count, first] = ["N", "First"].map(|key| document.size(dict, key).unwrap_or(0));
        // An entry of the list has at least four bytes.
        plain.charge.add(count.min(first.min(plain.len()) / 4 + 1) * ROW_SIZE)?;
        let members = (plain.len() <= self.allowance).then(|| members(&plain, count, first));
        // Members may share their text.
        let parsed: u64 = members.iter().flatten().map(|(_, text)| text.len() as u64).sum();
        let cost = plain.len().max(parsed.try_into().unwrap_or(usize::MAX));
        let Some((members, left)) = members.zip(self.allowance.checked_sub(cost)) else {
            return Err(Error::unreadable(container, &Cause::ObjectStreamsTooLong));
        };
        self.allowance = left;
        let lost_before = self.store.layout.lost.len();
        let is_whole = members.len() == count;
        for (index, (number, text)) in members.into_iter().enumerate() {
            let is_current = match (self.packing, self.index.entries.get(&number)) {
                (Packing::Listed, listed) => listed == Some(&Listed::Packed(container.0)),
                (Packing::Latest, Some(&Listed::At(at))) => at < start && number != container.0,
                (Packing::Latest, _) => true,
            };
            if self.store.layout.locations.contains_key(&number) {
                self.replaced.insert(number);
            }
            if is_current {
                self.add_member(number, text, Location::Packed { container: container.0, index })?;
            }
        }
        let lost = &mut self.store.layout.lost;
        if lost.len() > lost_before
            || !is_whole && (damage.is_some() || self.packing == Packing::Latest)
        {
            let cause = damage.map(Error::into_cause);
            let cause = cause.map_or(Cause::DamagedObjectList, Cause::DamagedObjectStream);
            lost.push(Problem::new(container, &cause));
        }
        Ok(())
    }

    fn add_member(&mut self, number: u32, text: &[u8], location: Location) -> Result<(), Error> {
        let Store { layout, document, options, charge, .. } = &mut self.store;
        let (document, value) = (document.to_mut(), Lexer::new(text, 0).value(&options.memory));
        charge.add(OBJECT_SIZE + value.as_ref().map_or(0, size_of_value))?;
        let Some(value) = value else {
            layout.lost.push(Problem::new((number, 0), &Cause::Unparsable));
            return Ok(());
        };
        if let Some(Location::Loose { generation, .. }) = layout.locations.insert(number, location)
        {
            document.objects.remove(&(number, generation));
        }
        document.objects.insert((number, 0), value);
        Ok(())
    }
}

/// The number and the text of each object in an object stream.
fn members(plain: &[u8], count: usize, first: usize) -> Vec<(u32, &[u8])> {
    let (list, body) = plain.split_at(first.min(plain.len()));
    let mut lexer = Lexer::new(list, 0);
    let pair = |_| Some((lexer.unsigned::<u32>()?, lexer.unsigned::<usize>()?.min(body.len())));
    let pairs: Vec<_> = (0..count).map_while(pair).collect();
    let starts: BTreeSet<_> = pairs.iter().map(|&(_, start)| start).collect();
    let end = |start| starts.range(start + 1..).next().copied().unwrap_or(body.len());
    pairs.into_iter().map(|(number, start)| (number, &body[start..end(start)])).collect()
}
