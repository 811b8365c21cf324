//! The results of `birbc busy`, as a table, a list or JSON.

use std::io::{self, Write};
use std::num::NonZeroU64;
use std::ops::Not;

use num_bigint::BigUint;
use serde::Serialize;

use crate::cli::failure::Result;
use crate::cli::output;
use crate::tools::birds::busy::{Certainty, Explanation, Search, Shard, Summary, Verdict};
use crate::tools::birds::rows::Row;

/// The table cuts a score with more digits down to its first few.
const MOST_DIGITS: usize = 18;
const BITS_WIDTH: usize = MOST_DIGITS + MOST_DIGITS / 3 - 1;

#[derive(Clone, Copy)]
pub struct Report {
    /// The most birds in the table.
    pub birds: usize,
    pub shard: Shard,
    pub json: bool,
}

#[derive(Serialize)]
struct LengthJson {
    length: usize,
    programs: u64,
    halting: u64,
    looping: u64,
    undecided: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    unscored: Option<NonZeroU64>,
    champion: Option<String>,
    bits: Option<String>,
    #[serde(skip_serializing_if = "Not::not")]
    at_least: bool,
    best: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<Shard>,
}

#[derive(Serialize)]
struct ProgramJson<'a> {
    length: usize,
    program: String,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<String>,
    #[serde(skip_serializing_if = "Not::not")]
    at_least: bool,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    reasons: &'a [String],
}

impl<'a> ProgramJson<'a> {
    fn new(row: &Row, verdict: &Verdict, reasons: &'a [String]) -> Self {
        let at_least = matches!(verdict, Verdict::Halting(score) if score.certainty != Certainty::Exact);
        let (verdict, bits) = match verdict {
            Verdict::Halting(score) => ("halting", Some(score.bits.to_string())),
            Verdict::Looping(_) => ("looping", None),
            Verdict::Undecided => ("undecided", None),
        };
        Self { length: row.length(), program: row.to_string(), verdict, bits, at_least, reasons }
    }
}

impl Report {
    pub fn summary(self, summary: &Summary) -> Result {
        output::print_with(|out| {
            if self.json { json(out, &self.object(summary)) } else { self.table_row(out, summary) }
        })
    }

    pub fn undecided(self, search: &Search, length: usize) -> Result {
        output::print_with(|out| {
            search.visit_undecided(length, |row| {
                if self.json {
                    json(out, &ProgramJson::new(&row, &Verdict::Undecided, &[]))
                } else {
                    writeln!(out, "{row}")
                }
            })
        })
    }

    fn object(self, summary: &Summary) -> LengthJson {
        let &Summary { length, halting, unscored, looping, undecided, ref champion } = summary;
        LengthJson {
            length,
            programs: summary.programs(),
            halting,
            looping,
            undecided,
            unscored: NonZeroU64::new(unscored),
            champion: champion.as_ref().map(|champion| champion.birds.to_string()),
            bits: champion.as_ref().map(|champion| champion.bits.to_string()),
            at_least: champion.as_ref().is_some_and(|champion| champion.at_least),
            best: summary.is_settled(),
            shard: Some(self.shard).filter(|&shard| shard != Shard::WHOLE),
        }
    }

    /// The birds come last, because terminals disagree on how wide they are.
    fn table_row(self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let width = grouped(Row::count(self.birds)).len().max("undecided".len()) + 2;
        let mut line = |length: &str, counts: [&str; 4], bits: &str, standing: &str, birds: &str| {
            let counts = counts.map(|count| format!("{count:>width$}")).concat();
            let line = format!("{length:>5}{counts}  {bits:>BITS_WIDTH$}  {standing:11}  {birds}");
            writeln!(out, "{}", line.trim_end())
        };
        if summary.length == 1 {
            line("birds", ["programs", "halting", "looping", "undecided"], "bits", "standing", "champion")?;
        }
        let counts = [summary.programs(), summary.halting, summary.looping, summary.undecided].map(grouped);
        let (bits, standing, birds) = summary.champion.as_ref().map_or_else(Default::default, |champion| {
            let standing = match self.shard {
                Shard::WHOLE if summary.is_settled() => "best".to_owned(),
                Shard::WHOLE => "lower bound".to_owned(),
                shard => format!("shard {shard}"),
            };
            let sign = if champion.at_least { "≥" } else { "" };
            (format!("{sign}{}", score(&champion.bits)), standing, champion.birds.to_string())
        });
        line(&summary.length.to_string(), counts.each_ref().map(String::as_str), &bits, &standing, &birds)
    }
}

pub fn explanation(row: &Row, explanation: &Explanation, as_json: bool) -> Result {
    let program = ProgramJson::new(row, &explanation.verdict, &explanation.reasons);
    output::print_with(|out| {
        if as_json {
            return json(out, &program);
        }
        writeln!(out, "program: {row}\nverdict: {}", program.verdict)?;
        let label = if program.at_least { "bits, at least" } else { "bits" };
        program.bits.iter().try_for_each(|bits| writeln!(out, "{label}: {bits}"))?;
        program.reasons.iter().try_for_each(|reason| writeln!(out, "reason: {reason}"))
    })
}

fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

fn score(bits: &BigUint) -> String {
    let digits = bits.to_string();
    if digits.len() <= MOST_DIGITS {
        return grouped(digits);
    }
    format!("{}.{}e{}", &digits[..1], &digits[1..4], digits.len() - 1)
}

fn grouped(number: impl ToString) -> String {
    let mut digits = number.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_are_grouped_or_cut_and_never_rounded_up() {
        for (bits, shown) in [
            (38_u128, "38"),
            (345, "345"),
            (1_000, "1,000"),
            (999_999_999_999_999_999, "999,999,999,999,999,999"),
            (9_999_999_999_999_999_999, "9.999e18"),
        ] {
            assert_eq!(score(&bits.into()), shown);
        }
    }
}
