//! Equal parts of a normal form are printed by copying and measured once, with the same result.

use crate::support::reference::Term;
use crate::support::{Executable, Machine, Run, formats};

/// Each step doubles `t`, at depths and in surroundings that differ. In BLC.
const STEPS: [&str; 5] = [
    // λt.λl.λn. n (t l n) (t l n)
    "000000 01 0110 0101 1110 110 10 0101 1110 110 10",
    // λt.λs. s t t
    "0000 01 0110 110 110",
    // λt.λs. s (t s) (λu. u (t s) (t s))
    "0000 01 0110 01 110 10 00 01 0110 01 1110 110 01 1110 110",
    // λt.λs. s (λu. t) (s t)
    "0000 01 0110 00 1110 0110 110",
    // λt.λs. s 🦢 t 🦉 t, where the starling and the owl have parts that look like the others
    "0000 01010101 10 00000001011110100111010 110 000001100111010 110",
];

fn blc(bits: &str) -> Term {
    Term::read_blc(&mut bits.bytes().filter(|bit| *bit != b' ')).unwrap()
}

fn doubled(step: &str, times: usize) -> Term {
    let numeral = blc(&format!("0000{}10", "01110".repeat(times)));
    numeral.apply(blc(step)).apply(blc("0000110"))
}

#[test]
fn every_format_prints_what_it_would_without_copying() {
    for machine in Machine::all() {
        for (step, times) in STEPS.into_iter().zip([14, 14, 9, 14, 14]) {
            let term = doubled(step, times);
            let program = Executable::compile_for(machine, "tree.blc", term.to_string(), &["--io", "none"]);
            for (format, expected) in formats::outputs(&term.normal_form(100_000_000).unwrap()) {
                assert!(
                    program.command().args(["--format", format]).run().success() == expected,
                    "{step} {format}"
                );
            }
        }
    }
}

#[test]
fn a_tree_that_is_built_anew_for_each_branch_is_measured_once() {
    let tree = Executable::compile("tree.blc", doubled(STEPS[0], 100).to_string(), &["--io", "none"]);
    let size = tree.command().args(["--format", "size", "--timeout", "60"]).run().success();
    assert_eq!(size, format!("{}\n", 4 + 3 * (1_u128 << 100) + 6 * ((1 << 100) - 1)));
}

#[test]
fn a_subterm_that_contains_itself_is_not_copied() {
    let program = Executable::compile("endless.lam", r"\f.let t = f (f f) t in t", &["--io", "none"]);
    let output = program.command().args(["--timeout", "0.05"]).run().exits(3).text();
    let endless = "λa.".chars().chain("a (a a) (".chars().cycle());
    assert!(output.len() > 1000 && output.trim_end().chars().zip(endless).all(|(got, wanted)| got == wanted));
}

#[test]
fn chains_print_alike_wherever_they_break() {
    // λf.λg.λx. n f (g (n g (λy. n f (n y (y x x)))))
    let numeral = blc(&format!("0000{}10", "01110".repeat(211)));
    let body =
        "00 000000 0101 11110 1110 01 110 0101 11110 110 00 0101 111110 11110 0101 111110 10 0101 10 110 110";
    let term = blc(body).apply(numeral);
    let program = Executable::compile("chains.blc", term.to_string(), &["--io", "none"]);
    for (format, expected) in formats::outputs(&term.normal_form(1_000_000).unwrap()) {
        for stress in [None, Some("--gc-stress")] {
            assert_eq!(program.command().args(["--format", format]).args(stress).run().success(), expected);
        }
    }
}

/// Terms in which `slow M` is `M` after some work, each with a function of that kind in many places.
const COSTLY: [&str; 5] = [
    r"let f = \x.slow x in many (\t\s.s f t) id",
    // The work is in an argument, a variable is bound outside, and the text has a repeat and a chain.
    r"\a.let f = \x\y.x (slow (\z.z a y)) (y (x a)) (y (x a)) (3 (2 3) a x) in many (\t\s.s t f) id",
    // A partial application, and one such function inside another.
    r"\a\b.let g = \x\y.slow (y x); ga = g a; gb = g b; f = \x.slow x ga gb in many (\t\s.s f (\u.ga) t) id",
    // All at one depth, where the text could be copied but for the collections in between.
    r"let f = \x.slow x in \s.many (s f) s",
    // Many cheap functions come between.
    r"let f = \x.slow x in many (\t\s.s f (3 3 (\u\r.r u) s) t) id",
];

fn costly_program(body: &str, work: &str, many: &str) -> Executable {
    let source = format!(
        r"let 2 = \f\x.f (f x); 3 = \f\x.f (f (f x)); id = \x.x; many = {many};
        slow = \x.({work}) (\k\y.k (\s.s y) id) id x in {body}"
    );
    Executable::compile("costly.lam", source, &["--io", "none"])
}

#[test]
fn a_costly_function_is_evaluated_once_however_often_it_is_printed() {
    for body in COSTLY {
        // 512 places, and some five collections for each evaluation.
        let [slow, quick] = ["2 2 2 2", "id"].map(|work| costly_program(body, work, "2 3 2"));
        for format in ["lambda", "birb", "blc", "size", "value"] {
            let outcome = slow.command().args(["--format", format, "--stats"]).run().exits(0);
            assert!(
                outcome.text() == quick.command().args(["--format", format]).run().success(),
                "{body} {format}"
            );
            let collections =
                outcome.stderr.split_once("collections: ").unwrap().1.split(' ').next().unwrap();
            assert!(collections.parse::<u32>().unwrap() < 100, "{body} {format}: {collections} collections");
        }
    }
}

#[test]
fn a_costly_function_prints_alike_while_objects_move() {
    for body in COSTLY {
        let [slow, quick] = ["2 3 2", "id"].map(|work| costly_program(body, work, "2 3"));
        assert_eq!(
            slow.command().arg("--gc-stress").run().success(),
            quick.command().run().success(),
            "{body}"
        );
    }
}

#[test]
fn a_subterm_under_its_own_binders_is_copied() {
    let source = r"let 2 = \f\x.f (f x); 3 = \f\x.f (f (f x)) in 2 2 2 (\t\v\l.l (t l) v (\r.t r)) (\v.v) 3";
    let program = Executable::compile("dense.lam", source, &["--io", "none"]);
    let outcome = program.command().arg("--stats").run().exits(0);
    assert!(
        outcome.stdout.len() > 1 << 20 && outcome.stderr.contains("collections: 0 "),
        "{}",
        outcome.stderr
    );
}
