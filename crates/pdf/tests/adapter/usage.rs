use lzwkit_pdf::Pdf;

use crate::support::*;

fn describe(sketch: &Sketch) -> Vec<String> {
    let file = sketch.bytes();
    let pdf = Pdf::open(&file).unwrap();
    let streams = pdf.lzw_streams().iter();
    streams
        .map(|it| format!("{} {} {} {:?}", it.place.object, it.role.name(), it.extension, it.pages))
        .collect()
}

#[test]
fn a_page_uses_only_the_shared_resources_that_it_names() {
    let sketch = Sketch::new()
        .object(2, "<< /Type /Pages /Kids [3 0 R 5 0 R] /Resources << /XObject << /A 7 0 R /B 8 0 R /C 9 0 R /D 10 0 R >> >> >>")
        .page("/Annots [<< /Dest [5 0 R /Fit] /A << /D [5 0 R /Fit] >> >>]")
        .lzw(4, "", b"/A Do /C Do")
        .object(5, "<< /Type /Page /Parent 2 0 R /Contents 6 0 R >>")
        .lzw(6, "", b"/B Do")
        .lzw(7, "/Subtype /Image", b"")
        .lzw(8, "/Subtype /Form", b"/B Do/C Do")
        .lzw(9, "/Subtype /Image", b"")
        .lzw(10, "/Subtype /Image", b"");
    let expected = [
        "4 content txt [1]",
        "6 content txt [2]",
        "7 image bin [1]",
        "8 form txt [2]",
        "9 image bin [1, 2]",
        "10 image bin []",
    ];
    assert_eq!(describe(&sketch), expected);
}

#[test]
fn roles_come_from_the_stream_or_from_what_refers_to_it() {
    let resources = "/Font << /F << /ToUnicode 5 0 R /FontDescriptor << /FontFile2 6 0 R >> >> >> \
                     /ColorSpace << /C [/Indexed [/ICCBased 7 0 R] 1 8 0 R] >>";
    let sketch = Sketch::new().page(&format!("/Thumb 9 0 R /Resources << {resources} >>")).stream(
        4,
        "",
        b"/F 1 Tf /C cs",
    );
    let sketch = (5..=10).fold(sketch, |sketch, number| sketch.lzw(number, "", b""));
    let sketch = sketch.lzw(11, "/Type /EmbeddedFile /Subtype /..#2F..#2Fevil", b"");
    let expected = [
        "5 cmap cmap [1]",
        "6 font ttf [1]",
        "7 icc-profile icc [1]",
        "8 palette bin [1]",
        "9 thumbnail bin [1]",
        "10 other bin []",
        "11 embedded-file bin []",
    ];
    assert_eq!(describe(&sketch), expected);
}

#[test]
fn a_name_that_a_writer_chose_is_no_key() {
    for name in ["B", "P", "W", "Parent", "Kids", "Resources", "Contents", "Thumb", "Metadata"] {
        let resources = format!(
            "/Font << /T << /Subtype /Type3 /CharProcs 9 0 R >> >> /XObject << /{name} 7 0 R >> \
             /ColorSpace << /C [/DeviceN [/{name}] /DeviceGray null \
             << /Colorants << /{name} [/Separation /{name} /DeviceGray 8 0 R] >> >>] >>"
        );
        let annotation = format!("<< /AP << /N << /{name} 6 0 R >> >> >>");
        let sketch = Sketch::new()
            .page(&format!("/Resources << {resources} >> /Annots [{annotation}]"))
            .stream(4, "", format!("/T 1 Tf /C cs /{name} Do").as_bytes())
            .lzw(5, "", b"")
            .lzw(6, "", b"")
            .lzw(7, "/Subtype /Image", b"")
            .lzw(8, "/FunctionType 0", b"")
            .object(9, format!("<< /{name} 5 0 R >>"));
        let expected =
            ["5 glyph txt [1]", "6 form txt [1]", "7 image bin [1]", "8 function bin [1]"];
        assert_eq!(describe(&sketch), expected, "{name}");
    }
}
