use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::frontend::{Context, Language};
use crate::support::source::Input;
use crate::tools::random_terms::{Term, term_of, terms, tokens_of};

/// Of a beta normal form.
fn eta_normal(term: &Term) -> Term {
    /// The term without the binder of `variable`, unless it mentions that.
    fn without(term: &Term, variable: usize) -> Option<Term> {
        Some(match term {
            Term::Variable(index) if *index == variable => return None,
            Term::Variable(index) => Term::Variable(index - usize::from(*index > variable)),
            Term::Lambda(body) => without(body, variable + 1)?.lambda(),
            Term::Apply(function, argument) => {
                without(function, variable)?.apply(without(argument, variable)?)
            }
        })
    }
    match term {
        Term::Variable(_) => term.clone(),
        Term::Apply(function, argument) => eta_normal(function).apply(eta_normal(argument)),
        Term::Lambda(body) => match eta_normal(body) {
            Term::Apply(function, argument)
                if *argument == Term::Variable(0)
                    && let Some(function) = without(&function, 0) =>
            {
                function
            }
            body => body.lambda(),
        },
    }
}

fn meaning(tokens: Vec<Token>, equality: Equality) -> Term {
    let normal = term_of(&mut tokens.into_iter()).normal_form(20_000_000).expect("it has a normal form");
    if equality == Equality::Beta { normal } else { eta_normal(&normal) }
}

fn bits(tokens: &[Token]) -> usize {
    term_of(&mut tokens.iter().copied()).to_string().len()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default() })]

    /// The search rejects most moves, so this walk takes every one that it is offered.
    #[test]
    fn every_move_keeps_the_meaning(left in terms(2), right in terms(2), has_eta: bool, seed: u64) {
        let term = Term::Variable(0).apply(left).apply(right).lambda();
        prop_assume!(term.normal_form(2_000).is_some());
        let equality = if has_eta { Equality::BetaEta } else { Equality::Beta };
        let expected = meaning(tokens_of(&term), equality);
        let mut mover = Mover::new(Arena::new(equality));
        mover.random.seed(seed);
        let mut walker = mover.arena.read(&tokens_of(&term));
        for _ in 0..200 {
            if let Some(chosen) = mover.propose(walker).filter(|it| mover.arena.bits(it.new) < 600) {
                walker = mover.make(chosen);
                prop_assert_eq!(&meaning(mover.arena.write(walker), equality), &expected);
            }
        }
    }

    #[test]
    fn the_result_means_the_same_and_is_no_longer(term in terms(3)) {
        prop_assume!(term.normal_form(2_000).is_some());
        let (source, equality) = (tokens_of(&term), Equality::BetaEta);
        let golfed = shortest(&source, equality, 0.01);
        prop_assert!(bits(&golfed) <= bits(&source));
        prop_assert_eq!(meaning(golfed, equality), meaning(source, equality));
    }
}

fn lam(text: &str) -> Vec<Token> {
    let input = Input { name: "test".to_owned(), path: None, bytes: text.into() };
    let lowered = (Language::named("lam").unwrap().lower)(&input, &Context::default()).unwrap();
    lowered.program.terms.tokens(lowered.term().unwrap()).collect()
}

#[test]
fn it_finds_what_each_kind_of_move_is_for() {
    for (kind, source, good) in [
        ("drop", r"let w = (\x.x x) (\x.x x) in \a\b.a", r"\a\b.a"),
        ("eta", r"\f\x.f f x", r"\f.f f"),
        ("evaluate", r"let two = \f\x.f (f x) in two two two (\b\x\y.b y x) (\x\y.x)", r"\x\y.x"),
        (
            "float in",
            r"\a.let k = \x\y\z.x z y in a a a a (a k k k)",
            r"\a.a a a a (let k = \x\y\z.x z y in a k k k)",
        ),
        ("float out", r"\a\b\c\d\e.let k = a a a in e k k k", r"\a.let k = a a a in \b\c\d\e.e k k k"),
        (
            "reorder",
            r"\a.let p = \x\y\z.z x y x; q = \x\y\z.x z y y in a q q p p p p p",
            r"\a.let q = \x\y\z.x z y y; p = \x\y\z.z x y x in a q q p p p p p",
        ),
        ("share", r"\a.a (\x\y\z.x z y) (\x\y\z.x z y)", r"\a.let c = \x\y\z.x z y in a c c"),
        (
            "share with a hole",
            r"\a\b.a (\x\y\z.z x y z a x) (\x\y\z.z x y z b x) b",
            r"\a\b.let p = \h\x\y\z.z x y z h x in a (p a) (p b) b",
        ),
        ("recursion", r"let f = \n.n f in f", r"(\x.x x) (\x\n.n (x x))"),
        (
            "recursion with many calls",
            r"let f = \n.n f f f f f f in f",
            r"(\x.x x) (\x.let f = x x in \n.n f f f f f f)",
        ),
    ] {
        let (source, good) = (lam(source), bits(&lam(good)));
        assert!(good < bits(&source), "{kind} is no test");
        let found = bits(&shortest(&source, Equality::BetaEta, 0.1));
        assert!(found <= good, "{kind}: {found} bits, and {good} are possible");
    }
}
