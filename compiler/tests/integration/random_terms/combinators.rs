//! Random terms in which most lambdas have been replaced by combinators, for the optimiser to turn back.

use super::{Generator, shape};
use crate::support::reference::Term::{self, Apply, Lambda, Variable};

const IDENTITY: &str = "[0]";
const CONSTANT: &str = "[[1]]";
const TO_BOTH: &str = "[[[2 0 (1 0)]]]";
const TO_FUNCTION: &str = "[[[2 0 1]]]";
const TO_ARGUMENT: &str = "[[[2 (1 0)]]]";

pub fn term(generator: &mut Generator) -> Term {
    let term = generator.spine(&mut "[[[0 _ _]]]".chars(), 0, 4);
    translate(generator, &term)
}

fn translate(generator: &mut Generator, term: &Term) -> Term {
    match term {
        Variable(_) => term.clone(),
        Apply(function, argument) => translate(generator, function).apply(translate(generator, argument)),
        Lambda(body) => {
            let body = translate(generator, body);
            let stays = generator.0.u32(..20) == 0;
            if stays { None } else { bracket(generator, &body) }.unwrap_or_else(|| body.lambda())
        }
    }
}

/// Takes the innermost variable out of `term`, unless it occurs under a lambda.
fn bracket(generator: &mut Generator, term: &Term) -> Option<Term> {
    let Apply(function, argument) = term else {
        return match lowered(term, 0) {
            Some(term) => Some(shape(CONSTANT).apply(term)),
            None => (*term == Variable(0)).then(|| shape(IDENTITY)),
        };
    };
    // The rule for both sides is always right, and the only one that SKI has.
    let may_be_thrifty = generator.0.u32(..8) > 0;
    Some(match [function, argument].map(|side| lowered(side, 0).filter(|_| may_be_thrifty)) {
        [Some(function), Some(argument)] => shape(CONSTANT).apply(function.apply(argument)),
        [Some(function), None] => shape(TO_ARGUMENT).apply(function).apply(bracket(generator, argument)?),
        [None, Some(argument)] => shape(TO_FUNCTION).apply(bracket(generator, function)?).apply(argument),
        [None, None] => {
            shape(TO_BOTH).apply(bracket(generator, function)?).apply(bracket(generator, argument)?)
        }
    })
}

/// `term` without the binder of the variable `index`, if that does not occur.
fn lowered(term: &Term, index: usize) -> Option<Term> {
    Some(match term {
        &Variable(found) if found == index => return None,
        &Variable(found) => Variable(found - usize::from(found > index)),
        Lambda(body) => lowered(body, index + 1)?.lambda(),
        Apply(function, argument) => lowered(function, index)?.apply(lowered(argument, index)?),
    })
}
