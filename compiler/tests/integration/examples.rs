//! The examples that define Birb, Sheep, BLC and `.lam`, each compiled and run.

use crate::support::{Executable, Run, Scratch, birbc};

#[test]
fn rows_of_birds_reach_their_normal_forms() {
    for (row, normal_form) in [
        ("🪽🐦", "🦢"),
        ("🦢🐦", "🦉"),
        ("🦉🐦", "🦜"),
        ("🕊️🐦", "🐧"),
        ("🐧🐧", "🕊"),
        ("🦩🐧", "🦚"),
        ("🦩🦚", "🐧"),
        ("🦩🦆", "🐣"),
        ("🐥🐦", "[🐦]"),
        ("🦢🐥🐥", "🐦"),
        ("🐔🐧 two penguins 🐧", "🕊"),
        ("🐦🐧🐦🦢🐧🐥🐦", "[[(1 0)]]"),
        ("🐦🐧🐦🐧🕊️🦢🐧🦢🐧🐥🐦", "[[(1 (1 0))]]"),
        ("🐦🐦🕊️🐧🕊️🐧🐦🐧🕊️🐧🕊️🪽🐧🦢🐧🦢🐧🐥🐦🦢🐧🐥🐦", "[[(1 (1 (1 0)))]]"),
        ("🦩🦩🦩🦉🦜", "[((0 🦜) 🦉)]"),
        ("🦩🦩🦩🦩🦩🦩🦉🦜🦅🪽🦚", "[(((((0 🦜) 🦉) 🦅) 🪽) 🦚)]"),
        ("🐦🦅🐤", "[[[[(((2 1) 0) ((3 3) ((2 1) 0)))]]]]"),
        ("🐦\u{200d}⬛🐦\u{200d}🔥", "🐦"),
    ] {
        assert_eq!(birbc().args(["run", "-e", row]).run().success(), format!("{normal_form}\n"), "{row}");
    }
}

#[test]
fn each_bird_with_a_normal_form_is_its_term_and_prints_as_itself() {
    for (bird, term) in [
        ("🦉", "λa.λb.b (a b)"),
        ("🦅", "λa.λb.λc.λd.λe.a b (c d e)"),
        ("🪽", "λa.λb.λc.λd.a (b d) (c d)"),
        ("🕊", "λa.λb.λc.λd.a b (c d)"),
        ("🦜", "λa.a a"),
        ("🦆", "λa.λb.λc.c (b a)"),
        ("🐤", "λa.λb.b (a a b)"),
        ("🐥", "λa.λb.a"),
        ("🐣", "λa.λb.λc.c (a b)"),
        ("🐦", "λa.a"),
        ("🦚", "λa.λb.λc.b (a c)"),
        ("🐧", "λa.λb.λc.a (b c)"),
        ("🦢", "λa.λb.λc.a c (b c)"),
        ("🦩", "λa.λb.λc.a c b"),
    ] {
        let program = Executable::compile("bird.birb", bird, &[]);
        assert_eq!(program.command().run().success().trim_end(), bird);
        assert_eq!(program.command().args(["--format", "lambda"]).run().success().trim_end(), term);
    }
}

#[test]
fn busy_birbs_reach_their_published_scores() {
    for (row, score) in
        [("🦅", "38"), ("🐤🦅", "65"), ("🦉🪽🐤", "345"), ("🐦🦅🐤", "50"), ("🐦🐦🦅🐤🦅🐤", "113")]
    {
        assert_eq!(birbc().args(["run", "--format", "size", "-e", row]).run().success().trim_end(), score);
    }
}

#[test]
fn reduce_shows_the_input_and_its_normal_form() {
    assert_eq!(birbc().args(["reduce", "-e", "🐧🐧"]).run().success(), "input: (🐧 🐧)\nreduced: 🕊\n");
}

const SHEEP_PRELUDE: &str = r"
    1 \x\y x;
    0 \x\y y;
    cell \h\t\s ..s h t;
    end \s ..s 0 end;                  // zeros for ever
    put \b\t ..cell 1 ..cell b t;
    get \l\k .l \marker\r .r k;
    byte \a\b\c\d\e\f\g\h\t ..put a ..put b ..put c ..put d ..put e ..put f ..put g ..put h t;
";

fn sheep(program: &str) -> Executable {
    Executable::compile("example.sheep", format!("{SHEEP_PRELUDE}{program}"), &[])
}

