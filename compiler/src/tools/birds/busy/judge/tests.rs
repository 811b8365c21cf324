//! Soundness: the reducer and the deciders, which share little, must never contradict each other.

use super::*;

/// Every row of up to `all` birds, and `each` rows of every length up to nine, spread evenly by a fixed rule.
fn rows(all: usize, each: u64) -> impl Iterator<Item = Row> {
    (1..=9).flat_map(move |length| {
        let count = Row::count(length);
        let (taken, stride) = if length <= all { (count, 1) } else { (each, 2_654_435_761) };
        (0..taken).map(move |index| Row::from_number(length, index * stride % count))
    })
}

fn row(text: &str) -> Row {
    text.parse().unwrap()
}

/// Asks every decider, also those that a search would not get to, and returns how many rows halted.
fn assert_no_decider_refutes_halting(rows: impl Iterator<Item = Row>) -> usize {
    let mut judge = Judge::new(DEFAULT_FUEL);
    let mut reducer = Reducer::default();
    let halting = rows.filter(|row| reducer.normalize(row, Fuel(2_000)).is_ok());
    let asked = halting.inspect(|row| {
        assert_eq!(judge.kept_loop(row), None, "{row}");
        for turn in &TURNS {
            assert!(!matches!(judge.take(turn, row), Some(Verdict::Looping(_))), "{row}");
        }
    });
    asked.count()
}

/// Returns how many rows were called looping.
fn assert_looping_never_halts(rows: impl Iterator<Item = Row>, fuel: Fuel, far_more: Fuel) -> usize {
    let mut judge = Judge::new(fuel);
    let mut reducer = Reducer::default();
    let looping = rows.filter(|row| matches!(judge.judge(row), Verdict::Looping(_)));
    looping.inspect(|row| assert!(reducer.normalize(row, far_more).is_err(), "{row}")).count()
}

#[test]
fn no_decider_refutes_a_row_that_halts() {
    assert!(assert_no_decider_refutes_halting(rows(3, 200)) > 3_000);
}

#[test]
fn no_row_called_looping_halts_with_far_more_fuel() {
    assert!(assert_looping_never_halts(rows(2, 40), Fuel(1_000), Fuel(50_000)) > 100);
}

#[test]
#[ignore = "takes minutes in the release profile"]
fn the_deciders_are_sound_on_many_more_rows() {
    assert!(assert_no_decider_refutes_halting(rows(5, 10_000)) > 500_000);
    assert!(assert_looping_never_halts(rows(3, 500), DEFAULT_FUEL, Fuel(1_000_000)) > 1_500);
}

#[test]
fn each_decider_has_its_kind_of_loop() {
    let mut judge = Judge::new(DEFAULT_FUEL);
    let mut proof = |text| match judge.judge(&row(text)) {
        Verdict::Looping(proof) => proof,
        other => panic!("{text}: {other:?}"),
    };
    assert!(matches!(proof("🦜🦜"), Proof::HeadCycle(_)));
    assert!(matches!(proof("🦤"), Proof::Nesting(_)));
    assert!(matches!(proof("🦤🐧🐥"), Proof::Closure { .. }));
    assert_eq!(proof("🦜🦜🐧"), Proof::KeptPart(row("🦜🦜")));
    assert_eq!(proof("🐧🐧🦤"), Proof::KeptPart(row("🦤")));
}

#[test]
fn a_row_may_halt_though_an_inner_row_loops() {
    let mut judge = Judge::new(DEFAULT_FUEL);
    for row in ["🐧🦤🐥", "🪽🦤🐥"].map(row) {
        assert!(judge.loops(&row.inner(2)), "{row}");
        assert!(matches!(judge.judge(&row), Verdict::Halting(_)), "{row}");
    }
}

#[test]
fn running_out_of_fuel_proves_nothing() {
    let mut verdicts = (0..16).map(|power| Judge::new(Fuel(1 << power)).judge(&row("🐦🐦🐦🦅🐤🦅🐤🦅🐤")));
    assert_eq!(verdicts.next(), Some(Verdict::Undecided));
    let decided: Vec<_> = verdicts.skip_while(|verdict| *verdict == Verdict::Undecided).collect();
    assert!(!decided.is_empty());
    assert!(decided.iter().all(|verdict| *verdict == Verdict::Halting(19_915_296_u32.into())));
}

#[test]
fn a_verdict_does_not_depend_on_earlier_rows() {
    let mut used = Judge::new(Fuel(1_000));
    for row in rows(2, 100) {
        assert_eq!(used.judge(&row), Judge::new(Fuel(1_000)).judge(&row), "{row}");
    }
}
