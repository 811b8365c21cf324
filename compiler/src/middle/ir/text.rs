//! The text form of the IR, as `--emit ir` shows it.
//!
//! ```text
//! static s0 = f0 {}
//!
//! function f2 {c0} (p0 p1):    one capture and two parameters
//!     o0 = f1 {c0 p1}          allocates a closure with two fields
//!     jump p0 (o0 s0)          enters p0 with two arguments
//! ```
//! `jump s0:f0 (…)` is a call whose code is known, and `l0 = c0[2]` reads a field of a record.
//! `; numeral [0] 1 +` is a formula over the object's fields, in postfix order. A thunk that is
//! marked `once` does no update.

use std::fmt::{self, Display};

use birbc_runtime::formula::{Operator, Step};

use super::{Function, FunctionId, Module, Operand, Primitive, Static};
use crate::core::Terms;

impl Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::This => out.write_str("this"),
            Self::Capture(position) => write!(out, "c{position}"),
            Self::Parameter(position) => write!(out, "p{position}"),
            Self::Load(id) => id.fmt(out),
            Self::Local(id) => id.fmt(out),
            Self::Static(id) => id.fmt(out),
        }
    }
}

fn spaced<T: Display>(items: impl IntoIterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |out| {
        let mut separator = "";
        items
            .clone()
            .into_iter()
            .try_for_each(|item| write!(out, "{}{item}", std::mem::replace(&mut separator, " ")))
    })
}

fn step(step: &Step) -> impl Display {
    fmt::from_fn(move |out| match step {
        Step::Constant(value) => value.fmt(out),
        Step::Field(position) => write!(out, "[{position}]"),
        Step::Apply(Operator::Sum) => out.write_str("+"),
        Step::Apply(Operator::Difference) => out.write_str("-"),
        Step::Apply(Operator::Product) => out.write_str("*"),
        Step::Apply(Operator::Power) => out.write_str("^"),
    })
}

impl Module {
    /// Shows the module with the names that `terms` has for its constants and definitions.
    pub fn display<'a>(&'a self, terms: &'a Terms) -> impl Display + 'a {
        fmt::from_fn(move |out| {
            for (id, object) in &self.statics {
                match object {
                    Static::Closure(function, fields) => {
                        writeln!(out, "static {id} = {function} {{{}}}", spaced(fields))
                    }
                    Static::Primitive(Primitive::Constant(name)) => {
                        writeln!(out, "static {id} = {:?}", terms.name(*name))
                    }
                    Static::Primitive(Primitive::Equal(_)) => writeln!(out, "static {id} = %equal"),
                    Static::Primitive(Primitive::Operation(operation)) => {
                        writeln!(out, "static {id} = %{operation:?}")
                    }
                    Static::Operation(operation, integer) => {
                        writeln!(out, "static {id} = %{operation:?} {integer}")
                    }
                    Static::Repeat(rest) => writeln!(out, "static {id} = %repeat {rest}"),
                }?;
            }
            self.functions.iter().try_for_each(|(id, function)| self.write_function(id, function, terms, out))
        })
    }

    fn write_function(
        &self,
        id: FunctionId,
        function: &Function,
        terms: &Terms,
        out: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let captures = spaced((0..function.captures).map(Operand::Capture));
        match function.arity {
            0 if function.is_entered_once => write!(out, "\nthunk {id} {{{captures}}} once:")?,
            0 => write!(out, "\nthunk {id} {{{captures}}}:")?,
            arity => write!(
                out,
                "\nfunction {id} {{{captures}}} ({}):",
                spaced((0..arity).map(Operand::Parameter))
            )?,
        }
        for (builtin, _) in self.builtins.iter().filter(|&&(_, code)| code == id) {
            write!(out, "  ; {builtin:?}")?;
        }
        if let Ok(position) = self.numerals.binary_search_by_key(&id, |numeral| numeral.function) {
            write!(out, "  ; numeral {}", spaced(self.numerals[position].formula.steps.iter().map(step)))?;
        }
        if let Some(definition) = self.origins[id] {
            write!(out, "  ; in {}", terms.definitions()[definition].name)?;
        }
        writeln!(out)?;
        for (id, load) in &function.loads {
            writeln!(out, "    {id} = {}[{}]", load.record, load.field)?;
        }
        for (id, allocation) in &function.allocations {
            match allocation.function {
                Some(code) => writeln!(out, "    {id} = {code} {{{}}}", spaced(&allocation.fields))?,
                None => writeln!(out, "    {id} = record {{{}}}", spaced(&allocation.fields))?,
            }
        }
        write!(out, "    jump {}", function.call.callee)?;
        if let Some(code) = function.call.known {
            write!(out, ":{code}")?;
        }
        writeln!(out, " ({})", spaced(&function.call.arguments))
    }
}
