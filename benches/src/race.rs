//! One benchmark from start to finish: build every contender, check its output, and time them in turns.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroU32;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::process::{self, Cost, Invocation};
use crate::rivals::Rivals;
use crate::suite::{Benchmark, Rival};

pub struct Race<'a> {
    pub rivals: Rivals<'a>,
    pub runs: NonZeroU32,
    pub reuse: bool,
}

/// The figures of one benchmark.
pub struct Row<'a> {
    pub benchmark: &'a Benchmark,
    pub compile: Cost,
    pub executable_bytes: u64,
    pub birbc: Cost,
    pub rivals: BTreeMap<Rival, Cost>,
}

/// What the cache keeps of a peer's last race on the same executable and input.
#[derive(Serialize, Deserialize)]
struct Record {
    /// The place of its best settings among all.
    best_way: usize,
    output: Digest,
    cost: Cost,
}

struct Contender {
    /// `None` for birbc itself.
    rival: Option<Rival>,
    /// For a peer, where its record goes, and the place of these settings among all of its own.
    record: Option<(String, usize)>,
    invocation: Invocation,
    output: Digest,
    /// The best so far.
    cost: Option<Cost>,
    is_timed: bool,
}

impl Race<'_> {
    pub fn run<'a>(&self, benchmark: &'a Benchmark) -> Result<Row<'a>> {
        let folder = tempfile::tempdir()?;
        let executable = folder.path().join("program");
        let compile = self.rivals.birbc.compile(&benchmark.program, &executable, self.runs)?;
        let mut contenders =
            vec![Contender::new(None, None, benchmark.invocation(&executable, folder.path())?)?];
        for &rival in &benchmark.rivals {
            let folder = folder.path().join(format!("{rival:?}"));
            fs::create_dir(&folder)?;
            let entered =
                self.rivals.ways(rival, benchmark, &folder).and_then(|ways| self.enter(rival, ways));
            contenders.extend(entered.with_context(|| format!("in {}", rival.title()))?);
        }

        let expected = benchmark.expected_output().unwrap_or_else(|| contenders[0].output.clone());
        for Contender { rival, output, .. } in &contenders {
            let who = rival.map_or("birbc", Rival::title);
            ensure!(*output == expected, "wrong output from {who}: its SHA-256 is {output}, not {expected}");
        }

        // Taking turns spreads the machine's moods over all of them.
        for _ in 0..self.runs.get() {
            contenders.iter_mut().filter(|contender| contender.is_timed).try_for_each(Contender::time)?;
        }

        // The best way of each rival comes last, and so is the one that stays.
        contenders.sort_by_key(|contender| std::cmp::Reverse(contender.cost.map(|cost| cost.cpu)));
        let mut costs = BTreeMap::new();
        for Contender { rival, record, output, cost, .. } in contenders {
            let cost = cost.expect("there was a run or a record");
            costs.insert(rival, cost);
            if let Some((key, best_way)) = record {
                self.rivals.cache.store(&key, &Record { best_way, output, cost })?;
            }
        }
        Ok(Row {
            benchmark,
            compile,
            executable_bytes: fs::metadata(executable)?.len(),
            birbc: costs[&None],
            rivals: costs.into_iter().filter_map(|(rival, cost)| Some((rival?, cost))).collect(),
        })
    }

    /// A contender for each of a rival's ways, or only for the one that has won before.
    fn enter(&self, rival: Rival, mut ways: Vec<Invocation>) -> Result<Vec<Contender>> {
        if !rival.is_peer() {
            return ways.into_iter().map(|way| Contender::new(Some(rival), None, way)).collect();
        }
        let key = ways.iter().map(Invocation::fingerprint).collect::<Result<String>>()?;
        let Some(Record { best_way, output, cost }) = self.rivals.cache.load(&key) else {
            let contender = |(place, way)| Contender::new(Some(rival), Some((key.clone(), place)), way);
            return ways.into_iter().enumerate().map(contender).collect();
        };
        Ok(vec![Contender {
            rival: Some(rival),
            record: Some((key, best_way)),
            invocation: ways.swap_remove(best_way),
            output,
            cost: self.reuse.then_some(cost),
            is_timed: !self.reuse,
        }])
    }
}

impl Contender {
    /// Runs it once, to see what it prints. A run that is too long to repeat also gives its time.
    fn new(rival: Option<Rival>, record: Option<(String, usize)>, invocation: Invocation) -> Result<Self> {
        let (cost, output) = process::cost_and_digest(&mut invocation.command()?)?;
        let cost = Some(cost).filter(|cost| cost.is_long());
        Ok(Self { rival, record, invocation, output, cost, is_timed: cost.is_none() })
    }

    fn time(&mut self) -> Result<()> {
        let cost = process::cost(&mut self.invocation.command()?)?;
        self.cost = Some(self.cost.map_or(cost, |best| best.best(cost)));
        self.is_timed = !cost.is_long();
        Ok(())
    }
}
