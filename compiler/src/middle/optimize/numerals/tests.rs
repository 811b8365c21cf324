use super::*;
use crate::middle::tree::Tree;
use crate::middle::tree::text::{check, parse, print};

const KLEENE: &str = r"\n f x. n (\g h. h (g f)) (\u. x) (\v. v)";

/// The marks that the term gets.
fn marks(text: &str) -> Vec<String> {
    let mut tree = parse(text);
    hide_predecessors(&mut tree);
    hide_predecessors(&mut tree);
    mark_iterations(&mut tree);
    let text = print(&tree);
    text.split([' ', '(', ')']).filter_map(|word| word.strip_prefix('%')).map(str::to_owned).collect()
}

#[test]
fn a_predecessor_is_wrapped() {
    let pass = |mut tree: Tree| {
        hide_predecessors(&mut tree);
        tree
    };
    check(pass, &[(&format!("F ({KLEENE})"), &format!(r"F (let p = {KLEENE} in \m. %Previous p m)"))]);
}

#[test]
fn predecessors_are_found_by_what_they_compute() {
    for (text, mark) in [
        (r"let k = \a b. a in \n f x. n (\g h. h (g f)) (k x) (\v. v)", "Previous"),
        (r"\n f x. n (\p k. k (p (\a b. b)) (f (p (\c d. d)))) (\l. l x x) (\e g. e)", "Previous"),
        (r"\n f x. n (\p. p (\a b k. k b (f b))) (\l. l x x) (\e g. e)", "PreviousOfWhole"),
    ] {
        assert_eq!(marks(text), [mark], "{text}");
    }
}

#[test]
fn terms_that_agree_with_a_predecessor_only_at_first_are_left_alone() {
    for text in [
        // 0, 0, 1, 2, 4, 7: each step adds the last three.
        r"\n f x. n (\p. p (\a b c k. k b c (\y. a (b (c y))))) (\l. l (\s. s) (\t. t) f) (\d e g. d) x",
        // 0, 0, 1, 1, 2: half.
        r"\n f x. n (\p. p (\a b k. k b (f a))) (\l. l x x) (\e g. e)",
        // 0, 0, 1, 2, 2: it stops at the fourth.
        r"\n f x. n (\p. p (\a b c d k. k b c d d)) (\l. l x x (f x) (f (f x))) (\e g h i. e)",
        r"\n f x. n (\g h. h (g x)) (\u. x) (\v. v)",
        r"\i n f x. n (\g h. h (g f)) (\u. x) i",
    ] {
        assert!(marks(text).is_empty(), "{text}");
    }
}

#[test]
fn iterated_steps_are_marked() {
    let cases: [(&str, &[&str]); _] = [
        (r"let s = \n f x. f (n f x) in F A s B", &["CountUpBefore"]),
        (r"A (\n f x. n f (f x)) B C", &["CountUpAfter"]),
        (r"\m. A (\n f x. m f (n f x)) B", &["AddBefore"]),
        (r"\m. A (\n f x. n f (m f x)) B", &["AddAfter"]),
        (r"\m. A (\v. m (\n f x. f (n f x)) v) B", &["CountUpBefore", "AddBefore"]),
        (r"\m. A (m (\n f x. n f (f x))) B", &["AddWholeAfter"]),
        (r"(\i. i) (\n f x. f (n f x)) B", &[]),
        (r"(\k s v. k s v) A (\n f x. f (n f x)) B", &["CountUpBefore"]),
        (
            r"let q = \n f x. n (\g h. h (g f)) (\u. x) (\v. v) in let p = \m. %Previous q m in A p B",
            &["Previous", "CountDown"],
        ),
        (r"A (\n f x. f (n x f)) B", &[]),
        (r"A (\n f x. f (n f (f x) x)) B", &[]),
        (r"A (\n f x. f (n f x))", &[]),
        (r"let map = \g l c. c (g l) in map (\n f x. f (n f x)) B", &[]),
    ];
    for (text, expected) in cases {
        assert_eq!(marks(text), expected, "{text}");
    }
}
