//! Where reports go, and which commands write them.

use crate::scratch::Scratch;

#[test]
fn every_batch_command_writes_all_three_forms() {
    let scratch = Scratch::with_scans(1);
    scratch.add("in/a.pdf", "pdf/image-grey.pdf");
    for (command, files, event) in [
        ("inspect in", 2, "metadata extraction"),
        ("verify in", 2, "validation"),
        ("extract in -o streams", 2, "unpacking"),
        ("to-flate in -o out", 1, "compression"),
        ("recompress in --dry-run --codec all", 1, "forecast"),
        ("recompress in -o out --reversible", 1, "compression"),
        ("compare in out", 1, "validation"),
        ("restore out --dry-run", 1, "fixity check"),
        ("restore out --in-place", 1, "decompression"),
    ] {
        let run = scratch
            .run(&format!("{command} --json --report r.html --report R.CSV --report r.xml"), 0);
        let forms = || ["r.html", "R.CSV", "r.xml"].map(|name| scratch.text(name));
        let [page, table, premis] = forms();
        assert!(page.ends_with("</html>"), "{command}");
        assert_eq!(table.lines().count(), 1 + files, "{command}");
        assert_eq!(premis.matches(&format!("<eventType>{event}<")).count(), files, "{command}");
        assert_eq!(premis.matches("<messageDigest>").count(), files, "{command}");
        assert!(run.stdout.lines().all(|line| line.matches("\"sha256_in\"").count() < 2));

        scratch.write("log", run.stdout);
        scratch.run("report log --report r.html --report R.CSV --report r.xml", 0);
        assert!(forms() == [page, table, premis], "{command}: its log gives other reports");
    }
}

#[test]
fn a_report_that_cannot_be_written_is_refused_before_the_run() {
    let scratch = Scratch::with_scans(1);
    scratch.write("mets.xml", "<mets/>");
    scratch.write("folder.html/file", "");
    scratch.write("log.csv", scratch.run("verify in --json", 0).stdout);
    let before = scratch.contents("");
    let refusals = ["r.pdf", "in/box0/00.tif", "mets.xml", "log.csv", "folder.html"]
        .map(|report| format!("recompress in --in-place --report good.html --report {report}"));
    insta::assert_snapshot!(scratch.transcript(&refusals.each_ref().map(String::as_str)));
    scratch.run("recompress in --in-place --report mets.xml/r.html", 2);
    scratch.run("report log.csv --report log.csv", 2);
    assert_eq!(scratch.contents(""), before);
}

#[test]
fn a_report_never_replaces_the_log_that_the_run_is_writing() {
    let scratch = Scratch::with_scans(1);
    let log = std::fs::File::create(scratch.path("log.csv")).unwrap();
    let run = scratch.command("verify in --json --report log.csv").stdout(log).output().unwrap();
    assert!(!run.status.success());
    assert!(scratch.text("log.csv").starts_with(r#"{"path":"in/box0/00.tif""#));
}

#[test]
fn the_report_of_a_resumed_run_covers_the_files_that_it_passed_over() {
    let scratch = Scratch::with_scans(3);
    let log = scratch.run("recompress in --in-place --json", 0).stdout;
    scratch.write("log", log.split_inclusive('\n').take(2).collect::<String>());
    scratch.run("recompress in --in-place --resume log --report r.csv --report r.html", 0);
    let table = scratch.text("r.csv");
    assert_eq!((table.matches("\"rewritten\"").count(), table.lines().count()), (2, 4));
    assert!(!scratch.text("r.html").contains("did not finish"));
}

#[test]
fn a_report_beside_the_files_does_not_stand_in_the_way_of_restoring_them() {
    let scratch = Scratch::with_scans(2);
    let originals = scratch.contents("in");
    scratch.run("recompress in --in-place", 0);
    scratch.run("verify in --report premis.xml --report fixity.csv", 0);
    scratch.run("restore in --in-place", 0);
    assert_eq!(scratch.contents("in"), originals);
}
