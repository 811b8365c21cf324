//! Draws the machine's steps for `docs/tour.md`, by walking the IR that the compiler makes of its program.

use std::fmt::Write;
use std::fs;

use cranelift_entity::EntityRef;

use super::{Options, Target, module};
use crate::frontend::{Context, Language};
use crate::middle::ir::{Decision, FunctionId, Module, Operand, Pattern, Procedure, Role, Static, StaticId};
use crate::support::source::Input;

#[derive(Clone, Copy)]
enum Address {
    Heap(usize),
    Static(StaticId),
    /// The one element of the input, which is never entered.
    Byte,
}

#[derive(Clone)]
enum Object {
    Closure(FunctionId, Vec<Address>),
    BlackHole,
}

enum Word {
    Argument(Address),
    Update(usize),
    Driver,
}

struct Machine {
    module: Module<Procedure>,
    heap: Vec<Object>,
    /// The top is last.
    stack: Vec<Word>,
    pictures: Vec<String>,
}

fn name(address: &Address) -> String {
    match address {
        Address::Heap(index) => format!("h{index}"),
        Address::Static(object) => object.to_string(),
        Address::Byte => "byte".to_owned(),
    }
}

impl Machine {
    fn closure(&self, address: Address) -> (FunctionId, Vec<Address>) {
        match address {
            Address::Heap(index) if let Object::Closure(code, fields) = &self.heap[index] => {
                (*code, fields.clone())
            }
            Address::Static(object) if let Static::Closure(code, _) = self.module.statics[object] => {
                (code, Vec::new())
            }
            _ => panic!("{} cannot be entered", name(&address)),
        }
    }

    fn draw(&mut self, entered: Address) {
        let word = |word: &Word| match word {
            Word::Argument(address) => format!("│ {:9} │", name(address)),
            Word::Update(thunk) => format!("│ update h{thunk} │"),
            Word::Driver => "│ driver    │".to_owned(),
        };
        let object = |(index, object): (usize, &Object)| match object {
            Object::Closure(code, fields) => {
                format!("h{index} = {code} {{{}}}", fields.iter().map(name).collect::<Vec<_>>().join(" "))
            }
            Object::BlackHole => format!("h{index} = black hole"),
        };
        let stack: Vec<_> = self.stack.iter().rev().map(word).chain(["└───────────┘".to_owned()]).collect();
        let heap: Vec<_> = self.heap.iter().enumerate().map(object).collect();
        let mut picture = format!("enter {:7}stack           heap\n", name(&entered));
        for row in 0..stack.len().max(heap.len()) {
            let [stack, heap] = [&stack, &heap].map(|column| column.get(row).map_or("", String::as_str));
            writeln!(picture, "{}", format!("{:11}{stack:18}{heap}", "").trim_end()).unwrap();
        }
        self.pictures.push(picture);
    }

    /// Enters `object` over a driver's frame, and runs until a value comes back to that.
    fn drive(&mut self, mut object: Address, arguments: &[Address]) -> Address {
        self.stack =
            [Word::Driver].into_iter().chain(arguments.iter().copied().map(Word::Argument)).collect();
        loop {
            self.draw(object);
            let (code, captures) = self.closure(object);
            let role = self.module.functions[code].role;
            let parameters = match (role, self.stack.last().unwrap(), object) {
                (Role::Thunk, _, Address::Heap(thunk)) => {
                    self.heap[thunk] = Object::BlackHole;
                    self.stack.push(Word::Update(thunk));
                    Vec::new()
                }
                (Role::Function(1), &Word::Argument(argument), _) => {
                    self.stack.pop();
                    vec![argument]
                }
                (_, &Word::Update(thunk), _) => {
                    self.heap[thunk] = Object::Closure(code, captures);
                    self.stack.pop();
                    continue;
                }
                (_, Word::Driver, _) => return object,
                _ => panic!("the tour does not explain this step of {code}"),
            };
            object = self.run(code, &captures, &parameters);
        }
    }

    /// Runs a procedure as far as its jump.
    fn run(&mut self, code: FunctionId, captures: &[Address], parameters: &[Address]) -> Address {
        let (mut decision, mut fields, first) =
            (self.module.functions[code].body.clone(), Vec::new(), self.heap.len());
        let find = |operand: &Operand, fields: &[Address]| match *operand {
            Operand::Capture(position) => captures[position as usize],
            Operand::Parameter(position) => parameters[usize::from(position)],
            Operand::Field(field) => fields[field.index()],
            Operand::Local(local) => Address::Heap(first + local.index()),
            Operand::Static(object) => Address::Static(object),
            Operand::This | Operand::Load(_) => panic!("the tour does not explain {operand}"),
        };
        while let Decision::Case(case) = decision {
            let (found, named) = self.closure(find(&case.object, &fields));
            let mut arms = case.arms.into_iter();
            decision = arms.find(|arm| matches!(arm.0, Pattern::Closure(code) if code == found)).unwrap().1;
            fields.extend(named);
        }
        let Decision::Leaf(exit) = decision else { panic!("the tour does not explain `take`") };
        assert!(exit.frame.is_none() && exit.shortcuts.is_empty(), "the tour does not explain this exit");
        for allocation in exit.allocations.values() {
            let held = allocation.fields.iter().map(|field| find(field, &fields)).collect();
            self.heap.push(Object::Closure(allocation.function.unwrap(), held));
        }
        self.stack
            .extend(exit.call.arguments.iter().rev().map(|operand| Word::Argument(find(operand, &fields))));
        find(&exit.call.callee, &fields)
    }
}

#[test]
fn the_tour_draws_the_steps_of_its_program() {
    let read = |path: &str| fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let input = Input { name: "twice".to_owned(), path: None, bytes: read("samples/lam/twice.lam").into() };
    let program = (Language::named("lam").unwrap().lower)(&input, &Context::default()).ok().unwrap().program;
    let module = module(
        &program,
        Options { target: Target::HOST, optimize: true, symbols: false, profile: false },
        &|_| {},
    );

    let ([nil, twice], pair) = ([0, 1].map(|id| Address::Static(StaticId::new(id))), FunctionId::new(3));
    let heap = vec![Object::Closure(pair, vec![Address::Byte, nil])];
    let mut machine = Machine { module, heap, stack: Vec::new(), pictures: Vec::new() };
    let mut list = machine.drive(twice, &[Address::Heap(0)]);
    for _ in 0..2 {
        list = machine.closure(list).1[1];
    }
    machine.drive(list, &[]);

    let page = read("docs/tour.md");
    let blocks = page.split("```text\n").map(|rest| rest.split("```").next().unwrap());
    let drawn: Vec<&str> = blocks.filter(|block| block.starts_with("enter ")).collect();
    assert!(drawn == machine.pictures, "the steps are:\n{}", machine.pictures.join("\n"));
}
