use super::*;

const MD5: &str = "900150983cd24fb0d6963f7d28e17f72";

/// `@` stands for 32 digits.
fn read(text: &str, file_name: &str) -> Contents {
    parse(text.replace('@', MD5).into(), file_name).unwrap()
}

fn names(text: &str, file_name: &str) -> Vec<String> {
    let contents = read(text, file_name);
    assert!(contents.unread.is_empty() && contents.damage.is_none(), "{text}: {contents:?}");
    let name = |entry: &Entry| {
        assert_eq!(contents.text[entry.digits.clone()], *hex::encode(&entry.digest).as_bytes());
        String::from_utf8(entry.name.to_vec()).unwrap()
    };
    contents.entries.iter().map(name).collect()
}

#[test]
fn every_known_form_gives_the_name_and_the_digest() {
    let forms = [
        ("@  a b.tif\n", "a b.tif"),
        ("\u{feff}# made on Windows\r\n\r\n@ *a.tif\r\n\x1a", "a.tif"),
        ("# hash name\n@  *a.tif", "*a.tif"),
        ("@ a.tif\r", "a.tif"),
        ("@  a.tif\n\0\0\0", "a.tif"),
        ("@\ta.tif", "a.tif"),
        ("@  two\nlines\0", "two\nlines"),
        ("\\@  a\\\\nb\\nc", "a\\nb\nc"),
        ("@  box\\new.tif", "box\\new.tif"),
        ("MD5 (a (1) = b.tif) = @", "a (1) = b.tif"),
        ("\\MD5 (a\\nb) = @", "a\nb"),
        ("MD5(a.tif)= @", "a.tif"),
        ("@\n", "scan.tif"),
        ("@  -\n", "scan.tif"),
        ("MD5 hash of scan.tif:\r\n@\r\nCertUtil: -hashfile command completed.\r\n", "scan.tif"),
        ("%%%% HASHDEEP-1.0\n%%%% size,md5,filename\n## $ hashdeep\n3,@,./a,b.tif\n", "./a,b.tif"),
        (
            "\nAlgorithm  Hash   Path  \n---------  ----   ----\nMD5   @  D:\\a b.tif  \n",
            "D:\\a b.tif",
        ),
        ("#TYPE FileHash\n\"Algorithm\",\"Hash\",\"Path\"\n\"MD5\",\"@\",\"a,b\"\n", "a,b"),
        ("File name;MD5;Title\n\"a;b.tif\";@;A map\n;;\n", "a;b.tif"),
        (r#"{"digestAlgorithm": "md5", "manifest": {"@": ["v1/content/a"]}}"#, "v1/content/a"),
        ("<mets><file CHECKSUM='@'><FLocat xlink:href='file://a&amp;b'/></file></mets>", "a&b"),
        ("<m:mets><m:mdRef LOCREF=\"a.xml\" CHECKSUM=\" @ \"/></m:mets>", "a.xml"),
    ];
    for (text, name) in forms {
        assert_eq!(names(text, "scan.tif.md5"), [name], "{text}");
    }
}

#[test]
fn a_digest_counts_whatever_stands_around_it() {
    for text in ["x=@;", "<md5>@</md5>", "[\"md5:@\"]", "a.tif @", "Hash : @\n", "0x@"] {
        assert_eq!(
            read(text, "fixity").nameless[0].digest[..],
            hex::decode(MD5).unwrap(),
            "{text}"
        );
    }
    let wide: String = MD5.chars().flat_map(|digit| [digit, '\0']).collect();
    let long_enough = "no digest here\n".repeat(9);
    assert_eq!(read(&format!("{long_enough}{wide}"), "fixity").nameless.len(), 1);
    for text in ["Checksums of box 7", "@0  a.tif", "abcd  a.tif"] {
        assert_eq!(read(text, "MD5SUMS").all().count(), 0, "{text}");
    }
}

#[test]
fn a_digest_of_the_same_length_is_not_taken_for_sha_2() {
    for (text, file_name, function) in [
        ("sha2-256(a)= @@", "x", "SHA-256"),
        ("@@@  a", "manifest-sha384.txt", "SHA-384"),
        ("@@  a", "blake2-letters.sha256", "SHA-256"),
        ("@@@  a", "manifest-sha3384.txt", "SHA3-384"),
        ("@@  a", "a.tif.sha3-256", "SHA3-256"),
        ("# SHA-3\n@@  a", "checksums.txt", "SHA3-256"),
        ("SHA3-512 (a) = @@@@", "x", "SHA3-512"),
        ("@@@@  a", "B2SUMS", "checksum"),
        ("@@@@  a", "manifest-blake2b.txt", "checksum"),
        ("BLAKE2b (a) = @@@@", "x", "checksum"),
    ] {
        assert_eq!(read(text, file_name).entries[0].algorithms.name(), function, "{file_name}");
    }
}

#[test]
fn a_file_inside_a_file_and_one_on_a_server_keep_their_own_checksums() {
    let text = "<mets><file CHECKSUM='@' SIZE='12'><FLocat href='https://example.org/a'/>
        <file CHECKSUM='@@'><FLocat href='inner'/></file><FLocat href='outer'/></file></mets>";
    assert_eq!(names(text, "mets.xml"), ["inner", "outer"]);
    let contents = read(text, "mets.xml");
    assert_eq!(contents.entries[0].line, 2);
    assert_eq!(contents.text[contents.entries[1].size.clone().unwrap()], *b"12");
    assert!(read(&text[..text.len() - 7], "mets.xml").damage.is_some());
}
