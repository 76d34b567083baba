//! A small ICC profile, so that the corpus embeds nobody else's.

/// A version 2 display profile with the primaries of sRGB and a gamma of 2.2.
pub(super) fn profile() -> Vec<u8> {
    let name = b"Corpus RGB\0";
    let description = [b"desc\0\0\0\0", &word(name.len())[..], name, &[0; 78]].concat();
    let gamma = b"curv\0\0\0\0\0\0\0\x01\x02\x33".to_vec();
    let white = xyz([0.9642, 1.0, 0.8249]);
    let tags = [
        (b"desc", description),
        (b"cprt", b"text\0\0\0\0No copyright\0".to_vec()),
        (b"wtpt", white.clone()),
        (b"rXYZ", xyz([0.4361, 0.2225, 0.0139])),
        (b"gXYZ", xyz([0.3851, 0.7169, 0.0971])),
        (b"bXYZ", xyz([0.1431, 0.0606, 0.7141])),
        (b"rTRC", gamma.clone()),
        (b"gTRC", gamma.clone()),
        (b"bTRC", gamma),
    ];

    let mut profile = vec![0; HEADER];
    profile[8..40].copy_from_slice(b"\x02\x10\0\0mntrRGB XYZ \x07\xd0\0\x01\0\x01\0\0\0\0\0\0acsp");
    profile[68..80].copy_from_slice(&white[8..]);
    profile.extend(word(tags.len()));
    let values_start = profile.len() + 12 * tags.len();
    let mut values = Vec::new();
    for (signature, value) in tags {
        profile.extend([*signature, word(values_start + values.len()), word(value.len())].concat());
        values.extend(value);
        values.resize(values.len().next_multiple_of(4), 0);
    }
    profile.extend(values);
    let size = word(profile.len());
    profile[..4].copy_from_slice(&size);
    profile
}

const HEADER: usize = 128;

fn word(number: usize) -> [u8; 4] {
    (number as u32).to_be_bytes()
}

fn xyz(colour: [f64; 3]) -> Vec<u8> {
    let fixed_point = colour.map(|part| word((part * 65536.0).round() as usize));
    [b"XYZ \0\0\0\0", fixed_point.as_flattened()].concat()
}
