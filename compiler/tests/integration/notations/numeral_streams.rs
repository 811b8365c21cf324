//! Lazy K and Universal Lambda, whose streams hold Church numerals.

use super::{run, silently};
use crate::support::{Executable, Machine, Run};

fn all_bytes() -> Vec<u8> {
    (0..=255).collect()
}

#[test]
fn the_four_syntaxes_of_lazy_k_mix() {
    for (text, expected) in [
        ("", "λa.a"),
        ("S (K S) # a comment\n K ()", "λa.λb.a b"),
        ("``s`ksk", "λa.λb.λc.a (b c)"),
        ("*i*i*ii", "λa.λb.a"),
        ("*I`ii", "λa.a"),
        ("11 1\n00", "λa.λb.a"),
        ("`K(11100)i", "λa.λb.a"),
    ] {
        assert_eq!(silently(run(text, &["--lang", "lazyk", "--io", "none"])).trim_end(), expected, "{text}");
    }
}

#[test]
fn only_a_lazy_file_is_a_filter() {
    for (name, expected) in [("a.lazy", "in"), ("a.ski", "λa.a\n"), ("a.IOTA", "λa.a\n"), ("a.jot", "λa.a\n")]
    {
        assert_eq!(Executable::compile(name, "", &[]).command().run_with("in").success(), expected, "{name}");
    }
}

#[test]
fn every_byte_comes_through() {
    for machine in Machine::all() {
        let identity = Executable::compile_for(machine, "a.lazy", "I", &[]);
        for mode in ["lazyk", "ulamb"] {
            let outcome = identity.command().args(["--io", mode, "--gc-stress"]).run_with(all_bytes());
            assert_eq!(outcome.exits(0).stdout, all_bytes(), "{mode}");
        }
    }
}

#[test]
fn the_first_numeral_past_the_bytes_gives_the_status() {
    let source = r"cons h t z = z h t; \input. cons (input \h t.h) (\_ f x. 3 f (input (\h t.t) (\h t.t) (\h t.h) f x))";
    let program = Executable::compile("a.lc", source, &["--io", "lazyk"]);
    assert_eq!(program.command().run_with("a").exits(3).text(), "a");
}

#[test]
fn what_is_no_byte_is_a_fault() {
    for (element, mode, message) in [
        (r"\x y.x", "lazyk", "not a Church numeral"),
        (r"\f x.f x x", "ulamb", "not a Church numeral"),
        ("256", "ulamb", "above 255"),
    ] {
        run(&format!(r"\_ z.z ({element}) 0"), &["--io", mode]).exits(1).says_in_one_line(message);
    }
}

#[test]
fn universal_lambda_is_ascii_or_packed_with_embedded_input() {
    // `λinput. input (λh t.t)`, and then `ab`.
    for source in [&b"0001100000100000 01100001 01100010\n"[..], b"\x18\x20ab"] {
        assert_eq!(silently(Executable::compile("tail.ulamb", source, &[]).command().run_with("c")), "bc");
    }
    let one = Executable::compile("one.ulamb", "0000010110 0010 000010", &[]);
    assert_eq!(one.command().run().success(), "\x01");
}
