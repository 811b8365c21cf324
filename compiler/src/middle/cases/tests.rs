use indexmap::IndexSet;

use super::*;
use crate::core::Terms;
use crate::middle::ir::{Decision, Role, convert, verify};
use crate::middle::tree::text::parse;

/// Scott's lists, and a list that the program does not know before it runs.
const LISTS: &str = r"let nil = \c1 n1. n1 in let cons = \h2 t2 c2 n2. c2 h2 t2 in
    letrec list = cons A (cons B (copy nil)); copy = \l3. l3 (\h3 t3. cons h3 (copy t3)) nil in";

fn analysed(tree: &str) -> Module<Procedure> {
    let module = analyse(convert(parse(tree), None, false), IoMode::None);
    verify(&module).unwrap();
    module
}

/// The text of the procedures that mention the constant `M`, without their first lines.
/// Functions and static objects are numbered as they appear.
fn marked(tree: &str) -> String {
    let mut terms = Terms::default();
    (0..=b'Z').for_each(|letter| _ = terms.intern(&char::from(letter).to_string()));
    let text = analysed(tree).display(&terms).to_string();
    let mark = text.lines().find(|line| line.ends_with("= \"M\"")).unwrap().split(' ').nth(1).unwrap();
    let is_gap = |c: char| !c.is_alphanumeric();
    let has_mark = |text: &&str| text.split(is_gap).any(|word| word == mark);
    let procedures = text.split("\n\n").skip(1).filter(has_mark);
    let bodies: Vec<&str> = procedures.map(|text| text.split_once('\n').unwrap().1).collect();
    let mut seen = IndexSet::new();
    let renumbered = |piece: &str| {
        let (word, rest) = piece.split_at(piece.find(is_gap).unwrap_or(piece.len()));
        match word.chars().next() {
            _ if word == mark => format!("M{rest}"),
            Some(letter @ ('f' | 's')) => format!("{letter}{}{rest}", seen.insert_full(word.to_owned()).0),
            _ => piece.to_owned(),
        }
    };
    bodies.join("\n\n").split_inclusive(is_gap).map(renumbered).collect()
}

#[test]
fn a_match_allocates_its_branches_only_where_the_guess_was_wrong() {
    insta::assert_snapshot!(marked(&format!(r"{LISTS} letrec f = \l a. l (\h t. f t h) (a M) in f list A")), @"
    case p0:
    | f0 {x0 x1}:
        jump s1:f2 (x1 x0)
    | f3 {}:
        jump p1 (M)
    | else:
        push f4 {p1}
        jump p0 ()

    jump c0 (M)

    case p0:
    | f0 {x0 x1}:
        jump s1:f2 (x1 x0)
    | f3 {}:
        jump c0 (M)
    | else:
        o0 = f5 {c0}
        jump p0 (s6 o0)
    ");
}

#[test]
fn a_call_whose_result_is_matched_gets_a_frame() {
    insta::assert_snapshot!(marked(&format!(r"{LISTS} \a. copy list (\h t. a t h) (a M)")), @"
    jump c0 (M)

    case p0:
    | f0 {x0 x1}:
        jump c0 (x1 x0)
    | f1 {}:
        jump c0 (M)
    | else:
        o0 = f2 {c0}
        o1 = f3 {c0}
        jump p0 (o0 o1)
    ");
}

#[test]
fn a_thunk_that_is_needed_at_once_is_not_allocated() {
    insta::assert_snapshot!(marked(&format!(r"{LISTS} \a. copy (copy (cons M list))")), @"
    jump s0:f1 (M c0)

    o0 = f2 {M c0}
    push f3 {}
    jump s4:f5 (o0)
    ");
}

#[test]
fn a_selector_of_data_that_is_there_allocates_nothing() {
    let tree = format!(r"{LISTS} letrec f = \l a. a M (l (\h t. t) nil) (f list) in f list");
    insta::assert_snapshot!(marked(&tree), @"
    o0 = f0 {p0} unless
        case p0:
        | f1 {x0 x1}:
            use x1
        | else:
            allocate
    o1 = f2 {this c0}
    jump p1 (M o0 o1)
    ");
}

#[test]
fn a_branch_takes_further_arguments_from_the_stack() {
    let tree = format!(r"{LISTS} letrec f = \l. l (\h t s. f t M s l) l in f list");
    insta::assert_snapshot!(marked(&tree), @"
    case p0:
    | f0 {}:
        jump p0:f0 ()
    | f1 {x0 x1}:
        take:
        | (p1):
            jump s2:f3 (x1 M p1 p0)
        | else:
            o0 = f4 {p0}
            jump o0:f4 (x0 x1)
    | else:
        push f5 {}
        jump p0 ()

    jump s2:f3 (p1 M p2 c0)

    case p0:
    | f0 {}:
        jump p0:f0 ()
    | f1 {x0 x1}:
        take:
        | (p1):
            jump s2:f3 (x1 M p1 p0)
        | else:
            o0 = f4 {p0}
            jump o0:f4 (x0 x1)
    | else:
        o0 = f4 {p0}
        jump p0 (o0 p0)
    ");
}

/// How many constructors the first function with so many parameters that begins with a test looks for.
fn first_tests(tree: &str, arity: u8) -> Option<usize> {
    let is_it = |procedure: &&Procedure| procedure.role == Role::Function(arity);
    analysed(tree).functions.values().filter(is_it).find_map(|procedure| match &procedure.body {
        Decision::Case(case) => Some(case.arms.len()),
        _ => None,
    })
}

#[test]
fn each_call_tests_only_for_the_data_that_reaches_it() {
    let tree = format!(
        r"{LISTS} let pair = \x y s. s x y in
        letrec f = \p k. p k; g = \l c n. l c n in \a. a (f (pair a a)) (g list)"
    );
    assert_eq!([2, 3].map(|arity| first_tests(&tree, arity)), [Some(1), Some(1)]);
}

#[test]
fn folds_of_one_list_keep_their_results_apart() {
    let tree = r"let nil = \c1 n1. n1 in let cons = \h2 t2 c2 n2. c2 h2 (t2 c2 n2) in let list = cons A (cons B nil) in
        letrec g = \m u v w z. m u v w in
        \a. a (list (\h3 t3 s3. s3 h3) M) (g (list (\h4 t4 x4 y4 z4. y4 h4 h4) M))";
    assert_eq!(first_tests(tree, 5), Some(1));
}

#[test]
fn every_spelling_of_a_constructor_makes_the_same_object() {
    let tree = r"let k = \x1 y1. x1 in let cons = \h t c n. c h t in
        \a b. a M (\c2 n2. c2 a b) (\c3 n3. c3 k a) (\c4 n4. c4 a (\c5 n5. c5 b a))";
    insta::assert_snapshot!(marked(tree), @"
    o0 = f0 {p0 p1}
    o1 = f0 {s1 p0}
    o2 = f0 {p1 p0}
    o3 = f0 {p0 o2}
    jump p0 (M o0 o1 o3)
    ");
}

#[test]
fn the_code_grows_no_faster_than_the_program() {
    let words = |depth: usize| {
        let nested = (0..depth).fold("a".to_owned(), |rest, level| {
            format!(r"let r{level} = {rest} in list (\h{level} t{level}. a h{level} r{level}) (r{level} a)")
        });
        let module = analysed(&format!(r"{LISTS} \a. {nested}"));
        module.functions.values().map(|procedure| procedure.operands().count()).sum::<usize>()
    };
    assert!(words(80) < 5 * words(20));
}
