//! Whatever a program is timed against, and how each of those is built and started.

pub mod ghc;
mod haskell;
mod listing;
pub mod ocaml;
mod uni;

use std::fs;
use std::num::NonZeroU32;
use std::path::Path;

use anyhow::Result;

use crate::birbc::Birbc;
use crate::cache::Cache;
use crate::process::Invocation;
use crate::suite::{Benchmark, Rival};
use listing::Listing;

pub struct Rivals<'a> {
    pub birbc: &'a Birbc,
    pub earlier: Option<&'a Birbc>,
    pub uni: Option<&'a Path>,
    pub cache: &'a Cache,
}

impl Rivals<'_> {
    /// The settings of `rival` that are worth a try, or none if it cannot take part. Keeps its files in `folder`.
    pub fn ways(&self, rival: Rival, benchmark: &Benchmark, folder: &Path) -> Result<Vec<Invocation>> {
        let source = match rival {
            Rival::Earlier | Rival::Birds => return self.compiled(rival, benchmark, folder),
            Rival::Uni if self.uni.is_none() => return Ok(Vec::new()),
            _ => self.birbc.core(&benchmark.program)?,
        };
        let (io, [io_name, format_name]) = (benchmark.modes().0, benchmark.mode_names());
        let listing = Listing::parse(&source, io)?;
        let input = folder.join("input");
        benchmark.write_input(&listing.embedded_input, &input)?;
        let with_nurseries = |executable: &Path, arguments: &[&str]| {
            let way =
                |nursery| Invocation::new(executable, &[arguments, &["+RTS", nursery]].concat(), &input);
            ghc::NURSERIES.map(way).into()
        };
        Ok(match (rival, self.uni) {
            (Rival::Ghc, _) => {
                with_nurseries(&ghc::closures(&listing, self.cache)?, &[&io_name, &format_name])
            }
            (Rival::Twin, _) => with_nurseries(&ghc::twin(&benchmark.twin(), self.cache)?, &[]),
            (Rival::Ocaml, _) => {
                let way = Invocation::new(&ocaml::closures(&listing, self.cache)?, &[&io_name], &input);
                ocaml::MINOR_HEAPS.map(|heap| way.clone().with_variable("OCAMLRUNPARAM", heap)).into()
            }
            (Rival::Uni, Some(uni)) if !uni::flags(io).is_empty() => {
                let term = uni::program(&self.birbc.transpile(&benchmark.program, "blc")?, io)?;
                benchmark.write_input(&[term, listing.embedded_input].concat(), &input)?;
                uni::flags(io).iter().map(|flags| Invocation::new(uni, flags, &input)).collect()
            }
            _ => Vec::new(),
        })
    }

    /// The rivals that are birbc's own work.
    fn compiled(&self, rival: Rival, benchmark: &Benchmark, folder: &Path) -> Result<Vec<Invocation>> {
        let (compiler, source) = match self.earlier {
            _ if rival == Rival::Birds => {
                let row = folder.join("row.birb");
                fs::write(&row, self.birbc.transpile(&benchmark.program, "birb")?)?;
                (self.birbc, row)
            }
            Some(earlier) => (earlier, benchmark.program.clone()),
            None => return Ok(Vec::new()),
        };
        let executable = folder.join("program");
        compiler.compile(&source, &executable, NonZeroU32::MIN)?;
        Ok(vec![benchmark.invocation(&executable, folder)?])
    }
}
