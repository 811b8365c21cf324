use std::fs;

use super::{doubling, numeral, tool};
use crate::support::{Run, Scratch, birbc, workspace};

#[test]
fn the_sage_in_text() {
    let expected = "\
┯━━━━━┯━━━━
┿━┯━┯ ┿━┯━┯
│ ├─┘ │ ├─┘
├─┘   ├─┘
├─────┘
╵
";
    assert_eq!(tool("draw", "birb", "🦤", &[]).success(), expected);
}

#[test]
fn reduced_draws_the_normal_form() {
    assert_eq!(
        tool("draw", "birb", "🪽🐦", &["--reduced"]).success(),
        tool("draw", "birb", "🦢", &[]).success()
    );
}

#[test]
fn free_names_are_labelled_bars() {
    let expected = "┯━━ f\n┿━┯\n├─┘\n╵\n";
    assert_eq!(tool("draw", "lambo", "λx.f x", &[]).success(), expected);
    assert_eq!(tool("draw", "lambo", "(λg.λx.g x) f", &["--reduced"]).success(), expected);
}

#[test]
fn names_stay_text_in_svg() {
    let scratch = Scratch::new();
    scratch.write("a<b>&\x01.lambo", "</text><script>&\u{ffff}");
    scratch.birbc().args(["draw", "a<b>&\x01.lambo", "-o", "out.svg"]).run().exits(0);
    let svg = fs::read_to_string(scratch.path().join("out.svg")).unwrap();
    assert!(svg.contains("<title>a&lt;b&gt;&amp;\u{fffd}.lambo</title>"), "{svg}");
    assert!(svg.contains(">&lt;/text&gt;&lt;script&gt;&amp;\u{fffd}</text>"), "{svg}");
}

#[test]
fn definitions_are_labelled_in_text_whatever_their_names_hold() {
    for flags in [&["-o", "-"][..], &["-o", "-", "--steps"]] {
        let svg = tool("draw", "lambo", "let <b>&]]> λx.x\nlet k λx.λy.x\nk <b>&]]> free", flags).success();
        for label in [">k</text>", ">&lt;b&gt;&amp;]]&gt;</text>", ">free</text>"] {
            assert!(svg.contains(label), "{label} in {svg}");
        }
        assert!(tool("draw", "lam", r"let id = \x.x in id id", flags).success().contains(">id</text>"));
    }
}

#[test]
fn steps_in_text_are_the_diagrams_in_turn() {
    let draw = |birds, flags| tool("draw", "birb", birds, flags).success();
    assert_eq!(draw("🐥🦉🐦", &["--steps"]), [draw("🐥🦉🐦", &[]), draw("🦉", &[])].join("\n"));
}

#[test]
fn an_animation_has_a_scene_for_each_term_also_if_there_is_no_end() {
    for (language, source, status, last) in [
        ("birb", "🦢🐥🐥", 0, 2),
        ("birb", "🦤", 3, 5),
        ("birb", "🦜🦜", 3, 1),
        ("sheep", r"main \x .x main;", 3, 5),
    ] {
        let svg =
            tool("draw", language, source, &["--steps", "--limit", "5", "-o", "-"]).exits(status).text();
        assert_eq!(svg.matches(&format!(" of {last}</text>")).count(), last + 1, "{source}");
        assert!(svg.ends_with("</svg>\n") && !svg.contains("script") && !svg.contains("href"));
    }
    assert!(tool("draw", "oiseau", doubling(), &["--steps", "-o", "-"]).failure(1).contains("lines in all"));
}

#[test]
fn the_picture_replaces_no_source_and_takes_no_wrong_name() {
    let scratch = Scratch::new();
    let source = scratch.write("bird.svg", "🐧");
    for (output, cause) in [("./bird.svg", "it is a source"), ("bird.png", "the picture is SVG")] {
        assert!(scratch.birbc().args(["draw", "bird.svg", "-o", output]).run().failure(2).contains(cause));
    }
    assert_eq!(fs::read_to_string(source).unwrap(), "🐧");
}

#[test]
fn a_deep_term_is_too_large_for_text_but_not_for_svg() {
    let numeral = numeral(30_000);
    let message = tool("draw", "blc", &numeral, &[]).failure(1);
    assert!(message.contains("30001 columns and 30003 rows") && message.contains(".svg"), "{message}");
    let svg = tool("draw", "blc", &numeral, &["-o", "-"]).success();
    assert_eq!(svg.matches('V').count(), 30_001);
}

#[test]
fn a_huge_normal_form_ends_at_the_limit() {
    tool("draw", "oiseau", doubling(), &["-o", "-"]).exits(0);
    tool("draw", "oiseau", doubling(), &["--reduced", "--", "--timeout", "0.1"]).exits(3);
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    let docs = workspace().join("docs");
    for (picture, arguments) in [
        ("factorial.svg", &["samples/lam/factorial.lam"][..]),
        ("steps.svg", &["samples/lam/addition.lam", "--steps"]),
    ] {
        let svg = birbc().current_dir(workspace()).args(["draw", "-o", "-"]).args(arguments).run().success();
        assert_eq!(svg, fs::read_to_string(docs.join(picture)).unwrap());
    }
}
