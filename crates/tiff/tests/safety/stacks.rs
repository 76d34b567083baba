//! The pages of a stack stay alike, since readers take the first page's tags for all of them.

use std::io::Cursor;

use lzwkit_tiff::{Effort, Image, Layout, Settings, Tiff};

use crate::assemble::*;

fn stack(mut file: File, pages: &[Vec<Entry>]) -> File {
    let next = pages[1..].iter().rfold(0, |next, page| file.directory(page, next));
    file.first_page(&pages[0], next);
    file
}

fn of_each_page<T>(file: &File, effort: Effort, property: fn(&Image) -> T) -> Vec<T> {
    let (tiff, mut output) = (Tiff::open(&file.0).unwrap(), Cursor::new(Vec::new()));
    let mut settings = Settings::default();
    settings.effort = effort;
    tiff.rewrite(&settings, &mut output).unwrap().verify(output.get_ref()).unwrap();
    Tiff::open(output.get_ref()).unwrap().images().iter().map(property).collect()
}

#[test]
fn pages_that_would_each_choose_another_predictor_get_one() {
    let random = |at: u32| at.wrapping_mul(at).wrapping_mul(0x9e37_79b9) >> 30;
    let specks: Vec<u8> =
        (0..SIDE * SIDE).map(|at| [0, 37, 101, 250][random(at) as usize]).collect();
    let slopes: Vec<u8> = (0..SIDE * SIDE).map(|at| (at * 3 + at / SIDE * 7) as u8).collect();
    let predictors = |planes: &[&[u8]], effort| {
        let mut file = File::new();
        let pages: Vec<_> = planes.iter().map(|plane| file.strip(1, plane)).collect();
        of_each_page(&stack(file, &pages), effort, Image::predictor)
    };
    for effort in [Effort::Fast, Effort::Normal, Effort::Max] {
        assert_eq!([predictors(&[&specks], effort), predictors(&[&slopes], effort)], [[1], [2]]);
        let together = predictors(&[&specks, &slopes, &specks], effort);
        assert_eq!(together, [together[0]; 3]);
    }
}

#[test]
fn a_page_whose_strips_cannot_be_joined_keeps_the_others_from_it() {
    let (mut file, entries) = File::with_pixels();
    let (half, rows) = (SIDE * SIDE / 2, SIDE / 2);
    let [full, sparse] = [[8 + half, half], [0, 0]].map(|[offset, count]| {
        let tables = [file.longs(273, &[8, offset]), file.longs(279, &[half, count])];
        with(&with(&entries, &tables), &[(278, LONG, 1, rows)])
    });
    let layouts = of_each_page(&stack(file, &[full, sparse]), Effort::Normal, Image::layout);
    assert_eq!(layouts, [Layout::Strips { rows: rows.into() }; 2]);
}
