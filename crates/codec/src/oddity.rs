use core::fmt;
use core::ops::BitOrAssign;

/// A departure from the strict form that the decoder tolerates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Oddity {
    /// The stream does not start with a Clear code.
    NoLeadingClear,
    /// Two Clear codes stand in a row.
    RepeatedClear,
    /// A Clear code stands between the data and the end code.
    ClearBeforeEnd,
    /// The data stops without an end code.
    NoEndCode,
    /// The end code is one bit too narrow, as libtiff wrote it before 4.0.8.
    NarrowEndCode,
    /// More bytes follow the end of the data.
    JunkAfterEnd,
    /// The stream holds more than the expected number of bytes.
    SurplusData,
    /// Codes go on after the table is full.
    FullTable,
    /// A TIFF chunk is in [`Dialect::OLD_TIFF`](crate::Dialect::OLD_TIFF). Whoever picks the
    /// dialect reports this one.
    OldStyle,
    /// The stream ends early, but only within padding. Whoever knows of the padding reports this.
    MissingPadding,
}

impl Oddity {
    const ALL: [Self; 10] = [
        Self::NoLeadingClear,
        Self::RepeatedClear,
        Self::ClearBeforeEnd,
        Self::NoEndCode,
        Self::NarrowEndCode,
        Self::JunkAfterEnd,
        Self::SurplusData,
        Self::FullTable,
        Self::OldStyle,
        Self::MissingPadding,
    ];

    /// A stable name for reports, such as `no-end-code`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoLeadingClear => "no-leading-clear",
            Self::RepeatedClear => "repeated-clear",
            Self::ClearBeforeEnd => "clear-before-end",
            Self::NoEndCode => "no-end-code",
            Self::NarrowEndCode => "narrow-end-code",
            Self::JunkAfterEnd => "junk-after-end",
            Self::SurplusData => "surplus-data",
            Self::FullTable => "full-table",
            Self::OldStyle => "old-style",
            Self::MissingPadding => "missing-padding",
        }
    }
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A set of [`Oddity`] values. `|=` joins two sets.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Oddities(u32);

impl Oddities {
    /// Adds one oddity.
    pub fn insert(&mut self, oddity: Oddity) {
        *self |= oddity.into();
    }

    /// Whether the set holds `oddity`.
    pub const fn contains(self, oddity: Oddity) -> bool {
        self.0 & 1 << oddity as u32 != 0
    }

    /// Whether there was nothing odd.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in a fixed order.
    pub fn iter(self) -> impl Iterator<Item = Oddity> {
        Oddity::ALL.into_iter().filter(move |&oddity| self.contains(oddity))
    }
}

impl From<Oddity> for Oddities {
    fn from(oddity: Oddity) -> Self {
        Self(1 << oddity as u32)
    }
}

impl BitOrAssign for Oddities {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl fmt::Debug for Oddities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
