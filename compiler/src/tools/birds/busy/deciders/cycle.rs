//! Proves that a row loops by finding a term whose normal form would have to contain itself.
//!
//! Which variable stands where never decides what is reduced next, so one variable, `x`, stands for all.

use birbc_notation::Level;
use cranelift_entity::SecondaryMap;

use super::Proof;
use crate::tools::birds::rows::{Fuel, Graph, NodeId, Row, Stuck, Value};

#[derive(Clone, Copy, Default, PartialEq)]
enum Visit {
    #[default]
    NotYet,
    Open,
    Normal,
}

enum Task {
    Visit(NodeId),
    Close(NodeId),
}

#[derive(Default)]
pub struct CycleFinder {
    visits: SecondaryMap<NodeId, Visit>,
    tasks: Vec<Task>,
}

impl CycleFinder {
    /// The term that a proof names is left in `graph`.
    pub fn refute(&mut self, graph: &mut Graph, row: &Row, fuel: Fuel) -> Option<Proof> {
        self.visits.clear();
        self.tasks.clear();
        self.tasks.push(Task::Visit(graph.start(row, fuel)));
        match self.find_nesting(graph) {
            Ok(nested) => nested.map(Proof::Nesting),
            Err(Stuck::Cycle(term)) => Some(Proof::HeadCycle(term)),
            Err(Stuck::OutOfFuel) => None,
        }
    }

    fn find_nesting(&mut self, graph: &mut Graph) -> Result<Option<NodeId>, Stuck> {
        let variable = graph.variable(Level(0));
        while let Some(task) = self.tasks.pop() {
            let (node, value) = match task {
                Task::Visit(term) => graph.reduce(term)?,
                Task::Close(node) => {
                    self.visits[node] = Visit::Normal;
                    continue;
                }
            };
            graph.fuel.burn(1)?;
            match self.visits[node] {
                Visit::Normal => continue,
                Visit::Open => return Ok(Some(node)),
                Visit::NotYet => self.visits[node] = Visit::Open,
            }
            self.tasks.push(Task::Close(node));
            match value {
                Value::Variable(_) => {}
                Value::Function => self.tasks.push(Task::Visit(graph.apply(node, variable))),
                Value::Inert(function, argument) => self.tasks.extend([argument, function].map(Task::Visit)),
            }
        }
        Ok(None)
    }
}
