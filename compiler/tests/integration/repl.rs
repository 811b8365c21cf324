//! `birbc repl`, in scripts and through a pseudo-terminal.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use rustix::termios::{Winsize, tcsetwinsize};

use crate::support::{BIRBC, Outcome, Run, Scratch, Terminal};

const FILES: [(&str, &str); 8] = [
    ("dove.birb", "🐧🐧"),
    ("two.blc", "0000011100111010"),
    ("pair.sheep", "main \\in in;\npair \\a\\b\\k\n  ..k a b;"),
    ("two.lam", "let two = \\f\\x.f (f x);\n    four = two two\nin four two"),
    ("id.bruijn", "id [0]\n\n:test (id id) (id)"),
    ("notes.md", "Prose\n```\nlet id λx.x\nid loaded\n```"),
    ("bird.oiseau", "B = S(KS)K\nB"),
    ("faulty.oiseau", "A = K\n("),
];

fn script(arguments: &[&str], lines: &[&str]) -> Outcome {
    let scratch = Scratch::new();
    FILES.iter().for_each(|(name, text)| _ = scratch.write(name, text));
    scratch.birbc().arg("repl").args(arguments).run_with(lines.join("\n"))
}

#[test]
fn a_script_prints_results_alone_and_keeps_definitions() {
    let cases: [(&str, &[&str], &str); 7] = [
        (
            "birb",
            &[
                "🐔🐧 two penguins 🐧",
                "",
                "Penguin 🐧",
                "zero = kestrel identity",
                "swan bluebird zero",
                ":load dove.birb",
            ],
            "🕊\n🕊\n[[(1 0)]]\n🕊\n",
        ),
        ("blc", &["01 0010 0000110", ":load two.blc"], "0000110\n0000011100111010\n"),
        (
            "sheep",
            &[r"a b; b \x x; // both", r"b \x\y y;", "a", "b;", ":load pair.sheep", "..pair a b"],
            "λa.a\nλa.λb.b\nλa.a (λb.b) (λb.λc.c)\n",
        ),
        (
            "lam",
            &[
                r"i = \x.x; k = \x\y.x",
                r"let f = \x.k x (f x);",
                "let i = k in i",
                "f i",
                ":load two.lam",
                "main i",
                "two",
            ],
            "λa.λb.a\nλa.a\nλa.a\nλa.λb.a (a b)\n",
        ),
        ("lambo", &["let a p", "let b a", "let a q", "b a", ":load notes.md", "id a"], "(p q)\nloaded\nq\n"),
        (
            "oiseau",
            &[":load bird.oiseau", "W = Bx", "^x.W", "`<hi>I", "exit", "K"],
            "^abc.a(bc)\n^abc.a(bc)\nhi\n^ab.a\n",
        ),
        (
            "bruijn",
            &[
                ":load id.bruijn",
                "s = [[[2 0 (1 0)]]]",
                "k = [[1]]",
                "id s",
                ":blc id k",
                ":length id k",
                ":jot 11100",
            ],
            "*> [[[((2 0) (1 0))]]]\n#> s\n0100100000110\n0000110\n13\n7\n*> [[1]]\n#> k\n",
        ),
    ];
    for (language, lines, expected) in cases {
        let outcome = script(&["--lang", language], lines).exits(0);
        assert_eq!((outcome.text().as_str(), outcome.stderr.as_str()), (expected, ""), "{language}");
    }
}

#[test]
fn each_language_keeps_its_definitions_until_they_are_freed() {
    let lines = [":lang lambo", "let a b", ":load bird.oiseau", ":lang", ":lang LAMBO", "a", ":free", "a"];
    assert_eq!(script(&[], &lines).success(), "^abc.a(bc)\noiseau\nb\na\n");
}

#[test]
fn a_line_that_fails_changes_nothing_and_sets_the_status() {
    let cases = [
        ("birb", "🐧 kestral", "did you mean `kestrel`?", 1),
        ("birb", "penguin and penguin", "no bird is called `and`", 1),
        ("birb", ":laod x", "did you mean `:load`?", 1),
        ("birb", ":load", "type `:load FILE`", 1),
        ("birb", ":lang cobol", "there is no language `cobol`", 1),
        ("birb", ":load missing.birb", "cannot read missing.birb", 2),
        ("birb", ":load faulty.oiseau\n:lang oiseau\nA", "undefined macro `A`", 1),
        ("blc", "0010 10", "the term is followed by 2 bits", 1),
        ("sheep", "a b;\na", "unknown name `a`", 1),
        ("lam", "a = \\x.x; b = c\na", "unknown name `a`", 1),
        ("lambo", "#throw up", "Throw: up", 1),
        ("oiseau", "A = (\nA", "undefined macro `A`", 1),
        ("bruijn", ":test ([0]) ([[0]])", "test failed", 1),
        ("bruijn", ":jot 012", "`2` is not a bit", 1),
        ("bruijn", ":blc [1]", "no free indices", 1),
    ];
    for (language, lines, message, status) in cases {
        let outcome = script(&["--lang", language], &[lines, ":lang lambo", "alive"]).exits(status);
        assert!(outcome.stderr.contains(message), "{lines}: {}", outcome.stderr);
        assert_eq!(outcome.text(), "alive\n", "{lines}");
    }
}

