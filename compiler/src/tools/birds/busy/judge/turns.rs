//! The methods in the order in which they are tried on a row, each with its share of the fuel.

use crate::tools::birds::busy::deciders::{Criterion, Likeness, Order, Outline};

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Read,
    /// Comes after the last `Read`, as it gives only a weak bound for the score.
    Confirm,
    Closure(Order, Likeness),
}

/// A method gets one part in `share` of the fuel, but never more than `limit`.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub method: Method,
    pub share: u32,
    pub limit: u32,
}

const fn turn(method: Method, share: u32) -> Turn {
    Turn { method, share, limit: u32::MAX }
}

const fn lazy(depth: usize, argument_step: usize, exact_sets: usize) -> Method {
    let outline = Outline { depth, function_step: 1, argument_step, same_leaves: false, same_parity: false };
    Method::Closure(
        Order::Lazy,
        Likeness { criterion: Criterion::Outline(outline), exact_sets, exact_size: 0 },
    )
}

const fn by_value(order: Order, depth: usize, exact_size: u8, same_parity: bool) -> Method {
    let outline = Outline { depth, function_step: 0, argument_step: 1, same_leaves: true, same_parity };
    Method::Closure(order, Likeness { criterion: Criterion::Outline(outline), exact_sets: 1_000, exact_size })
}

const fn simplified(order: Order, parts: u32, exact_sets: usize, exact_size: u8) -> Method {
    Method::Closure(order, Likeness { criterion: Criterion::Simplified { parts }, exact_sets, exact_size })
}

/// The likenesses were picked greedily, by how many of a sample of rows each proved to loop.
pub const TURNS: &[Turn] = &[
    Turn { limit: 300, ..turn(Method::Read, 1) },
    Turn { limit: 600, ..turn(lazy(2, 1, 0), 10) },
    Turn { limit: 2_000, ..turn(Method::Read, 1) },
    Turn { limit: 5_000, ..turn(lazy(9, 2, 100), 10) },
    Turn { limit: 20_000, ..turn(by_value(Order::Deep, 5, 8, false), 3) },
    Turn { limit: 20_000, ..turn(by_value(Order::Eager, 2, 3, false), 3) },
    turn(lazy(4, 1, 100), 10),
    turn(Method::Read, 1),
    turn(Method::Confirm, 3),
    turn(by_value(Order::Eager, 9, 5, true), 5),
    turn(simplified(Order::Eager, 6, 100, 3), 10),
    turn(simplified(Order::Lazy, 4, 100, 5), 10),
    turn(lazy(2, 1, 1_000), 5),
    turn(by_value(Order::Eager, 0, 0, false), 10),
    turn(lazy(8, 1, 100), 10),
    turn(lazy(3, 1, 100), 25),
    turn(by_value(Order::Deep, 5, 8, false), 25),
    turn(by_value(Order::Eager, 6, 5, false), 25),
    turn(simplified(Order::Lazy, 30, 100, 3), 25),
    turn(lazy(6, 1, 1_000), 100),
    turn(lazy(13, 2, 1_000), 100),
];
