use super::*;
use crate::core::Terms;
use crate::middle::tree::text::parse;

fn module(tree: &str) -> Module {
    convert(parse(tree), None, false)
}

/// The text up to the root, which is the last of the program's own functions, without blank lines or comments.
fn text(module: Module) -> String {
    let module = module.into_procedures();
    verify(&module).unwrap();
    let text = module.display(&Terms::default()).to_string();
    let (before, root) = text.split_once("  ; Root").unwrap();
    let own = format!("{before}{}", root.split("\n\n").next().unwrap());
    let lines = own.lines().map(|line| line.split("  ; ").next().unwrap().trim());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

#[test]
fn closed_lambdas_are_static_and_others_capture() {
    insta::assert_snapshot!(text(module(r"let k = \x y. x in \a b. k (a b) (\c. a (c b)) k")), @"
    static s0 = f0 {}
    static s1 = f3 {}
    function f0 {} (p0 p1):
    jump p0 ()
    thunk f1 {c0 c1}:
    jump c0 (c1)
    function f2 {c0 c1} (p0):
    o0 = f1 {p0 c0}
    jump c1 (o0)
    function f3 {} (p0 p1):
    o0 = f1 {p0 p1}
    o1 = f2 {p1 p0}
    jump s0:f0 (o0 o1 s0)
    thunk f4 {}:
    jump s1:f3 ()
    ");
}

#[test]
fn data_of_one_shape_shares_its_code() {
    insta::assert_snapshot!(text(module(r"let i = \x. x in \a. a a (\s. s i (\t. t i (\u. u i i)))")), @"
    static s0 = f0 {}
    static s1 = f1 {s0 s0}
    static s2 = f1 {s0 s1}
    static s3 = f1 {s0 s2}
    static s4 = f2 {}
    function f0 {} (p0):
    jump p0 ()
    function f1 {c0 c1} (p0):
    jump p0 (c0 c1)
    function f2 {} (p0):
    jump p0 (p0 s3)
    thunk f3 {}:
    jump s4:f2 ()
    ");
}

#[test]
fn the_verifier_names_each_kind_of_fault() {
    type Damage = fn(&mut Function);
    let cases: [(Damage, &str); 4] = [
        (|function| function.call.callee = Operand::Capture(7), "c7 is not in scope"),
        (|function| function.allocations[LocalId(0)].fields.clear(), "needs 2 fields, not 0"),
        (|function| function.arity = 200, "arity 200 is too high"),
        (|function| function.call.known = Some(FunctionId(0)), "does not have the code that is named"),
    ];
    for (damage, fault) in cases {
        assert_eq!(verify(&module(r"\f x. f (f x)").into_procedures()), Ok(()));
        let mut module = module(r"\f x. f (f x)");
        damage(module.functions.values_mut().find(|function| function.arity == 2).unwrap());
        assert!(verify(&module.into_procedures()).unwrap_err().contains(fault), "{fault}");
    }
}

#[test]
fn the_verifier_checks_tests_and_frames() {
    fn case(pattern: Pattern, arm: Decision<Exit>, otherwise: Decision<Exit>) -> Decision<Exit> {
        Decision::Case(Box::new(Case {
            object: Operand::Parameter(0),
            arms: vec![(pattern, arm)],
            otherwise,
        }))
    }
    // The thunk for `f x` is function 0, and the numeral is function 1.
    let (thunk, lambda) = (FunctionId(0), FunctionId(1));
    let verdict = |damage: &dyn Fn(Exit) -> Decision<Exit>| {
        let mut module = module(r"\f x. f (f x)").into_procedures();
        let exit = module.functions[lambda].body.leaves().next().unwrap().clone();
        module.functions[lambda].body = damage(exit);
        verify(&module).err().unwrap_or_default()
    };
    let tested =
        |pattern| move |exit: Exit| case(pattern, Decision::Leaf(exit.clone()), Decision::Leaf(exit));
    let changed = |change: fn(&mut Exit)| {
        move |mut exit| {
            change(&mut exit);
            Decision::Leaf(exit)
        }
    };
    assert_eq!(verdict(&tested(Pattern::Closure(lambda))), "");
    assert_eq!(verdict(&tested(Pattern::Closure(thunk))), "f1: the pattern f0 is no lambda");
    let field_of_nothing = changed(|exit| exit.call.callee = Operand::Field(FieldId(0)));
    assert_eq!(verdict(&field_of_nothing), "f1: x0 is not in scope");
    let frame_of_lambda =
        changed(|exit| exit.frame = Some(Frame { continuation: FunctionId(1), saved: vec![] }));
    assert_eq!(verdict(&frame_of_lambda), "f1: f1 is no continuation");
    let shortcut_to_itself = changed(|exit| {
        let itself = Decision::Leaf(Some(Operand::Local(LocalId(0))));
        exit.shortcuts.push((LocalId(0), Shortcut::Search(itself)));
    });
    assert_eq!(verdict(&shortcut_to_itself), "f1: o0 is not in scope");
}

/// How many of the thunks that the program allocates skip their update.
fn entered_once(tree: &str) -> usize {
    let mut module = module(tree);
    skip_updates(&mut module);
    let allocations = module.functions.values().flat_map(|function| function.allocations.values());
    let count = allocations
        .filter(|allocation| module.functions[allocation.function.unwrap()].is_entered_once)
        .count();
    verify(&module.into_procedures()).unwrap();
    count
}

#[test]
fn a_thunk_skips_its_update_only_if_nothing_can_enter_it_twice() {
    for (function, count) in [
        (r"\t u. t u", 1),
        (r"\t u. u (t u u u)", 1),
        (r"\t u. f t u", 1),
        (r"\t u. t t", 0),
        (r"\t u. u t", 0),
        (r"\t u. u (\v. t v)", 0),
        (r"\t u. u (f t u) (f t u)", 0),
        (r"\t u w. t u", 0),
    ] {
        assert_eq!(entered_once(&format!(r"letrec f = {function} in \a. f (a a) a")), count, "{function}");
    }
    assert_eq!(entered_once(r"\a. letrec t = a t in t a"), 0);
    assert_eq!(entered_once(r"let f = \t. t in \a. f (a a) (a a)"), 1);
}

#[test]
fn numerals_get_formulas_and_lookalikes_do_not() {
    let cases = [
        (r"\f x. f (f (f x))", Some("3")),
        (r"\f x. f (m f x)", Some("Sum(1, [0])")),
        (r"\f x. m f (f x)", Some("Sum([0], 1)")),
        (r"\f x. m f (m f (m f x))", Some("Product(3, [0])")),
        (r"\f. m (n f)", Some("Product([1], [0])")),
        (r"\f. m (m (m f))", Some("Power(3, [0])")),
        (r"\f. m n f", Some("Power([0], [1])")),
        (r"\f. m (\y. f (f y))", Some("Product([0], 2)")),
        (r"\f x. m (\y. f x) x", None),
        (r"\f x. f (m x)", None),
        (r"\f x. f x x", None),
    ];
    for (lambda, formula) in cases {
        let module = module(&format!(r"\m n k. k (m n) m n ({lambda})"));
        let outer = module.functions.values().find(|function| function.call.arguments.len() == 4).unwrap();
        let code = match outer.call.arguments[3] {
            Operand::Local(local) => outer.allocations[local].function.unwrap(),
            Operand::Static(object) if let Static::Closure(code, _) = module.statics[object] => code,
            _ => unreachable!(),
        };
        let found =
            numerals::find(&module).into_iter().find(|found| (found.function, found.arguments) == (code, 0));
        assert_eq!(found.map(|found| found.formula.to_string()).as_deref(), formula, "{lambda}");
    }
}

#[test]
fn looking_for_numerals_does_not_copy_what_is_shared() {
    let doubled: String =
        (0..30).map(|level| format!("let a{} = p a{level} a{level} in ", level + 1)).collect();
    let module = module(&format!(r"let p = \u v w. w u v w in \a0 x. {doubled} a30 x"));
    assert!(
        numerals::find(&module)
            .iter()
            .all(|numeral| module.functions[numeral.function].allocations.len() < 30)
    );
}
