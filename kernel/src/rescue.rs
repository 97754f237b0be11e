//! Keeps the variables of a cell that fails. evcxr drops all that it binds, with their old values.

use std::collections::{BTreeMap, HashSet};

use ra_ap_syntax::ast::{self, HasGenericArgs};
use ra_ap_syntax::{AstNode, TextRange};

use crate::syntax::{Edits, Rescue, all, bindings, statements, text, updated};

/// Macros that are known to bind no variable. Any other might, and we would hide that variable.
const PLAIN_MACROS: &str = "assert assert_eq assert_ne dbg debug_assert debug_assert_eq eprint \
    eprintln panic print println todo unimplemented unreachable";

/// The name and type of the variable, if this is evcxr's call of that method of its store.
fn transfer(statement: &ast::Stmt, method: &str) -> Option<(String, String)> {
    let call = statement.syntax().children().find_map(ast::MethodCallExpr::cast)?;
    if text(&call.receiver()?) != "evcxr_variable_store" || text(&call.name_ref()?) != method {
        return None;
    }
    let name = text(&all::<ast::TokenTree>(call.syntax()).last()?);
    let kind = text(&call.generic_arg_list()?.generic_args().next()?);
    Some((name.trim_matches(['(', ')']).to_owned(), kind.replace('\n', " ")))
}

fn may_bind_in_secret(statement: &ast::Stmt) -> bool {
    let ast::Stmt::ExprStmt(statement) = statement else { return false };
    let Some(ast::Expr::MacroExpr(call)) = statement.expr() else { return false };
    let name = call.macro_call().and_then(|call| call.path()).map(|path| text(&path));
    !PLAIN_MACROS.split(' ').any(|plain| name.as_deref() == Some(plain))
}

/// Runs each statement by itself. If it fails, the variables that evcxr would drop are kept.
pub fn rescue(entry: &ast::Fn, given_up: &HashSet<Rescue>, edits: &mut Edits) -> Option<()> {
    let cell = all::<ast::ClosureExpr>(entry.syntax()).find(|closure| {
        closure.ret_type().is_some_and(|r| text(&r).contains("EvcxrUserCodeError"))
    })?;
    let block = ast::BlockExpr::cast(cell.body()?.syntax().clone())?;
    let mut start = block.stmt_list()?.l_curly_token()?.text_range().end();
    let (outer, inner) = (statements(entry.body()), statements(Some(block)));
    if inner.iter().any(may_bind_in_secret) {
        return None;
    }
    let stored = |statements: &[ast::Stmt]| -> BTreeMap<_, _> {
        statements.iter().filter_map(|statement| transfer(statement, "put_variable")).collect()
    };
    // evcxr stores the variables of `safe` in any case, and those of `new` if the cell gets through.
    let (safe, new) = (stored(&outer), stored(&inner));
    let mut at_risk = BTreeMap::new();
    for statement in &outer {
        if let Some((name, kind)) = transfer(statement, "take_variable") {
            at_risk.insert(name, (bindings(statement).first()?.0, kind));
        }
    }
    at_risk.retain(|name, _| !safe.contains_key(name));

    let own = inner.iter().take_while(|statement| transfer(statement, "put_variable").is_none());
    for (number, statement) in own.enumerate() {
        let end = statement.syntax().text_range().end();
        let mut bound: Vec<_> = bindings(statement).into_iter().map(|b| (b.0, b.1)).collect();
        let used_up = at_risk.extract_if(.., |name, _| given_up.contains(&(name.clone(), number)));
        // After `total = total + x`, the statement must hand `total` back.
        let updated = updated(statement.syntax());
        let used_up = used_up.map(|(name, _)| ("mut ", name));
        bound.extend(used_up.filter(|(_, name)| updated.contains(name)));
        if at_risk.is_empty() {
            edits.insert(start, "::covrad::cell::unwind_if_asked();");
        } else if !matches!(statement, ast::Stmt::Item(_)) {
            let patterns: String = bound.iter().map(|(m, name)| format!("{m}{name},")).collect();
            let names: String = bound.iter().map(|(_, name)| format!("{name},")).collect();
            let attempt = "::covrad::cell::attempt::<_, EvcxrUserCodeError>";
            edits.insert(start, format!("let ({patterns}) = match {attempt}(|| {{"));
            let success = format!("::std::result::Result::Ok(::covrad::cell::Bindings(({names})))");
            edits.insert(
                end,
                format!("; {success} }}) {{ Ok(all) => all, Err(covrad_failure) => {{"),
            );
            for (name, (mutable, kind)) in &at_risk {
                // To demand the type of the value here could change what the compiler infers for it.
                let (pattern, expected) = (
                    format!("{mutable}{name}: {kind}"),
                    format!("::std::any::TypeId::of::<{kind}>()"),
                );
                let keep = format!(
                    "::covrad::cell::keep({name:?}, {pattern:?}, {expected}, Box::new({name}));"
                );
                edits.0.push((TextRange::empty(end), keep, Some((name.clone(), number))));
            }
            edits.insert(end, "return Err(covrad_failure.resume()) } };");
        }
        for (mutable, name) in bound {
            match new.get(&name) {
                Some(kind) => at_risk.insert(name, (mutable, kind.clone())),
                None => at_risk.remove(&name),
            };
        }
        start = end;
    }
    Some(())
}
