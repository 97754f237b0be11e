//! Edits a cell before evcxr sees it, where evcxr would lose track of a variable.

use anyhow::{Result, ensure};
use ra_ap_syntax::SyntaxKind::{
    CLOSURE_EXPR, FN, IDENT_PAT, OR_PAT, PAREN_PAT, REF_PAT, SLICE_PAT,
};
use ra_ap_syntax::{AstNode, SyntaxNode, ast};

use crate::syntax::{Edits, all, bindings, parse, statements, text, updated};

const START: &str = "fn f() {";
const END: &str = "\n}";

/// `variables` are those of earlier cells.
pub fn prepared(cell: &str, variables: &[&str]) -> Result<String> {
    let is_command =
        |line: &&str| line.trim_start().starts_with([':', '!', '/']) || line.trim().is_empty();
    let (commands, code) =
        cell.split_at(cell.split_inclusive('\n').take_while(is_command).map(str::len).sum());
    let (source, mut edits) = (format!("{START}{code}{END}"), Edits::default());
    let Some(function) = all::<ast::Fn>(&parse(&source)).next() else { return Ok(cell.into()) };
    let mut bound = Vec::new();
    for statement in statements(function.body()) {
        for (mutable, name, pattern) in bindings(&statement) {
            // evcxr does not look into these, and would keep the old value of the name.
            let overlooked = [IDENT_PAT, OR_PAT, PAREN_PAT, REF_PAT, SLICE_PAT];
            let mut around = pattern.syntax().ancestors().skip(1);
            if around.any(|p| overlooked.contains(&p.kind())) && text(&statement).ends_with(';') {
                let end = statement.syntax().text_range().end();
                edits.insert(end, format!(" let {mutable}{name} = {name};"));
            }
            bound.push(name);
        }
    }
    // evcxr would take such a variable for used up.
    for name in updated(function.syntax()) {
        if variables.contains(&&*name) && !bound.contains(&name) {
            edits.begin(function.body(), &format!("let mut {name} = {name}; "));
            bound.push(name);
        }
    }
    // evcxr would count on variables that were never stored, and crash.
    ensure!(
        bound.is_empty() || !may_end_early(function.syntax()),
        "a cell that has a `let` cannot end with `return Ok(())`; put the rest of it under an `if`"
    );
    let code = edits.apply(&source).code;
    Ok(format!("{commands}{}", &code[START.len()..code.len() - END.len()]))
}

fn may_end_early(cell: &SyntaxNode) -> bool {
    all::<ast::ReturnExpr>(cell).any(|exit| {
        let owner = exit.syntax().ancestors().find(|n| [FN, CLOSURE_EXPR].contains(&n.kind()));
        text(&exit).ends_with("Ok(())") && owner.as_ref() == Some(cell)
    })
}
