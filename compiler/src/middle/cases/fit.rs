//! Which constructors a call looks written for. In `x (λh.λt.A) B`, one that gives two fields to its first branch
//! fits, and so does one that gives none to its second. `true`, which gives the first branch nothing, fits worse.

use super::constructors::{Constructors, Form};
use crate::middle::ir::{FunctionId, Module};

/// The best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The branch takes just the fields, and whatever other arguments the call has.
    Exact,
    /// The branch takes the fields, and its result is left to take the other arguments.
    WithSurplus,
    /// The branch is a variable, or a lambda with parameters to spare.
    Possible,
    /// The branch is a thunk, or a lambda with too few parameters.
    Unlikely,
    /// The call has fewer arguments than the constructor has branches.
    Partial,
}

impl Fit {
    pub fn is_good(self) -> bool {
        self <= Self::WithSurplus
    }
}

/// The arguments of a call: the code of each, where that is known.
pub struct Arguments<'a> {
    pub module: &'a Module,
    pub constructors: &'a Constructors,
    pub codes: Vec<Option<FunctionId>>,
}

impl Arguments<'_> {
    /// The forms that the call may be a match on. Those with equally many branches are a *family*.
    pub fn best_fits(&self, forms: impl Iterator<Item = Form>) -> Vec<(Form, Fit)> {
        let mut rated = Vec::new();
        for form in forms {
            if rated.iter().all(|&(other, _)| other != form) {
                rated.extend(self.fit(form).map(|fit| (form, fit)));
            }
        }
        let all = rated.clone();
        // How many of a family's branches are taken by a form that `holds` of.
        let count = |branches: u8, holds: &dyn Fn(Form, Fit) -> bool| {
            let is_taken = |&chosen: &u8| {
                all.iter().any(|&(form, fit)| {
                    (form.branches, form.chosen) == (branches, chosen) && holds(form, fit)
                })
            };
            (0..branches).filter(is_taken).count()
        };
        let evidence = |form: Form| count(form.branches, &|form, fit| self.is_written_for(form, fit));
        let most = all.iter().map(|&(form, _)| evidence(form)).max();
        // `list (λh.λt.λ_.A) B` is a match on a pair or on false, which are not of one family.
        let ends_list = |form: Form| {
            form == Form::FALSE && count(1, &|pair, fit| fit.is_good() && !self.takes_only_fields(pair)) > 0
        };
        // `pair (λa.λb.A) c` is none, and what has more branches than a pair had better have them all.
        let is_too_wide = |form: Form| {
            (1..form.branches).any(|fewer| count(fewer, &|narrow, _| self.takes_only_fields(narrow)) > 0)
                && count(form.branches, &|_, fit| fit.is_good()) < form.branches.into()
                && evidence(form) == 0
        };
        rated.retain(|&(form, _)| (Some(evidence(form)) == most && !is_too_wide(form)) || ends_list(form));

        let all = rated.clone();
        let rank = |fit: Fit| fit.max(Fit::WithSurplus);
        rated.retain(|&(form, fit)| {
            all.iter().all(|&(other, better)| other.chosen != form.chosen || rank(better) >= rank(fit))
        });
        rated
    }

    fn takes_only_fields(&self, form: Form) -> bool {
        form.fields > 0 && self.arity(form.chosen) == Some(form.fields.into())
    }

    /// Whether the form's branch is a lambda with just the right parameters, and not data that happens to have them.
    fn is_written_for(&self, form: Form, fit: Fit) -> bool {
        let is_code =
            |code| !self.module.functions[code].is_thunk() && !self.constructors.is_constructor(code);
        self.codes[usize::from(form.chosen)].is_some_and(is_code)
            && (fit == Fit::Exact || self.takes_only_fields(form))
    }

    fn arity(&self, position: u8) -> Option<usize> {
        self.codes[usize::from(position)].map(|code| self.module.functions[code].arity.into())
    }

    /// `None` if the arguments are too few.
    fn fit(&self, form: Form) -> Option<Fit> {
        let surplus = self.codes.len().checked_sub(form.branches.into())?;
        let good = if surplus == 0 { Fit::Exact } else { Fit::WithSurplus };
        let Some(branch) = self.codes[usize::from(form.chosen)] else {
            return Some(if form.fields == 0 { good } else { Fit::Possible });
        };
        let (fields, given) = (usize::from(form.fields), usize::from(form.fields) + surplus);
        let gives_data = |given: usize| self.constructors.form(self.module, branch, given as u8).is_some();
        Some(match usize::from(self.module.functions[branch].arity) {
            arity if arity == given => Fit::Exact,
            arity if arity < fields => Fit::Unlikely,
            arity if arity < given || gives_data(given) || gives_data(fields) => good,
            _ => Fit::Possible,
        })
    }
}
