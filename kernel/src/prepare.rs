//! Edits a cell before evcxr sees it, where evcxr would lose track of a variable.

use anyhow::{Result, ensure};
use ra_ap_syntax::{AstNode, SyntaxKind, ast};

use crate::syntax::{Edits, all, bindings, parse, statements, text};

/// Binds once more the names in a pattern such as `[a, b]`, whose old values evcxr would keep.
///
/// It refuses a cell that may end well before its variables exist, which would cost all the others.
pub fn prepared(cell: &str) -> Result<String> {
    use SyntaxKind::{CLOSURE_EXPR, FN, OR_PAT, PAREN_PAT, REF_PAT, SLICE_PAT};
    const START: &str = "fn f() {";
    let is_command =
        |line: &&str| line.trim_start().starts_with([':', '!', '/']) || line.trim().is_empty();
    let (commands, code) =
        cell.split_at(cell.split_inclusive('\n').take_while(is_command).map(str::len).sum());
    let (source, mut edits) = (format!("{START}{code}\n}}"), Edits::default());
    let function = all::<ast::Fn>(&parse(&source)).next();
    let own = statements(function.as_ref().and_then(ast::Fn::body));
    let ends_cell = |exit: ast::ReturnExpr| {
        let mut around = exit.syntax().ancestors();
        let owner = around.find(|node| [FN, CLOSURE_EXPR].contains(&node.kind()));
        text(&exit).ends_with("Ok(())") && owner.as_ref() == function.as_ref().map(AstNode::syntax)
    };
    ensure!(
        own.iter().all(|statement| bindings(statement).is_empty())
            || !function.iter().flat_map(|function| all(function.syntax())).any(ends_cell),
        "a cell that has a `let` cannot end with `return Ok(())`; put the rest of it under an `if`"
    );
    for statement in own {
        for (mutable, name, pattern) in bindings(&statement) {
            let is_overlooked = pattern.syntax().ancestors().skip(1).any(|outer| {
                ast::IdentPat::can_cast(outer.kind())
                    || [OR_PAT, PAREN_PAT, REF_PAT, SLICE_PAT].contains(&outer.kind())
            });
            if is_overlooked && text(&statement).ends_with(';') {
                let end = statement.syntax().text_range().end();
                edits.insert(end, format!(" let {mutable}{name} = {name};"));
            }
        }
    }
    let code = edits.apply(&source).code;
    Ok(format!("{commands}{}", &code[START.len()..code.len() - "\n}".len()]))
}
