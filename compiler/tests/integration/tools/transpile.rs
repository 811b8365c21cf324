use super::{doubling, normal_form, tool};
use crate::support::{Executable, Run, Scratch, birbc, workspace};

fn transpile(language: &str, source: impl AsRef<[u8]>, to: &str) -> String {
    tool("transpile", language, source, &["--to", to]).success()
}

#[test]
fn the_numeral_two_in_each_notation() {
    for (to, expected) in [
        ("birb", "🦢🦚🐦"),
        ("sheep", r"main \a \b .a .a b;"),
        ("bruijn", "main [[1 (1 0)]]"),
        ("blc", "0000011100111010"),
        ("lam", r"\a.\b.a (a b)"),
        ("lambo", "λa.λb.a (a b)"),
        ("oiseau", "^a.^b.a (a b)"),
        ("lambda", "λa.λb.a (a b)"),
        ("debruijn", "[[(1 (1 0))]]"),
        ("ski", "S(S(KS)K)I"),
        ("lazyk", "S(S(KS)K)I"),
        ("ulamb", "0000011100111010"),
        ("iota", "***i*i*i*ii***i*i*i*ii**i*i*ii*i*i*i*ii*i*i*ii*ii"),
        ("jot", "11111110001111111000111100011010"),
    ] {
        assert_eq!(transpile("oiseau", "2", to).trim_end(), expected, "{to}");
    }
    assert_eq!(tool("transpile", "oiseau", "2", &["--to", "blc8"]).exits(0).stdout, [0x07, 0x3a]);
}

