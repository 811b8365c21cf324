//! Checks scores, cycles and equal rows by lazy reduction in normal order.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::terms::{Bird, Builder, Checked, Flaw, Head, Node, Term, Terms, require};
use crate::support::deep::deep;

/// Rows are only called equal if their normal forms have far fewer lambdas, applications and variables.
const LONGEST_COMPARED: usize = 10_000;

/// What is counted in a normal form. Variable 0 is `x` and 1 is `y`, and the manual has the equations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Measure {
    Bits,
    /// As if every variable had the shortest index.
    LeastBits,
    OccurrencesOfX,
}

/// A position in [`Reduction::sums`].
#[derive(Clone, Copy)]
struct Sum(usize);

pub struct Reduction {
    terms: Terms,
    /// Weak head normal forms. In this map and the next, `None` marks a term whose result is being looked for.
    values: FxHashMap<Term, Option<Term>>,
    measured: FxHashMap<(Term, Measure), Option<Sum>>,
    /// Each is a small number plus up to two earlier ones.
    sums: Vec<(u8, [Option<Sum>; 2])>,
    /// The sums of separate parts of the normal form that have been read to their end.
    finished: Vec<Sum>,
}

impl Builder for Reduction {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn join(&mut self, function: Term, argument: Term, _: bool) -> Checked<Term> {
        let latest = |term| self.values.get(&term).copied().flatten().unwrap_or(term);
        self.terms.add(Node::Apply(latest(function), latest(argument)))
    }
}

impl Reduction {
    pub fn new(limit: usize) -> Self {
        let (values, measured, sums, finished) = Default::default();
        Self { terms: Terms::new(limit), values, measured, sums, finished }
    }

    /// The measure of as much of the normal form as could be read, and how the reading ended.
    pub fn score(mut self, row: &[Bird], measure: Measure) -> (BigUint, Checked) {
        let whole = self.row(row).and_then(|term| self.measure(term, measure));
        let mut occurrences = vec![BigUint::ZERO; self.sums.len()];
        self.finished.iter().chain(&whole).for_each(|sum| occurrences[sum.0] += 1_u8);
        let mut total = BigUint::ZERO;
        while let Some(((own, parts), count)) = self.sums.pop().zip(occurrences.pop()) {
            parts.iter().flatten().for_each(|part| occurrences[part.0] += &count);
            total += count * own;
        }
        (total, whole.map(|_| ()))
    }

    pub fn check_equal(mut self, one: &[Bird], other: &[Bird]) -> Checked {
        let mut pending = vec![(self.row(one)?, self.row(other)?, 0)];
        for _ in 0..LONGEST_COMPARED {
            let Some((one, other, depth)) = pending.pop() else { return Ok(()) };
            let (one, other) = (self.value(one)?, self.value(other)?);
            match [one, other].map(|value| (self.terms.head(value), self.terms.node(value))) {
                [(Head::Bird(..), _), (Head::Bird(..), _)] => {
                    pending.push((self.enter(one, depth)?, self.enter(other, depth)?, depth + 1));
                }
                [(Head::Variable, Node::Apply(f, a)), (Head::Variable, Node::Apply(g, b))] => {
                    pending.extend([(f, g, depth), (a, b, depth)]);
                }
                _ => require(one == other, "the rows have different normal forms")?,
            }
        }
        Err(Flaw::TooLong)
    }

    fn enter(&mut self, function: Term, variable: u32) -> Checked<Term> {
        let variable = self.terms.add(Node::Variable(variable))?;
        self.join(function, variable, false)
    }

    fn value(&mut self, term: Term) -> Checked<Term> {
        let (head @ (Head::Bird(_, 0) | Head::Unknown), Node::Apply(function, argument)) =
            (self.terms.head(term), self.terms.node(term))
        else {
            return Ok(term);
        };
        if let Some(known) = self.values.get(&term) {
            return known.ok_or(Flaw::Cycle);
        }
        self.values.insert(term, None);
        let value = deep(|| {
            let next = match head {
                Head::Bird(..) => self.contract(function, argument)?,
                _ => self.value(function).and_then(|function| self.join(function, argument, false))?,
            };
            self.value(next)
        })?;
        self.values.insert(term, Some(value));
        Ok(value)
    }

    fn measure(&mut self, term: Term, measure: Measure) -> Checked<Sum> {
        let value = self.value(term)?;
        if let Some(known) = self.measured.get(&(value, measure)) {
            return known.ok_or(Flaw::Cycle);
        }
        self.measured.insert((value, measure), None);
        let parts = deep(|| self.measure_parts(value, measure))?;
        let is_x = self.terms.node(value) == Node::Variable(0);
        self.sums.push((if measure == Measure::OccurrencesOfX { is_x.into() } else { 2 }, parts));
        let sum = Sum(self.sums.len() - 1);
        self.measured.insert((value, measure), Some(sum));
        Ok(sum)
    }

    fn measure_parts(&mut self, value: Term, measure: Measure) -> Checked<[Option<Sum>; 2]> {
        Ok(match (self.terms.head(value), self.terms.node(value)) {
            (Head::Bird(..), _) => {
                let body = self.enter(value, (measure == Measure::OccurrencesOfX).into())?;
                let body = self.measure(body, measure)?;
                let indices =
                    (measure == Measure::Bits).then(|| self.measure(value, Measure::OccurrencesOfX));
                [Some(body), indices.transpose()?]
            }
            (_, Node::Apply(function, argument)) => {
                let function = self.measure(function, measure)?;
                self.finished.push(function);
                let argument = self.measure(argument, measure)?;
                [self.finished.pop(), Some(argument)]
            }
            _ => [None, None],
        })
    }
}