#[test]
fn a_long_unary_literal_is_measured_as_it_is_written() {
    assert_eq!(script(&["--lang", "bruijn"], &[":length (+1000000u)"]).success(), "5000006\n5000006\n");
}

#[test]
fn running_out_of_memory_ends_one_query() {
    let lines = ["A = KI", "(^x.xxx)(^x.xxx)", "A"];
    let outcome = script(&["--lang", "oiseau", "--", "--max-memory", "32M"], &lines).exits(3);
    assert!(outcome.stderr.contains("--max-memory"), "{}", outcome.stderr);
    assert_eq!(outcome.text(), "^ab.b\n");
}

#[test]
fn running_out_of_memory_in_the_compiler_ends_one_line() {
    // The first is too large to read, and the second can be read but not compiled.
    let doubling: String =
        (0..21).map(|level| format!("open{} open{level} (1 open{level})\n", level + 1)).collect();
    let scratch = Scratch::new();
    scratch.write("pasted.bruijn", format!("open0 3 0\n{doubling}main [[[[open21]]]]"));
    let mut command = std::process::Command::new("bash");
    command.args(["-c", "ulimit -v 200000; exec $0 repl --lang bruijn", BIRBC]).current_dir(scratch.path());
    let outcome = command.run_with("kept = (+7u)\n(+30000000d)\n:load pasted\nmain\nkept\n").exits(3);
    assert_eq!(outcome.stderr.matches("birbc is out of memory").count(), 2, "{}", outcome.stderr);
    assert!(outcome.text().contains("?> 7u"), "{}", outcome.text());
}

#[test]
fn time_follows_the_result_and_stands_alone_in_bruijn() {
    let output = script(&[], &[":time 🐧🐧", ":lang bruijn", ":time [0]"]).success();
    let is_time = |line: &str| line.strip_suffix(" seconds").is_some_and(|time| time.parse::<f64>().is_ok());
    let lines: Vec<&str> = output.lines().map(|line| if is_time(line) { "time" } else { line }).collect();
    assert_eq!(lines, ["🕊", "time", "time"]);
}

#[test]
fn a_file_is_loaded_first_and_chooses_the_language() {
    assert_eq!(script(&["two.lam"], &[":defs", "two"]).success(), "four\nmain\ntwo\nλa.λb.a (a b)\n");
    assert_eq!(script(&["dove.birb", "--lang", "birb"], &[":lang"]).success(), "🕊\nbirb\n");
    assert_eq!(script(&["faulty.oiseau"], &["K"]).exits(1).text(), "^ab.a\n");
    assert!(script(&["missing.lam"], &["K"]).failure(2).contains("cannot read missing.lam"));
}

#[test]
fn a_format_holds_in_every_language_but_not_for_other_kinds_of_answer() {
    let lines = [":format blc", "🐥", ":lang oiseau", "K", "`<hi>I", ":format", ":format default", "K"];
    assert_eq!(script(&[], &lines).success(), "0000110\n0000110\nhi\n^ab.a\nblc\n^ab.a\n");
    assert_eq!(
        script(&["--lang", "bruijn"], &[":format lambda", ":length [0]", "[0]"]).success(),
        "4\n4\nλa.a\n"
    );
    assert!(script(&[], &[":format hex"]).failure(1).contains("choose one of birb"));
}

#[test]
fn steps_and_diagrams_see_the_definitions() {
    let lines =
        ["zero = kestrel identity", ":steps identity zero", ":lang lambo", "let id λx.x", ":draw id f"];
    let expected = "(🐦 zero)\n(🐥 🐦)\n[🐦]\n━━┯ f\n┯ │\n├─┘\n╵\n";
    assert_eq!(script(&[], &lines).success(), expected);
    assert!(script(&["--lang", "oiseau"], &[":steps `<hi>I"]).failure(1).contains("not one term"));
    script(&[], &[":steps 🦜🦜"]).exits(3);
}