#[test]
fn birb_programs_are_short_and_right() {
    for (language, source, most_birds) in
        [("blc", "01000110100000011100111001110011100111010", 8), ("bruijn", r#"main "hello, world""#, 700)]
    {
        let birds = tool("transpile", language, source, &[]).success();
        assert!(birds.trim_end().chars().count() <= most_birds, "{birds}");
        assert_eq!(normal_form("birb", birds), normal_form(language, source));
    }
}

#[test]
fn a_filter_still_works_in_every_language() {
    let source = workspace().join("samples/sheep/reverse.sheep");
    for to in ["birb", "sheep", "bruijn", "blc", "blc8", "lam"] {
        let text = birbc().arg("transpile").arg(&source).args(["--to", to]).run().exits(0).stdout;
        let scratch = Scratch::new();
        let program = scratch.write(format!("reverse.{to}"), text);
        assert_eq!(
            birbc().arg("run").arg(program).args(["--io", "sheep"]).run_with("birb").success(),
            "brib"
        );
    }
}

/// Allocation stands in for time, which would not be the same twice.
#[test]
fn a_program_in_birds_allocates_about_as_much_as_its_source() {
    let input = "Mockingbirds mock and starlings share\n".repeat(1_000);
    let run = |name: &str, source: &str| {
        let program = Executable::compile(name, source, &[]);
        let outcome = program.command().args(["--io", "bytes", "--stats"]).run_with(&input).exits(0);
        (outcome.allocated_bytes(), outcome.stdout)
    };
    for name in ["red-black.lam", "lzw.lam", "derivatives.lam"] {
        let source = std::fs::read_to_string(workspace().join("benches/programs").join(name)).unwrap();
        let (plain, expected) = run(name, &source);
        let (in_birds, output) = run("row.birb", &transpile("lam", &source, "birb"));
        assert_eq!(output, expected, "{name}");
        assert!(in_birds < 1.3 * plain, "{name}: {in_birds} bytes against {plain}");
    }
}

/// Each mode is once the target and once the source, so a fault in either of its wrappers shows.
#[test]
fn a_wrapped_filter_behaves_the_same_under_every_mode() {
    let (scratch, input) = (Scratch::new(), b"\0\x01birb\x80\xff");
    let (mut source, mut from) = (workspace().join("samples/sheep/reverse.sheep"), "sheep");
    for (name, mode) in [
        ("a.ulamb", "ulamb"),
        ("b.lc", "chars"),
        ("c.lazy", "lazyk"),
        ("d.blc8", "bytes"),
        ("e.lam", "sheep"),
    ] {
        scratch
            .birbc()
            .arg("transpile")
            .arg(source)
            .args(["--from-io", from, "--io", mode, "-o", name])
            .run()
            .exits(0);
        let output = scratch.birbc().args(["run", name, "--io", mode]).run_with(input).exits(0).stdout;
        assert!(output.iter().eq(input.iter().rev()), "{mode}: {}", output.escape_ascii());
        (source, from) = (name.into(), mode);
    }
}

#[test]
fn wrapping_keeps_the_corners_of_each_mode() {
    for (language, source, flags, expected) in [
        // A char without high zeros, a list that ends in the identity, an end past 256, and bits.
        ("bruijn", "main [[0 (+33b) [[0]]]]", &[][..], "!"),
        ("lambda", r"\input z. z (input \h t.h) (\x.x)", &["--from-io", "bytes"], "a"),
        ("lambda", r"\input z. z 33 (\_.1000)", &["--from-io", "lazyk"], "!"),
        ("blc", "0010", &["--from-io", "bits"], "101"),
    ] {
        let wrapped =
            tool("transpile", language, source, &[flags, &["--io", "ulamb", "--to", "ulamb"]].concat());
        let outcome = birbc().args(["run", "--lang", "ulamb", "-e", &wrapped.success()]).run_with("abc");
        assert_eq!(outcome.success(), expected, "{source}");
    }
}

#[test]
fn a_mode_that_cannot_be_kept_is_refused_or_remarked_on() {
    assert!(tool("transpile", "birb", "🐦", &["--io", "bytes"]).failure(2).contains("--from-io"));
    let narrowed = tool("transpile", "blc", "0010", &["--io", "bits", "--to", "blc"]).exits(0);
    narrowed.says_in_one_line("only the characters `0` and `1`");
    assert_eq!(
        birbc().args(["run", "--io", "bits", "-e", &narrowed.text()]).run_with("0110").success(),
        "0110"
    );
    tool("transpile", "blc", "0010", &["--to", "lazyk"]).exits(0).says_in_one_line("`--io lazyk` wraps it");
}

#[test]
fn the_names_of_lam_text_are_kept_and_its_source_is_not_overwritten() {
    let source = r"let 2 = \f\x.f (f x); four = 2 2 in four 2";
    assert_eq!(transpile("lam", source, "lambda"), "2 = λa.λb.a (a b)\nfour = 2 2\nfour 2\n");
    assert!(transpile("lam", source, "sheep").contains("four .def2 def2;"));
    let scratch = Scratch::new();
    let path = scratch.write("a.lam", source);
    scratch.birbc().args(["transpile", "a.lam", "-o", "./a.lam"]).run().exits(2);
    assert_eq!(std::fs::read_to_string(path).unwrap(), source);
}

#[test]
fn the_extension_of_the_output_gives_a_language_that_reads_back() {
    let scratch = Scratch::new();
    for extension in "birb sheep bruijn blc blc8 lam lc lambda db lazy ski iota jot ulamb".split(' ') {
        let name = format!("swap.{extension}");
        scratch.birbc().args(["transpile", "-e", "λx y.y x", "-o", &name]).run().exits(0);
        let back = scratch.birbc().args(["run", &name, "-O0", "--io", "none", "--format", "lambda"]).run();
        assert_eq!(back.success(), "λa.λb.b a\n", "{name}");
    }
}

#[test]
fn lambda_keeps_every_name_that_it_can_read() {
    let source = "is-zero? = λn.n; Ω = is-zero?; is-zero? = λx.Ω x; is-zero? x′";
    let expected = "is-zero? = λa.a\nΩ = is-zero?\niszero = λa.Ω a\niszero x′\n";
    assert_eq!(transpile("lambda", source, "lambda"), expected);
    assert!(tool("transpile", "lambo", "a𝜆b", &["--to", "lambda"]).failure(1).contains("free name"));
}

#[test]
fn the_undefined_value_is_written_only_where_it_reads_back() {
    let written = transpile("lambda", "λx.x ()", "debruijn");
    assert_eq!(transpile("debruijn", written, "lambda"), "λa.a ()\n");
    assert!(tool("transpile", "lambda", "()", &["--to", "blc"]).failure(1).contains("no undefined value"));
}

#[test]
fn what_a_language_cannot_say_is_refused() {
    for (source, to, cause) in [
        ("λx.foo x", "birb", "in birb: it has no way to write the free name `foo`"),
        ("λx.foo x", "oiseau", "in oiseau: it has no way to write the free name `foo`"),
        ("x", "sheep", "in sheep: it has no way to write the free name `x`"),
        ("#eq λx.x", "lam", "in lam: it has nothing like the built-in `#eq`"),
        ("let a b", "lam", "has no expression"),
    ] {
        let outcome = tool("transpile", "lambo", source, &["--to", to]).exits(1);
        assert!(outcome.stdout.is_empty() && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn embedded_input_is_not_dropped_in_silence() {
    let outcome = tool("transpile", "blc", "0010 1101", &[]).exits(0);
    assert_eq!(outcome.stderr, "the input that follows the term in <stdin> is left out\n");
    assert_eq!(tool("transpile", "blc", "0010\n", &[]).exits(0).stderr, "");
}

#[test]
fn definitions_that_double_stay_small() {
    for to in ["birb", "blc", "sheep", "jot"] {
        assert!(transpile("oiseau", doubling(), to).len() < 20_000, "{to}");
    }
}

#[test]
fn quadratic_bits_are_refused() {
    let count = 30_000;
    let source = format!(r"\far {}{}", r"\x ".repeat(count), "far ".repeat(count));
    let message = tool("transpile", "lam", source, &["--to", "blc"]).failure(1);
    assert!(message.contains("more than 500 million characters"), "{message}");
}

#[test]
fn quadratic_birds_are_refused() {
    let indices: Vec<String> = (0..20_000).map(|index| index.to_string()).collect();
    let message =
        tool("transpile", "debruijn", "λ".repeat(indices.len()) + &indices.join(" "), &[]).failure(1);
    assert!(message.contains("more than 100 million nodes"), "{message}");
}

#[test]
fn deep_terms_go_into_every_notation() {
    let depth = 30_000;
    let nested = "00".repeat(depth) + &"1".repeat(depth) + "0";
    let applied = format!("00{}10{}", "010110".repeat(depth), "10".repeat(depth));
    for to in ["birb", "sheep", "bruijn", "blc", "oiseau", "ski", "jot"] {
        for source in [&nested, &applied] {
            assert!((depth..200 * depth).contains(&transpile("blc", source, to).len()), "{to}");
        }
    }
}
