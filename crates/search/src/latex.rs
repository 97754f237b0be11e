//! Counterexamples in LaTeX, each as its edits of a plain cover.

use covrad_exact::Rational;
use covrad_exact::error::{Error, Result};
use covrad_exact::linear::clear_denominators;
use itertools::Itertools;

use super::bad_start::BadStart;
use super::plain_cover::PlainCover;

const HEAD: &str = r"{\scriptsize\noindent
Take the speeds $u, 2u, \dots, (d+1)u$, all starting at $0$, and leave some out. An entry $v^{n}$ adds or
moves the runner of speed $v$, who is then at $n/Q + tv$. The $d$ runners are never all $1/(d+1)$ or more from $0$.
\par\smallskip\noindent\setlength{\tabcolsep}{2pt}\setlength{\scriptspace}{0pt}%
\begin{tabular}{@{}rrrp{0.855\linewidth}@{}}
\hline
$d$ & $u$ & $Q$ & Left out; added or moved \\
\hline
";

fn row(start: &BadStart) -> Result<String> {
    let v = &start.velocities;
    let speeds = v.speeds().iter().map(|speed| speed.to_i64()).collect::<Option<Vec<_>>>();
    let Some(speeds) = speeds.filter(|_| start.refutes_conjecture) else {
        return Err(Error::Input(format!("the table is of counterexamples, and {v} has none")));
    };
    let points =
        v.starts_to_normal(&start.starting_points).iter().map(Rational::fract).collect_vec();
    let ((numerators, denominator), cover) =
        (clear_denominators(&points), PlainCover::near(speeds.iter().copied()));
    let edits = speeds.iter().zip(numerators).filter(|(v, n)| *n != 0 || !cover.has(**v));
    Ok(format!(
        "{} & {} & {denominator} & \\raggedright {}; {} \\tabularnewline\n",
        speeds.len(),
        cover.unit,
        cover.speeds().filter(|&v| !speeds.contains(&v.into())).join(", "),
        edits.map(|(v, n)| format!("${v}^{{{n}}}$")).join(" ")
    ))
}

pub(super) fn latex_table(all: &[BadStart]) -> Result<String> {
    let rows: String = all.iter().map(row).try_collect()?;
    Ok(format!("{HEAD}{rows}\\hline\n\\end{{tabular}}\\par}}\n"))
}
