//! An image's colour space, as far as a picture format can carry it.

use lopdf::{Document, Object};

use crate::Note;
use crate::lookup::{Lookup, dict_of, entry, name_of};
use crate::store::Store;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Model {
    Grey,
    /// The amount of one ink: grey, but darker as it grows.
    Ink,
    Rgb,
    Cmyk,
    Lab,
}

#[derive(Debug)]
pub(super) struct Space {
    pub model: Model,
    /// The least and the most of each component.
    pub ranges: Vec<[f64; 2]>,
    pub profile: Option<Vec<u8>>,
    /// For Lab, the white point's X, Y and Z.
    pub white: Vec<f64>,
    /// For an indexed image, a byte for each component of each colour.
    pub palette: Option<Vec<u8>>,
}

impl Model {
    /// Whether PNG has no such colours.
    pub(super) fn needs_tiff(self) -> bool {
        matches!(self, Self::Cmyk | Self::Lab)
    }

    pub(super) fn channels(self) -> usize {
        match self {
            Self::Grey | Self::Ink => 1,
            Self::Rgb | Self::Lab => 3,
            Self::Cmyk => 4,
        }
    }
}

impl Space {
    pub(super) fn plain(model: Model) -> Self {
        let mut ranges = vec![[0.0, 1.0]; model.channels()];
        if model == Model::Lab {
            ranges = vec![[0.0, 100.0], [-128.0, 127.0], [-128.0, 127.0]];
        }
        Self { model, ranges, profile: None, white: Vec::new(), palette: None }
    }

    pub(super) fn read(
        store: &Store<'_>,
        space: &Object,
        notes: &mut Vec<Note>,
    ) -> Result<Self, String> {
        let document = &store.document;
        match document.items(space) {
            [family, base, highest, lookup]
                if matches!(name_of(document.resolve(family)), b"Indexed" | b"I") =>
            {
                let mut space = Self::read_base(store, base, notes)?;
                let mut palette = match document.stream_id(lookup) {
                    Some(id) => {
                        store
                            .plain(id)
                            .map_err(|error| format!("its palette is unreadable: {error}"))?
                            .bytes
                    }
                    None if store.hides_strings() => {
                        return Err("its palette needs the password".into());
                    }
                    None => {
                        document.resolve(lookup).as_str().map_err(|_| "it has no palette")?.into()
                    }
                };
                let highest = document.resolve(highest).as_i64().unwrap_or(255).clamp(0, 255);
                palette.resize((highest as usize + 1) * space.model.channels(), 0);
                space.palette = Some(palette);
                Ok(space)
            }
            _ => Self::read_base(store, space, notes),
        }
    }

    fn read_base(store: &Store<'_>, space: &Object, notes: &mut Vec<Note>) -> Result<Self, String> {
        let document = &store.document;
        let item = |index| document.items(space).get(index).unwrap_or(&Object::Null);
        Ok(match name_of(document.resolve(item(0))) {
            b"DeviceGray" | b"G" | b"CalGray" => Self::plain(Model::Grey),
            b"DeviceRGB" | b"RGB" | b"CalRGB" => Self::plain(Model::Rgb),
            b"DeviceCMYK" | b"CMYK" | b"CalCMYK" => Self::plain(Model::Cmyk),
            b"Lab" => {
                let dict = dict_of(document.resolve(item(1)));
                let numbers =
                    |key| dict.map(|dict| document.numbers(dict, key)).unwrap_or_default();
                let range = numbers("Range").try_into().unwrap_or([-100.0, 100.0, -100.0, 100.0]);
                let ranges = vec![[0.0, 100.0], [range[0], range[1]], [range[2], range[3]]];
                Self { ranges, white: numbers("WhitePoint"), ..Self::plain(Model::Lab) }
            }
            b"ICCBased" => Self::read_icc(store, item(1), notes)?,
            b"Separation" | b"DeviceN" => {
                let inks = document.items(item(1)).iter().map(|ink| name_of(document.resolve(ink)));
                match inks.collect::<Vec<_>>()[..] {
                    [b"Cyan", b"Magenta", b"Yellow", b"Black"] => Self::plain(Model::Cmyk),
                    [ink] => {
                        notes.push(Note::InkAsGrey(ink.escape_ascii().to_string()));
                        Self::plain(Model::Ink)
                    }
                    ref inks => return Err(format!("it is made of {} special inks", inks.len())),
                }
            }
            [] => return Err("it has no colour space".into()),
            name => return Err(format!("its colour space {} is unknown", name.escape_ascii())),
        })
    }

    fn read_icc(store: &Store<'_>, stream: &Object, notes: &mut Vec<Note>) -> Result<Self, String> {
        let document = &store.document;
        let dict = dict_of(document.resolve(stream)).ok_or("its ICC profile is missing")?;
        let profile = document.stream_id(stream).and_then(|id| Some(store.plain(id).ok()?.bytes));
        let profile = profile.filter(|profile| profile.get(36..40) == Some(b"acsp"));
        let kind = profile.as_ref().map(|profile| &profile[16..20]);
        let alternate = document.items(entry(dict, "Alternate")).first().map(name_of);
        let (model, fitting_kind) = match document.integer(dict, "N") {
            Some(1) => (Model::Grey, b"GRAY"),
            Some(3) if kind == Some(b"Lab ") || alternate == Some(b"Lab") => (Model::Lab, b"Lab "),
            Some(3) => (Model::Rgb, b"RGB "),
            Some(4) => (Model::Cmyk, b"CMYK"),
            _ => return Err("its ICC profile does not have 1, 3 or 4 components".into()),
        };
        let mut space = Self::plain(model);
        if let (Model::Lab, [_, _, _, _, _, _]) = (model, &document.numbers(dict, "Range")[..]) {
            space.ranges = document.numbers(dict, "Range").as_chunks().0.to_vec();
        }
        if kind == Some(fitting_kind) {
            space.profile = profile;
        } else {
            notes.push(Note::ProfileNotApplied);
        }
        Ok(space)
    }
}

/// The samples in a pixel; 1 if that is not known.
pub(super) fn channels(document: &Document, space: &Object) -> usize {
    let item =
        |index| document.items(space).get(index).map_or(&Object::Null, |it| document.resolve(it));
    match name_of(item(0)) {
        b"DeviceRGB" | b"RGB" | b"CalRGB" | b"Lab" => 3,
        b"DeviceCMYK" | b"CMYK" | b"CalCMYK" => 4,
        b"ICCBased" => dict_of(item(1)).and_then(|dict| document.size(dict, "N")).unwrap_or(1),
        b"DeviceN" => document.items(item(1)).len(),
        _ => 1,
    }
}
