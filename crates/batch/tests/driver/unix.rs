//! Owners, modes, access control lists and symbolic links.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::time::{Duration, SystemTime};

use lzwkit_batch::{Destination, Done, Task};

use crate::support::{Doc, Tree, run};

fn set_mode(tree: &Tree, name: &str, mode: u32) {
    fs::set_permissions(tree.path(name), fs::Permissions::from_mode(mode)).unwrap();
}

fn in_place(tree: &Tree) {
    run(&tree.batch(&["in"]).destination(Destination::InPlaceWithBackup(tree.path("old"))));
    assert_eq!(tree.contents(""), ["in/a=new", "old/a=doc"]);
}

#[test]
fn a_replacement_and_a_backup_preserve_mode_time_and_extended_attributes() {
    let tree = Tree::new(&[("in/a", "doc")]);
    xattr::set(tree.path("in/a"), "user.origin", b"box 7").unwrap();
    set_mode(&tree, "in/a", 0o764);
    let then = SystemTime::UNIX_EPOCH + Duration::new(900_000_000, 123_456_789);
    File::open(tree.path("in/a")).unwrap().set_modified(then).unwrap();
    in_place(&tree);
    for path in ["in/a", "old/a"].map(|name| tree.path(name)) {
        let now = path.metadata().unwrap();
        assert_eq!((now.mode() & 0o7777, now.modified().unwrap()), (0o764, then));
        assert_eq!(xattr::get(path, "user.origin").unwrap().unwrap(), b"box 7");
    }
}

#[test]
#[ignore = "needs root"]
fn a_replacement_and_a_backup_preserve_the_owner_and_a_copy_the_group() {
    let tree = Tree::new(&[("in/a", "doc")]);
    chown(tree.path("in/a"), Some(1234), Some(5678)).unwrap();
    set_mode(&tree, "in/a", 0o6770);
    let look = |name| tree.path(name).metadata().map(|it| (it.uid(), it.gid(), it.mode() & 0o7777));
    tree.run_to_out();
    assert_eq!(look("out/a").unwrap(), (0, 5678, 0o770));
    fs::remove_dir_all(tree.path("out")).unwrap();
    in_place(&tree);
    assert_eq!(["in/a", "old/a"].map(|name| look(name).unwrap()), [(1234, 5678, 0o6770); 2]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_has_its_own_access_control_list_and_never_its_folder_s() {
    const OWN: &str = "system.posix_acl_access";
    // The kernel's form: a version, then tag, rights and user for the owner, one more user, the
    // group, the mask and the others.
    let list_for = |user: u32| {
        let entries = [(1, 6, !0), (2, 6, user), (4, 0, !0), (16, 6, !0), (32, 0, !0)];
        let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
        [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect::<Vec<_>>()
    };
    let tree = Tree::new(&[("in/listed", "doc"), ("in/plain", "doc"), ("out/readme", "")]);
    xattr::set(tree.path("in/listed"), OWN, &list_for(1234)).unwrap();
    for folder in ["in", "out"] {
        xattr::set(tree.path(folder), "system.posix_acl_default", &list_for(5678)).unwrap();
    }
    tree.run_to_out();
    run(&tree.batch(&["in"]).destination(Destination::InPlace));
    assert_eq!(tree.contents("in"), ["listed=new", "plain=new"]);
    for folder in ["in", "out"] {
        let list = |name| xattr::get(tree.path(folder).join(name), OWN).unwrap();
        assert_eq!([list("listed"), list("plain")], [Some(list_for(1234)), None], "{folder}");
    }
}

#[cfg(target_os = "macos")]
#[test]
fn access_control_lists_and_flags_are_preserved_or_the_file_is_skipped() {
    let tree = Tree::new(&[("in/a", "doc"), ("in/b", "doc")]);
    let shell = |line: &str| {
        let mut command = std::process::Command::new("sh");
        let output = command.args(["-ec", line]).current_dir(tree.path("in")).output().unwrap();
        assert!(output.status.success(), "{line}");
        String::from_utf8(output.stdout).unwrap()
    };
    shell("chmod +a 'staff allow read' a; chflags hidden a; chmod +a 'everyone deny delete' b");
    let (lines, _) = run(&tree.batch(&["in"]).destination(Destination::InPlace));
    let listing = shell("chmod -N b; ls -leO a");
    assert_eq!(lines, ["a rewritten", "b skipped"]);
    assert!(listing.contains("hidden") && listing.contains("staff allow read"), "{listing}");
}

#[test]
fn what_comes_of_a_private_folder_or_file_is_private() {
    let tree = Tree::new(&[("in/private/a", "doc")]);
    set_mode(&tree, "in/private", 0o700);
    set_mode(&tree, "in/private/a", 0o600);
    tree.run_to_out();
    let job = Doc(|task: &Task<'_>| Ok(task.output("part")?.finish().map(|_| Done::Ok)?));
    let batch = tree.batch(&["in"]).destination(Destination::Folders(tree.path("parts")));
    batch.run(&job, drop).unwrap();
    for name in ["out/private", "out/private/a", "parts/private", "parts/private/a/part"] {
        assert_eq!(tree.path(name).metadata().unwrap().mode() & 0o077, 0, "{name}");
    }
}

#[test]
fn symbolic_links_are_not_replaced() {
    let tree = Tree::new(&[("in/readme", ""), ("away/a", "doc")]);
    symlink("../away", tree.path("in/folder")).unwrap();
    symlink("../away/a", tree.path("in/file")).unwrap();
    symlink("away/a", tree.path("named")).unwrap();
    let before = tree.contents("");
    for is_dry_run in [true, false] {
        let batch = tree.batch(&["in", "named"]).destination(Destination::InPlace);
        let (lines, counts) = run(&batch.dry_run(is_dry_run));
        assert_eq!((lines, counts.links), (vec!["named skipped".into()], 2));
    }
    assert_eq!(tree.contents(""), before);
}

#[test]
fn a_link_in_the_output_tree_cannot_lead_a_result_over_its_input() {
    let tree = Tree::new(&[("in/sub/a", "doc"), ("out/readme", "")]);
    symlink("../in/sub", tree.path("out/sub")).unwrap();
    assert_eq!(tree.run_to_out(), ["sub/a failed"]);
    assert_eq!(tree.contents("in"), ["sub/a=doc"]);
}

#[test]
fn nor_over_another_output_of_the_run() {
    let tree = Tree::new(&[("in/x/a", "doc keep"), ("in/y/a", "doc"), ("out/x/readme", "")]);
    symlink("x", tree.path("out/y")).unwrap();
    let batch = tree.batch(&["in"]).destination(Destination::Tree(tree.path("out")));
    assert_eq!(run(&batch.threads(1.try_into().unwrap())).0, ["x/a kept", "y/a failed"]);
    assert_eq!(tree.contents("out"), ["x/a=doc keep", "x/readme="]);
}
