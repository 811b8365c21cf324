//! Whatever birbc prints as a term, it reads back as the same term.

use fastrand::Rng;

use crate::support::{Run, birbc};

/// Like binders, like binders run together, and like neither.
const FREE_NAMES: [&str; 9] = ["a", "b", "c", "ab", "ba", "a1", "b'", "K", "is-zero?"];
const BIRDS: [&str; 4] = ["[0]", "[[1]]", "[[[(2 (1 0))]]]", "[[(0 (1 0))]]"];

/// A random term as `--format debruijn` prints it.
struct Generator {
    rng: Rng,
    free_names: &'static [&'static str],
    has_redexes: bool,
}

impl Generator {
    fn term(&mut self, depth: usize, size: usize) -> String {
        // Some runs of lambdas go past the alphabet.
        let lambdas = [0, 0, 1, 2, 3, 30][self.rng.usize(..6)].max(usize::from(depth == 0));
        let depth = depth + lambdas;
        let mut text = match self.rng.usize(..6) {
            0 if size == 0 => BIRDS[self.rng.usize(..BIRDS.len())].to_owned(),
            1 if !self.free_names.is_empty() => self.rng.choice(self.free_names).unwrap().to_string(),
            2 if self.has_redexes && size > 0 => self.term(depth, size - 1),
            _ => self.rng.usize(..depth).to_string(),
        };
        for _ in 0..self.rng.usize(..=size.min(3)) {
            text = format!("({text} {})", self.term(depth, size - 1));
        }
        format!("{}{text}{}", "[".repeat(lambdas), "]".repeat(lambdas))
    }

    fn tuple(&mut self, length: usize) -> String {
        let body = (0..length).fold("0".to_owned(), |tuple, _| format!("({tuple} {})", self.term(1, 3)));
        format!("[{body}]")
    }
}

fn birbc_on(source: impl AsRef<[u8]>, arguments: &[&str]) -> Vec<u8> {
    birbc().args(arguments).arg("-").run_with(source).exits(0).stdout
}

/// Without reducing it.
fn read(language: &str, source: impl AsRef<[u8]>) -> String {
    String::from_utf8(birbc_on(source, &["transpile", "--lang", language, "--to", "debruijn"])).unwrap()
}

#[test]
fn normal_forms_with_free_names() {
    let mut generator = Generator { rng: Rng::with_seed(13), free_names: &FREE_NAMES, has_redexes: false };
    let terms: String = (0..150).map(|_| generator.term(0, 3) + "\n").collect();
    let print = |source: &[u8], language, format| {
        birbc_on(source, &["run", "-O0", "--lang", language, "--format", format])
    };
    for (format, language) in [("lambda", "lambda"), ("birb", "debruijn"), ("debruijn", "debruijn")] {
        let back = print(&print(terms.as_bytes(), "debruijn", format), language, "debruijn");
        assert_eq!(String::from_utf8(back).unwrap(), terms, "{format}");
    }
}

#[test]
fn closed_normal_forms() {
    let term = Generator { rng: Rng::with_seed(14), free_names: &[], has_redexes: false }.tuple(30) + "\n";
    for (format, language) in [("lambda", "lam"), ("blc", "blc")] {
        let printed = birbc_on(&term, &["run", "-O0", "--lang", "debruijn", "--format", format]);
        assert_eq!(read(language, printed), term, "{format}");
    }
    // Combinators keep the normal form.
    let term = Generator { rng: Rng::with_seed(14), free_names: &[], has_redexes: false }.tuple(3) + "\n";
    for to in ["ski", "jot"] {
        let written = birbc_on(&term, &["transpile", "--lang", "debruijn", "--to", to]);
        let back =
            birbc_on(written, &["run", "-O0", "--lang", "lazyk", "--io", "none", "--format", "debruijn"]);
        assert_eq!(String::from_utf8(back).unwrap(), term, "{to}");
    }
}

#[test]
fn terms_with_redexes() {
    for (seed, free_names) in [(15, &FREE_NAMES[..]), (16, &FREE_NAMES[3..5]), (17, &[])] {
        let term = Generator { rng: Rng::with_seed(seed), free_names, has_redexes: true }.tuple(30);
        let closed = ["lam", "sheep", "blc", "blc8", "ulamb"].into_iter().filter(|_| free_names.is_empty());
        for language in ["lambda", "lambo"].into_iter().chain(closed) {
            let written = birbc_on(&term, &["transpile", "--lang", "debruijn", "--to", language]);
            assert_eq!(read(language, written).trim_end(), term, "{language}");
        }
        // `reduce` prints the term as it was read before it reduces it, and this one is thrown away.
        let term = format!("([[0]] {term})");
        let reduced = birbc_on(&term, &["reduce", "--lang", "debruijn", "--format", "lambda"]);
        let input = reduced.split(|&byte| byte == b'\n').next().unwrap().strip_prefix(b"input: ").unwrap();
        assert_eq!(read("lambda", input).trim_end(), term);
    }
}
