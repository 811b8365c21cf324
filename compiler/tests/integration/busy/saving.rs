//! Saved searches: resuming, retrying, and files that are old, damaged or something else.

use std::fs::{self, File};

use super::{FOUR, assert_refuses, busy, objects};
use crate::support::Scratch;

const VERSION_1: &str = include_str!("../../busy/version-1.jsonl");

#[test]
fn a_search_saved_by_version_1_goes_on_and_retries_what_it_left_undecided() {
    let scratch = Scratch::new();
    let path = scratch.write("saved", VERSION_1);
    let printed = busy(&scratch, "5 --state saved --json").success();
    assert_eq!(printed, busy(&scratch, "5 --state fresh --shard 1/60 --fuel 1000 --json").success());
    let undecided = |table: &str| objects(table)[4]["undecided"].as_u64().unwrap();
    assert!(undecided(&printed) < undecided(include_str!("../../busy/version-1.out")));

    let upgraded = fs::read_to_string(&path).unwrap();
    let added = upgraded.strip_prefix(&VERSION_1.replacen(r#""version":1"#, r#""version":2"#, 1)).unwrap();
    assert_eq!(added.lines().count(), 4, "only the parts with something undecided are judged again");
    assert_eq!(busy(&scratch, "5 --state saved --json").success(), printed);
    assert_eq!(fs::read_to_string(&path).unwrap(), upgraded, "and only once");
}

#[test]
fn shards_saved_by_version_1_merge_and_are_left_alone() {
    let scratch = Scratch::new();
    let shards = [
        include_str!("../../busy/version-1-shard-1.jsonl"),
        include_str!("../../busy/version-1-shard-2.jsonl"),
    ];
    let paths = [scratch.write("one", shards[0]), scratch.write("two", shards[1])];
    assert_eq!(busy(&scratch, "--merge one two --state all --json").success(), *FOUR);
    assert_eq!(busy(&scratch, "4 --state all --json").success(), *FOUR);
    assert_eq!(paths.map(|path| fs::read_to_string(path).unwrap()), shards);

    busy(&scratch, "4 --state two").success();
    assert_eq!(busy(&scratch, "--merge one two --json").success(), *FOUR, "versions mix");
}

#[test]
fn a_search_saved_by_version_2_opens() {
    let (scratch, saved) = (Scratch::new(), include_str!("../../busy/version-2.jsonl"));
    let path = scratch.write("saved", saved);
    let printed = busy(&scratch, "4 --state saved --json").success();
    assert_eq!(objects(&printed), objects(include_str!("../../busy/version-2.out")));
    assert_eq!(fs::read_to_string(path).unwrap(), saved, "nothing had to be judged again");
}

/// The file only grows, so whenever the process dies it leaves the start of the whole.
#[test]
fn a_search_resumes_wherever_its_file_was_cut() {
    let scratch = Scratch::new();
    let expected = busy(&scratch, "2 --state whole --jobs 1").success();
    let whole = fs::read(scratch.path().join("whole")).unwrap();
    let line_ends = (0..whole.len()).filter(|&at| whole[at] == b'\n').take(4);
    for cut in line_ends.flat_map(|end| [end, end + 1]).chain((0..whole.len()).step_by(149)).chain([7]) {
        let path = scratch.write("cut", &whole[..cut]);
        assert_eq!(busy(&scratch, "2 --state cut --jobs 1").success(), expected, "cut at {cut}");
        assert!(fs::read(path).unwrap() == whole, "cut at {cut}");
    }
}

#[test]
fn more_birds_and_more_fuel_give_what_a_fresh_search_does() {
    let scratch = Scratch::new();
    let starved = busy(&scratch, "3 --state saved --fuel 25 --json").success();
    assert!(objects(&starved)[2]["undecided"].as_u64().unwrap() > 100);
    assert_eq!(busy(&scratch, "3 --state saved --json").success(), starved, "the fuel is remembered");
    assert_eq!(busy(&scratch, "4 --state saved --fuel 50000 --json").success(), *FOUR);
    assert!(FOUR.starts_with(&busy(&scratch, "2 --state saved --json").success()));
}

#[test]
fn a_file_that_cannot_be_resumed_is_refused_and_left_alone() {
    let edited = |from: &str, to: &str| {
        assert!(VERSION_1.contains(from), "{from}");
        VERSION_1.replacen(from, to, 1)
    };
    for (content, flags, cause) in [
        ("🐧🐧".to_owned(), "", "saved is not a saved search"),
        ("{}\n".to_owned(), "", "saved is not a saved search"),
        (edited(r#""version":1"#, r#""version":99"#), "", "version 99"),
        (edited(r#""halting":14"#, r#""halting":15"#), "", "line 3 of saved is damaged"),
        (edited(r#"{"tally""#, "{\0\0"), "", "line 3 of saved is damaged"),
        (edited(r#""length":1"#, r#""length":0"#), "", "line 3 of saved is damaged"),
        (edited(r#""part":0"#, r#""part":18446744073709551600"#), "", "line 3 of saved is damaged"),
        (edited("[3097]", "[18446744073709551615]"), "", "line 8 of saved is damaged"),
        (edited(r#""birds":4"#, r#""birds":400"#), "", "line 2 of saved is damaged"),
        (VERSION_1.to_owned(), "--shard 2/60", "shard 1/60, not 2/60"),
        (VERSION_1.to_owned(), "--fuel 999", "fuel 1000, not 999"),
    ] {
        let scratch = Scratch::new();
        let path = scratch.write("saved", &content);
        assert_refuses(&scratch, &format!("3 --state saved {flags}"), 2, cause);
        assert_eq!(fs::read_to_string(path).unwrap(), content);
    }
}

#[test]
fn two_searches_cannot_share_a_file() {
    let scratch = Scratch::new();
    let held = File::open(scratch.write("saved", "")).unwrap();
    held.lock().unwrap();
    assert_refuses(&scratch, "1 --state saved", 2, "in use by another search");
}
