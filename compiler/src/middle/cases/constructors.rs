//! Which functions are data.
//!
//! A *constructor* is a function that only applies one of its parameters to its captures, as
//! `λcons.λnil. cons head tail` does. Its header thus says which branch it takes. The program may spell one in
//! other ways: with a constant or a lambda for a field, or with parameters in front that supply the fields.
//! Each spelling is given the one function that all data of its form shares.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::core::NameId;
use crate::middle::ir::{Function, FunctionId, Module, Operand, Static, StaticId};

/// Respelling makes constants into fields and allocates inner lambdas early, so it is for small data only.
const MAX_RESPELT_FIELDS: usize = 8;
const MAX_INNER_LAMBDAS: u8 = 6;

/// A function that hands over to one of its parameters, and uses no other from `first` on.
#[derive(Clone, Copy)]
struct Selector {
    first: u8,
    chosen: u8,
    /// Those inside data count too. `None` if the function allocates a thunk or too much, and so is no data.
    inner_lambdas: Option<u8>,
}

/// What a match on an object does: it takes `branches` arguments, and applies one of them to the fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Form {
    pub branches: u8,
    pub chosen: u8,
    pub fields: u8,
}

impl Form {
    pub const FALSE: Self = Self { branches: 2, chosen: 1, fields: 0 };
}

#[derive(Default)]
pub struct Constructors {
    selectors: PrimaryMap<FunctionId, Option<Selector>>,
    /// By a function, and the number of arguments that it has been given.
    shared: FxHashMap<(FunctionId, u8), FunctionId>,
    /// The one object of each constructor that has no fields.
    objects: SecondaryMap<FunctionId, Option<StaticId>>,
}

impl Constructors {
    /// Adds to `module` the constructors that it has only in other spellings.
    pub fn of(module: &mut Module) -> Self {
        let mut this = Self::default();
        let mut by_form = FxHashMap::<(Form, Vec<(u8, NameId)>), FunctionId>::default();
        for (id, function) in &module.functions {
            this.selectors.push(this.selector(module, function));
            if let Some(form) = this.form(module, id, 0).filter(|&form| *function == spell(form, function, 0))
            {
                by_form.entry((form, function.binders.clone())).or_insert(id);
            }
        }
        for (id, object) in &module.statics {
            if let Static::Closure(code, _) = *object {
                this.objects[code].get_or_insert(id);
            }
        }
        let mut next = 0;
        while let Some(id) = this.selectors.keys().nth(next) {
            next += 1;
            let Some(Selector { first, chosen, inner_lambdas: Some(_) }) = this.selectors[id] else {
                continue;
            };
            for given in first..=chosen {
                let Some(form) = this.form(module, id, given) else { continue };
                let model = &module.functions[id];
                let code_of = |field: &Operand| match *field {
                    Operand::Local(local) => model.allocations[local].function,
                    Operand::Static(object) => module.statics[object].code(),
                    _ => None,
                };
                if this.holds_branches(module, form, model.call.arguments.iter().filter_map(code_of)) {
                    continue;
                }
                let function = spell(form, model, given);
                let code = *by_form.entry((form, function.binders.clone())).or_insert_with(|| {
                    this.selectors.push(Some(Selector {
                        first: 0,
                        chosen: form.chosen,
                        inner_lambdas: Some(0),
                    }));
                    module.functions.push(function)
                });
                this.shared.insert((id, given), code);
                if form.fields == 0 && this.objects[code].is_none() {
                    this.objects[code] = Some(module.statics.push(Static::Closure(code, Vec::new())));
                }
            }
        }
        this
    }

    fn selector(&self, module: &Module, function: &Function) -> Option<Selector> {
        let Operand::Parameter(chosen) = function.call.callee else { return None };
        let fields = function.allocations.values().flat_map(|allocation| &allocation.fields);
        let after =
            |operand: &Operand| if let Operand::Parameter(position) = operand { position + 1 } else { 0 };
        let first = fields.chain(&function.call.arguments).map(after).max().unwrap_or(0);
        let inner_lambdas = function.allocations.values().try_fold(0, |count, allocation| {
            let code = allocation.function.filter(|&code| !module.functions[code].is_thunk())?;
            let inside = self.selectors.get(code)?.and_then(|selector| selector.inner_lambdas).unwrap_or(0);
            Some(count + 1 + inside).filter(|&count| count <= MAX_INNER_LAMBDAS)
        });
        let is_small = function.loads.is_empty()
            && function.call.arguments.len() <= MAX_RESPELT_FIELDS.max(function.captures as usize);
        (first <= chosen).then_some(Selector {
            first,
            chosen,
            inner_lambdas: inner_lambdas.filter(|_| is_small),
        })
    }

    /// How the function behaves once it has `given` arguments, if all that it does then is choose a branch.
    pub fn form(&self, module: &Module, code: FunctionId, given: u8) -> Option<Form> {
        let Selector { first, chosen, .. } = self.selectors[code]?;
        let function = &module.functions[code];
        let form = Form {
            branches: function.arity.checked_sub(given)?,
            chosen: chosen.checked_sub(given)?,
            fields: function.call.arguments.len() as u8,
        };
        let is_identity = form == Form { branches: 1, chosen: 0, fields: 0 };
        (first <= given && !is_identity).then_some(form)
    }

    /// `λlist. list (λh.λt.A) B` has the form of a pair. What tells against that is a field that is a lambda and no data.
    pub fn holds_branches(
        &self,
        module: &Module,
        form: Form,
        mut fields: impl Iterator<Item = FunctionId>,
    ) -> bool {
        form.branches == 1
            && fields.any(|code| !module.functions[code].is_thunk() && self.form(module, code, 0).is_none())
    }

    /// The fewest arguments, but at least one, after which the function is a constructor.
    pub fn arguments_to_data(&self, code: FunctionId) -> Option<u8> {
        Some(self.selectors[code]?.first.max(1)).filter(|&given| self.spelt_by(code, given).is_some())
    }

    /// The constructor that the function is once it has `given` arguments. The fields are its call's arguments.
    pub fn spelt_by(&self, code: FunctionId, given: u8) -> Option<FunctionId> {
        self.selectors[code].and_then(|_| self.shared.get(&(code, given)).copied())
    }

    pub fn is_constructor(&self, code: FunctionId) -> bool {
        self.spelt_by(code, 0) == Some(code)
    }

    pub fn object(&self, constructor: FunctionId) -> StaticId {
        self.objects[constructor].expect("a constructor without fields has a static object")
    }
}

/// The constructor of a form, with the names that `model` has for its parameters after the first `given`.
fn spell(form: Form, model: &Function, given: u8) -> Function {
    let shift = |&(position, name): &(u8, NameId)| Some((position.checked_sub(given)?, name));
    let fields = (0..form.fields.into()).map(Operand::Capture).collect();
    Function {
        binders: model.binders.iter().filter_map(shift).collect(),
        ..Function::calling(form.branches, form.fields.into(), Operand::Parameter(form.chosen), fields)
    }
}
