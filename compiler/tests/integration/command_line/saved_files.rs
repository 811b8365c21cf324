//! A source means the same however an editor saved it.

use crate::support::{Run, Scratch};

const PROGRAMS: &[(&str, &str)] = &[
    ("birb", "two penguins\n🐧\n🐧\n"),
    ("sheep", "// a λ\nid \\é é;\nmain .id\n  id;\n"),
    ("blc", "0000\n0111001110\n10\n"),
    ("lam", "-- a λ\nlet id = λx.x\nin id id\n"),
    ("bruijn", "# a λ\n:import std/Logic .\n\nmain [go]\n\tgo true\n"),
    ("lambo", "// a λ\nlet id λx.x\nid free\n"),
    ("md", "# Title\n```\nlet id λx.x\nid free\n```\n"),
    ("oiseau", "# a λ\nId = λx.x\n\n[Id]y\n"),
    ("lc", "# a λ\nid x =\n  x\n\nid free\nid 2\n"),
    ("db", "-- a λ\nλλ2\n  1\nλ1\n"),
    ("lazy", "# a λ\nS(K\n110\n1)\n"),
    ("ulamb", "# a λ\n00\n10\n"),
];

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    for (extension, clean) in PROGRAMS {
        let name = format!("a.{extension}");
        let windows = clean.replace('\n', "\r\n");
        let variants = [
            (name.clone(), format!("\u{feff}{clean}").into_bytes()),
            (name.clone(), utf16(&windows, u16::to_le_bytes)),
            (name.clone(), utf16(clean, u16::to_be_bytes)),
            (name.clone(), windows.clone().into_bytes()),
            (name.clone(), clean.trim_end().into()),
            (name.clone(), format!("{}\n \n", clean.replace('\n', " \t\n")).into_bytes()),
            (name.to_uppercase(), clean.as_bytes().into()),
            (format!("Мои файлы/鳥 (1).{extension}"), clean.as_bytes().into()),
        ];
        let scratch = Scratch::new();
        let core = |name: &str, bytes: &[u8]| {
            scratch.birbc().arg(scratch.write(name, bytes)).args(["--emit", "core", "-O0"]).run().success()
        };
        let expected = core(&name, clean.as_bytes());
        for (name, bytes) in variants {
            assert_eq!(core(&name, &bytes), expected, "{name}: {}", bytes.escape_ascii());
        }
    }
}

#[test]
fn a_legacy_code_page_passes_only_where_it_means_nothing() {
    let cases = [
        ("a.sheep", "main \\x x; // é", true),
        ("a.lam", "\\x.x -- é", true),
        ("a.lc", "x // é", true),
        ("a.lc", "é", false),
        ("a.db", "[0] # é", true),
        ("a.lazy", "I # é", true),
        ("a.bruijn", "# é\nmain [0]", true),
        ("a.bruijn", "main \"# é\"", false),
        ("a.oiseau", " # é\nI", true),
        ("a.oiseau", "`<# é>I", false),
        ("a.lambo", "f // é", true),
        ("a.lambo", "f é", false),
        ("a.lambo", "```\nf\n```\né", true),
        ("a.md", "é\r\n```\r\nf\r\n```\r\né", true),
        ("a.md", "é\n```\né\n```", false),
    ];
    let scratch = Scratch::new();
    for (name, text, passes) in cases {
        let latin_1: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
        let outcome = scratch.birbc().arg(scratch.write(name, latin_1)).args(["--emit", "core"]).run();
        let message = outcome.failure(if passes { 0 } else { 1 });
        assert_eq!(message.contains("the byte 0xe9 is not UTF-8"), !passes, "{text}");
    }
}

#[test]
fn packed_blc_is_never_taken_for_text() {
    let scratch = Scratch::new();
    let embedded = b"\r\n\xef\xbb\xbf\0\xff\r";
    let source = scratch.write("cat.blc", [b" ", &embedded[..]].concat());
    assert_eq!(scratch.birbc().arg("run").arg(source).run().exits(0).stdout, embedded);
}
