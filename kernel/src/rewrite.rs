//! Edits the program that evcxr makes of a cell. `src/cell.rs` of covrad has what the edits call.
//!
//! evcxr tells nobody that a cell has failed, and then drops every variable that the cell binds,
//! with its old value. No edit adds a line, since evcxr goes by the lines of the compiler's errors.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use anyhow::{Result, ensure};
use ra_ap_syntax::ast::{self, HasGenericArgs, HasLoopBody, HasName};
use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxKind, SyntaxNode, TextRange, TextSize};

/// Macros that are known to bind no variable. Any other might, and we would hide that variable.
const PLAIN_MACROS: &str = "assert assert_eq assert_ne dbg debug_assert debug_assert_eq eprint \
    eprintln panic print println todo unimplemented unreachable";

/// The keeping of a variable, should the statement with this number fail.
pub type Rescue = (String, usize);

pub struct Rewritten {
    pub code: String,
    /// With their places in the code.
    pub rescues: Vec<(Range<u64>, Rescue)>,
}

#[derive(Default)]
struct Edits(Vec<(TextRange, String, Option<Rescue>)>);

impl Edits {
    fn insert(&mut self, place: TextSize, text: impl Into<String>) {
        self.0.push((TextRange::empty(place), text.into(), None));
    }

    fn begin(&mut self, block: Option<ast::BlockExpr>, text: &str) {
        if let Some(brace) = block.and_then(|block| block.stmt_list()?.l_curly_token()) {
            self.insert(brace.text_range().end(), text);
        }
    }

    fn apply(mut self, source: &str) -> Rewritten {
        self.0.sort_by_key(|edit| edit.0.start());
        let (mut code, mut rescues, mut done) = (String::new(), Vec::new(), 0);
        for (range, text, rescue) in self.0 {
            code += &source[done..range.start().into()];
            let start = code.len() as u64;
            code += &text;
            rescues.extend(rescue.map(|rescue| (start..code.len() as u64, rescue)));
            done = range.end().into();
        }
        Rewritten { code: code + &source[done..], rescues }
    }
}

fn parse(source: &str) -> SyntaxNode {
    SourceFile::parse(source, Edition::Edition2024).syntax_node()
}

fn all<N: AstNode>(node: &SyntaxNode) -> impl Iterator<Item = N> + use<N> {
    node.descendants().filter_map(N::cast)
}

fn text(node: &impl AstNode) -> String {
    node.syntax().to_string()
}

fn statements(block: Option<ast::BlockExpr>) -> Vec<ast::Stmt> {
    block.iter().flat_map(ast::BlockExpr::statements).collect()
}

/// The names that a statement binds, each with `mut ` or nothing to put before it.
fn bindings(statement: &ast::Stmt) -> Vec<(&'static str, String, ast::IdentPat)> {
    let ast::Stmt::LetStmt(binding) = statement else { return Vec::new() };
    let named = |pattern: ast::IdentPat| {
        let is_mutable = pattern.mut_token().is_some() && pattern.ref_token().is_none();
        Some((if is_mutable { "mut " } else { "" }, text(&pattern.name()?), pattern))
    };
    binding.pat().iter().flat_map(|pattern| all(pattern.syntax())).filter_map(named).collect()
}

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

/// As [`reporting`]. Also, Stop ends the user's loops, and a failure keeps the variables.
pub fn safeguarded(source: &str, given_up: &HashSet<Rescue>) -> Rewritten {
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
    if let Some(entry) = entry_point(&program) {
        rescue(&entry, given_up, &mut edits);
    }
    edits.apply(source)
}

/// Whether the compiler may have to evaluate it.
fn is_constant(node: SyntaxNode) -> bool {
    let marks = [SyntaxKind::CONST_KW, SyntaxKind::STATIC_KW];
    node.children_with_tokens().any(|child| marks.contains(&child.kind()))
}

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
fn rescue(entry: &ast::Fn, given_up: &HashSet<Rescue>, edits: &mut Edits) -> Option<()> {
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
        let (end, bound) = (statement.syntax().text_range().end(), bindings(statement));
        at_risk.retain(|name, _| !given_up.contains(&(name.clone(), number)));
        if at_risk.is_empty() {
            edits.insert(start, "::covrad::cell::unwind_if_asked();");
        } else if !matches!(statement, ast::Stmt::Item(_)) {
            let patterns: String = bound.iter().map(|(m, name, _)| format!("{m}{name},")).collect();
            let names: String = bound.iter().map(|(_, name, _)| format!("{name},")).collect();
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
        for (mutable, name, _) in bound {
            match new.get(&name) {
                Some(kind) => at_risk.insert(name, (mutable, kind.clone())),
                None => at_risk.remove(&name),
            };
        }
        start = end;
    }
    Some(())
}