#[test]
fn sheep_programs_map_input_to_output() {
    let greeting = r"main \in .........byte 0 1 0 0 1 0 0 0 .........byte 0 1 1 0 1 0 0 1
        .........byte 0 0 0 0 1 0 1 0 end;";
    let invert = r"main \in ...in 1 ..get in \b\t ..put ..b 0 1 .main t end;";
    let reverse = r"main .onto end;
        onto \acc\l ...l 1
          ..get l \a\l ..get l \b\l ..get l \c\l ..get l \d\l ..get l \e\l ..get l \f\l ..get l \g\l
          ..get l \h\l ..onto .........byte a b c d e f g h acc l
          acc;";
    let cases: &[(&str, &[u8], &[u8])] = &[
        (r"main \x x;", b"abc", b"abc"),
        (r"main \x x;", b"", b""),
        (r"main \x x;", b"\xff\x00", b"\xff\x00"),
        (greeting, b"abc", b"Hi\n"),
        (invert, b"abc", b"\x9e\x9d\x9c"),
        (reverse, b"abc\n", b"\ncba"),
        (r"main ..S K K; S\x\y\z ..x z .y z; K\x\y x;", b"ok", b"ok"),
        (r"main \i ..1 i loop; loop loop;", b"a", b"a"),
        (r"main \1 ./ 1; / \x x;", b"a", b"a"),
        (r"main \i \s 0;", b"a", b""),
        (r"main \i ..cell 0 loop; loop loop;", b"a", b""),
    ];
    for &(program, input, output) in cases {
        assert_eq!(sheep(program).command().run_with(input).exits(0).stdout, output, "{program}");
    }
}

#[test]
fn sheep_output_that_is_not_a_stream_of_bytes_is_an_error_after_the_whole_bytes() {
    let cells_101 = r"main \in \i..i\1\0 1\i..i\1\0 0\i..i\1\0 1.\x\b..b\1\0 0.x x\x\b..b\1\0 0.x x;";
    for (program, input, output, cause) in [
        (r"main \i 0;", "a", "", "not a bit"),
        (r"main \i ..put \x x end;", "", "", "not a bit"),
        (r"main \i ..put \x\y .x y end;", "", "", "not a bit"),
        (r"main \i ..put 0 i;", "a", "0", "partial byte"),
        (r"main \i \b..b 1 \b..b 0 \b..b 1 end;", "", "", "partial byte"),
        (cells_101, "", "", "partial byte"),
    ] {
        let outcome = sheep(program).command().run_with(input).exits(1);
        assert_eq!(outcome.text(), output, "{program}");
        outcome.says_in_one_line(cause);
    }
}

#[test]
fn faulty_programs_do_not_compile() {
    for (file, source) in [
        ("no-birds.birb", "hello"),
        ("unknown.sheep", r"main \i nope;"),
        ("unknown-in-unused.sheep", r"main \i i; unused nope;"),
        ("twice.sheep", r"main \x x; main \x x;"),
        ("unfinished.sheep", r"main \x x"),
        ("open.blc", "00110"),
        ("unfinished.blc", "0001"),
        ("open.lam", r"\x y"),
        ("forward.lam", r"let a = b; b = \x.x in a"),
    ] {
        let scratch = Scratch::new();
        scratch.write(file, source);
        assert!(scratch.birbc().arg(file).run().failure(1).contains(file));
    }
}

#[test]
fn blc_programs_map_input_to_output() {
    let cases: &[(&[u8], &str, &str, &str)] = &[
        (b"0010", "bits", "01\n", "010"),
        (b"0010", "bits", "abc", "101"),
        (b"0000010110000010000010", "bits", "any", "1"),
        (b"\x18\x20", "bytes", "abc", "bc"),
        (b"\x02", "bytes", "any", ""),
        // White space is no bit, and padding may be anything.
        (b"00 1\n0\n", "bits", "1", "1"),
        (b"\x2f", "bytes", "abc", "abc"),
        // What follows the term comes before standard input.
        (b" ab", "bytes", "c", "abc"),
        (b"0010 11", "bits", "0", "110"),
        (b"0010 01100001", "bytes", "b", "ab"),
        // The identity ends a list too.
        (b"000010", "bytes", "any", ""),
    ];
    for &(program, io, input, output) in cases {
        let executable = Executable::compile("example.blc", program, &["--io", io]);
        assert_eq!(executable.command().run_with(input).success(), output, "{}", program.escape_ascii());
    }
}

#[test]
fn lam_text_means_its_term_and_is_only_beta_reduced() {
    for (text, bits) in [
        (r"\x.x", "0010"),
        (r"\x\y.x", "0000110"),
        (r"\x \y y", "000010"),
        (r"λf.λx.f (f x) -- two", "0000011100111010"),
        (r"\x\y.x y", "00000111010"),
        (r"\4k\x'.4k \y.y", "0000011100010"),
        (r"let a = \x.x; b = \y.a; in b", "000010"),
        (r"let omega = omega in \x.x", "0010"),
        // An inner definition that names itself is recursive, whatever is outside.
        (r"let f = \x\y.x in let f = \b.b (f (\x\y.y)) (\x.x) in f (\x\y.x)", "0010"),
    ] {
        let flags = ["run", "--lang", "lam", "--io", "none", "--format", "blc", "-e", text];
        assert_eq!(birbc().args(flags).run().success().trim_end(), bits, "{text}");
    }
}
