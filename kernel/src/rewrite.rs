//! Edits the program that evcxr makes of a cell. `src/cell.rs` of covrad has what the edits call.
//!
//! No edit adds a line, since evcxr goes by the lines of the compiler's errors.

use std::collections::HashSet;

use ra_ap_syntax::ast::{self, HasLoopBody, HasName};
use ra_ap_syntax::{AstNode, SyntaxKind, SyntaxNode};

use crate::rescue::rescue;
use crate::syntax::{Edits, Rescue, Rewritten, all, parse, text};

fn entry_point(program: &SyntaxNode) -> Option<ast::Fn> {
    let is_entry = |f: &ast::Fn| f.name().is_some_and(|n| text(&n).starts_with("run_user_code_"));
    program.children().filter_map(ast::Fn::cast).find(is_entry)
}

/// The program, made to report its beginning, its end and its failure. No column of the cell moves.
pub fn reporting(source: &str) -> String {
    report(&parse(source)).apply(source).code
}

fn report(program: &SyntaxNode) -> Edits {
    let mut edits = Edits::default();
    let Some(entry) = entry_point(program) else { return edits };
    edits.begin(entry.body(), "let _covrad_cell = ::covrad::cell::begin();");
    for call in all::<ast::MacroCall>(entry.syntax()) {
        if text(&call) == r#"println!("EVCXR_PANIC_NOTIFICATION")"# {
            edits.insert(call.syntax().text_range().start(), "::covrad::cell::unwound();");
        }
    }
    // A `?` converts its error to this type, and the conversion prints it.
    let conversions = program.children().filter_map(ast::Impl::cast).filter(|conversion| {
        conversion.self_ty().is_some_and(|target| text(&target) == "EvcxrUserCodeError")
    });
    for function in conversions.flat_map(|conversion| all::<ast::Fn>(conversion.syntax())) {
        edits.insert(function.syntax().text_range().start(), "#[track_caller] ");
        if let Some(print) = all::<ast::MacroCall>(function.syntax()).next() {
            let message = text(&print).replacen("eprintln", "format", 1);
            let call = format!("::covrad::cell::failed(&{message})");
            edits.0.push((print.syntax().text_range(), call, None));
        }
    }
    edits
}

/// As [`reporting`]. Also, Stop ends the user's loops. With a set of rescues to leave out, all
/// the others keep the variables at a failure.
pub fn safeguarded(source: &str, given_up: Option<&HashSet<Rescue>>) -> Rewritten {
    // A last expression with no rich display stands in a macro, into which the parser does not look.
    let plain = "evcxr_send_text_plain(&format";
    let program = parse(&source.replace(&format!("{plain}!"), &format!("{plain} ")));
    let mut edits = report(&program);
    for node in program.descendants().filter(|node| !node.ancestors().any(is_constant)) {
        let body = (ast::ForExpr::cast(node.clone()).and_then(|l| l.loop_body()))
            .or_else(|| ast::WhileExpr::cast(node.clone())?.loop_body())
            .or_else(|| ast::LoopExpr::cast(node)?.loop_body());
        edits.begin(body, "::covrad::cell::unwind_if_asked();");
    }
    if let Some((entry, given_up)) = entry_point(&program).zip(given_up) {
        rescue(&entry, given_up, &mut edits);
    }
    edits.apply(source)
}

/// Whether the compiler may have to evaluate it.
fn is_constant(node: SyntaxNode) -> bool {
    let marks = [SyntaxKind::CONST_KW, SyntaxKind::STATIC_KW];
    node.children_with_tokens().any(|child| marks.contains(&child.kind()))
}