/// The REPL with a pseudo-terminal as its controlling terminal, so that Ctrl-C is a real signal.
struct Prompt {
    repl: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Prompt {
    fn open(scratch: &Scratch) -> Self {
        let terminal = Terminal::new();
        tcsetwinsize(&terminal.user, Winsize { ws_row: 40, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let mut command = scratch.birbc();
        command
            .args(["repl", "--", "--timeout", "120"])
            .env("TERM", "xterm")
            .env("XDG_STATE_HOME", scratch.path());
        command.stdin(terminal.stream()).stdout(terminal.stream()).stderr(terminal.stream());
        let stdin = std::io::stdin();
        let take_terminal = move || {
            rustix::process::setsid()?;
            Ok(rustix::process::ioctl_tiocsctty(&stdin)?)
        };
        // SAFETY: the closure makes two system calls, and neither allocates nor locks.
        let repl = unsafe { command.pre_exec(take_terminal) }.spawn().unwrap();

        let keyboard = terminal.user;
        let (mut display, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut terminal = Self { repl, keyboard, screen, unread: Vec::new() };
        terminal.expect("birb> ");
        terminal
    }

    /// Skips what is shown, up to and with `text`. Returns how many bytes came before that.
    #[track_caller]
    fn expect(&mut self, text: &str) -> usize {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|shown| shown == text.as_bytes()) {
                self.unread.drain(..start + text.len());
                return start;
            }
            match self.screen.recv_timeout(Duration::from_secs(60)) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("expected {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    #[track_caller]
    fn press(&mut self, keys: &str, replies: &[&str]) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        replies.iter().for_each(|reply| _ = self.expect(reply));
    }
}

impl Drop for Prompt {
    fn drop(&mut self) {
        _ = self.repl.kill();
        _ = self.repl.wait();
    }
}

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

#[test]
fn a_terminal_has_editing_completion_and_history() {
    let scratch = Scratch::new();
    let mut terminal = Prompt::open(&scratch);
    terminal.press("blueb\t peng\t\r", &["\n🕊\r\n", "birb> "]);
    terminal.press(":he\t\r", &["mockingbird, parrot", ":load FILE", "birb> "]);
    terminal.press(":lan\t ois\t\r", &["oiseau> "]);
    terminal.press(&format!("SK{LEFT}K\r"), &["\n^a.a\r\n", "oiseau> "]);
    terminal.press(&format!("{UP}x\r"), &["\nx\r\n", "oiseau> "]);
    terminal.press(":lang lambo\r", &["lambo> "]);
    terminal.press("\x1b[200~let a b\nf a\x1b[201~\r", &["\n(f b)\r\n", "lambo> "]);
    terminal.press("exit\r", &[]);
    assert!(terminal.repl.wait().unwrap().success());

    let mut later = Prompt::open(&scratch);
    later.press(&UP.repeat(5), &["SKKx"]);
}

#[test]
fn lines_that_are_typed_ahead_are_kept() {
    let scratch = Scratch::new();
    Prompt::open(&scratch).press(":lang lambo\rf a\rlet a b\rf a\r", &["\n(f a)\r\n", "\n(f b)\r\n"]);
}

#[test]
fn ctrl_c_ends_a_query_and_loses_nothing() {
    let scratch = Scratch::new();
    let mut terminal = Prompt::open(&scratch);
    terminal.press("dove2 = 🐧🐧\r", &["\n", "birb> "]);
    terminal.press(&format!("half a line{CTRL_C}"), &["\n", "birb> "]);
    terminal.press(":lang oiseau\r", &["oiseau> "]);
    terminal.press("`(^x.65535(65535(65535I))x)(<running>I)\r", &["\nrunning\r\n"]);
    terminal.press(CTRL_C, &["interrupted", "oiseau> "]);
    terminal.press(":lang birb\r", &["birb> "]);
    terminal.press("dove2\r", &["\n🕊\r\n", "birb> "]);
    terminal.press(CTRL_D, &[]);
    assert!(terminal.repl.wait().unwrap().success());
}

#[test]
fn an_endless_or_huge_answer_stops_after_a_screenful() {
    let scratch = Scratch::new();
    let mut terminal = Prompt::open(&scratch);
    let mut stops = |line: &str, start: &str| {
        terminal.press(line, &[start]);
        let shown = terminal.expect("`:all` prints it all");
        assert!((1_000..40 * 120 * 4).contains(&shown), "{line}: {shown} bytes");
    };
    stops("sage\r", "[(0 (0 (0");
    stops(":steps sage\r", "\n[");
    // These print nothing until they have the whole term.
    stops(":lang bruijn\r[[1 (0 0)] [1 (0 0)]]\r", "[(0 (0 (0");
    stops(":lang oiseau\r(^x.f(xx))(^x.f(xx))\r", "f (f (f");
    stops("3000\r", "a(a(a");
    terminal.press(":all\r", &[&format!("(ab{}\r\n", ")".repeat(2_999)), "oiseau> "]);
}

#[test]
fn watch_loads_a_file_again_when_it_changes() {
    let scratch = Scratch::new();
    let file = scratch.write("live.bruijn", "answer (+1u)");
    let mut terminal = Prompt::open(&scratch);
    terminal.press(":lang bruijn\r", &["bruijn> "]);
    terminal.press(":watch live\r", &["watching"]);
    fs::write(file, "answer (+42u)").unwrap();
    terminal.expect("watching");
    terminal.press(CTRL_C, &["bruijn> "]);
    terminal.press("answer\r", &["?> 42u"]);
}
