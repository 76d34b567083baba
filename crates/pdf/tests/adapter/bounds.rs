//! Small files that stand for huge structures.

use lzwkit_pdf::{Error, Options, Pdf};

use crate::support::*;

const MIB: u64 = 1 << 20;

fn within(file: &[u8], memory: u64) -> Result<Pdf<'_>, Error> {
    let mut options = Options::default();
    options.max_memory = Some(memory);
    Pdf::open_with(file, &options)
}

fn with_content(content: &[u8]) -> Vec<u8> {
    Sketch::new().stream(4, "/Filter /FlateDecode", &flate(content)).bytes()
}

fn with_member(text: &str) -> Vec<u8> {
    let data = flate(format!("6 0 {text}").as_bytes());
    let entries = "/Type /ObjStm /N 1 /First 4 /Filter /FlateDecode";
    unchained(&Sketch::new().stream(5, entries, &data).bytes())
}

/// Pages 100 and up, which all draw form 5, which draws images 10,000 and up.
fn pages_with_one_form(count: u32) -> Sketch {
    let each = |text: &dyn Fn(u32) -> String| (0..count).map(text).collect::<String>();
    let images = each(&|n| format!("/I{n} {} 0 R", 10_000 + n));
    let form = format!("/Subtype /Form /Resources << /XObject << {images} >> >>");
    let tree = format!("<< /Type /Pages /Kids [{}] >>", each(&|n| format!("{} 0 R ", 100 + n)));
    let sketch = Sketch::new().object(2, tree).stream(4, "", b"/F Do");
    let sketch = sketch.stream(5, &form, each(&|n| format!("/I{n} Do ")).as_bytes());
    let page = "<< /Type /Page /Contents 4 0 R /Resources << /XObject << /F 5 0 R >> >> >>";
    (0..count).fold(sketch, |sketch, n| {
        sketch.object(100 + n, page).lzw(10_000 + n, "/Subtype /Image /Width 1 /Height 1", b"x")
    })
}

#[test]
fn what_would_pass_the_limit_fails_and_is_named() {
    let numbers = format!("[{}]", "1 ".repeat(100_000));
    let mut in_trailer = Sketch::new();
    in_trailer.trailer += &format!(" /X {numbers}");
    let attached = sized("/Filter /FlateDecode", &flate(&with_member(&numbers)));
    let cases = [
        (with_content(&[inline_pixel(), vec![b' ']].concat().repeat(5000)), "its inline images"),
        (with_content(&[inline_pixel(), vec![b' '; 5 << 20]].concat()), "its decoded data"),
        (with_content(format!("BI /F /LZW /D {numbers} ID x EI").as_bytes()), "its objects"),
        (with_member(&numbers), "its objects"),
        (with_member(&format!("[{}]", "<< /a /b >>".repeat(20_000))), "its objects"),
        (Sketch::new().object(5, &numbers).bytes(), "its objects"),
        (in_trailer.bytes(), "its objects"),
        (Sketch::new().attach(attached).bytes(), "its objects"),
        (pages_with_one_form(600).bytes(), "the lists of what its pages use"),
    ];
    for (index, (file, what)) in cases.into_iter().enumerate() {
        let error = within(&file, 4 * MIB).expect_err(&format!("case {index}"));
        assert_eq!(error.to_string(), format!("{what} would pass the limit of 4 MiB of memory"));
        assert_eq!(error.code(), "too-large");
    }
}

#[test]
fn images_without_lzw_take_no_memory() {
    let plain = b" BI /W 1 /H 1 /BPC 8 /CS /G ID x EI".repeat(20_000);
    let file = with_content(&[inline_pixel(), plain].concat());
    let pdf = within(&file, 4 * MIB).unwrap();
    assert_eq!(pdf.count_other_images(&|_| true, None).unwrap(), 20_000);
    rewritten(&pdf);
}

#[test]
fn a_shared_form_gives_each_of_its_images_every_page() {
    let file = pages_with_one_form(1000).bytes();
    let (pdf, all) = (Pdf::open(&file).unwrap(), Vec::from_iter(1..=1000));
    assert_eq!(pdf.lzw_streams().iter().filter(|image| image.pages == all).count(), 1000);
}

#[test]
fn a_result_is_compared_in_less_memory_if_the_original_is_closed() {
    let annotation = |n| format!("<< /Rect [{}{n}] >>", "0 ".repeat(50));
    let sketch = (5..500).fold(Sketch::new(), |sketch, n| sketch.object(n, annotation(n)));
    let file = sketch.bytes();
    let result = rewritten(&Pdf::open(&file).unwrap());
    let open = || within(&file, 5 * MIB).unwrap();
    assert_eq!(open().verify_flate(&result).unwrap_err().code(), "too-large");
    open().verify_flate_and_close(&result).unwrap();

    let error = open().verify_flate_and_close(&replace(&result, " 77]", " 78]")).unwrap_err();
    assert_eq!(error.to_string(), "the result differs from the original: object 77 0 has changed");
}

#[test]
fn pages_that_share_only_a_category_of_resources_share_its_links() {
    let names: String = (0..400).map(|n| format!("/I{n} {} 0 R", 10_000 + n)).collect();
    let content: String = (0..400).map(|n| format!("/I{n} Do ")).collect();
    let page = "<< /Type /Page /Contents 4 0 R /Resources << /XObject 6 0 R >> >>";
    let sketch = pages_with_one_form(400).stream(4, "", content.as_bytes());
    let sketch = (101..500).fold(sketch, |sketch, number| sketch.object(number, page));
    let file = sketch.object(6, format!("<< {names} >>")).bytes();
    // A link from each page to each image would take over a mebibyte more.
    let (pdf, all_but_first) = (within(&file, 4 * MIB).unwrap(), Vec::from_iter(2..=400));
    assert_eq!(pdf.lzw_streams().iter().filter(|it| it.pages == all_but_first).count(), 400);
}
