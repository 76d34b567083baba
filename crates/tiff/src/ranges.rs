use std::ops::Range;

/// A set of file offsets, as sorted ranges that do not touch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranges(Vec<Range<u64>>);

impl Ranges {
    pub(crate) fn iter(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().cloned()
    }

    pub(crate) fn len(&self) -> u64 {
        self.iter().map(|range| range.end - range.start).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn end(&self) -> u64 {
        self.0.last().map_or(0, |last| last.end)
    }

    pub(crate) fn first_overlap(&self, range: &Range<u64>) -> Option<Range<u64>> {
        let first = self.0.get(self.0.partition_point(|own| own.end <= range.start))?;
        (first.start < range.end).then(|| first.clone())
    }

    pub(crate) fn around(&self, offset: u64) -> Option<Range<u64>> {
        self.first_overlap(&(offset..offset.saturating_add(1)))
    }

    pub(crate) fn covers(&self, range: &Range<u64>) -> bool {
        self.around(range.start).is_some_and(|own| range.end <= own.end)
    }

    pub(crate) fn within(&self, whole: &Range<u64>) -> Self {
        self.iter().map(|range| range.start.max(whole.start)..range.end.min(whole.end)).collect()
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        self.iter().flat_map(|range| other.complement(range).0).collect()
    }

    /// What the set leaves of `whole`.
    pub(crate) fn complement(&self, whole: Range<u64>) -> Self {
        let from = &self.0[self.0.partition_point(|own| own.end <= whole.start)..];
        let within = &from[..from.partition_point(|own| own.start < whole.end)];
        let starts = std::iter::once(whole.start).chain(within.iter().map(|range| range.end));
        let ends = within.iter().map(|range| range.start).chain([whole.end]);
        starts.zip(ends).map(|(start, end)| start.max(whole.start)..end.min(whole.end)).collect()
    }
}

impl FromIterator<Range<u64>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(ranges: I) -> Self {
        let join = |next: &mut Range<u64>, last: &mut Range<u64>| {
            let touches = (last.start..=last.end).contains(&next.start);
            if touches {
                last.end = last.end.max(next.end);
            }
            touches
        };
        // Joining on the way keeps a million strips in a row from taking any memory.
        let mut set: Vec<Range<u64>> = Vec::new();
        for mut range in ranges.into_iter().filter(|range| !range.is_empty()) {
            if !set.last_mut().is_some_and(|last| join(&mut range, last)) {
                set.push(range);
            }
        }
        set.sort_unstable_by_key(|range| range.start);
        set.dedup_by(join);
        Self(set)
    }
}
