//! Reading and editing Rust, with rust-analyzer's parser.

use std::collections::BTreeSet;
use std::ops::Range;

use ra_ap_syntax::ast::{self, HasName};
use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxNode, TextRange, TextSize};

/// The keeping of a variable, should the statement with this number fail.
pub type Rescue = (String, usize);

pub struct Rewritten {
    pub code: String,
    /// With their places in the code.
    pub rescues: Vec<(Range<u64>, Rescue)>,
}

#[derive(Default)]
pub struct Edits(pub Vec<(TextRange, String, Option<Rescue>)>);

impl Edits {
    pub fn insert(&mut self, place: TextSize, text: impl Into<String>) {
        self.0.push((TextRange::empty(place), text.into(), None));
    }

    pub fn begin(&mut self, block: Option<ast::BlockExpr>, text: &str) {
        if let Some(brace) = block.and_then(|block| block.stmt_list()?.l_curly_token()) {
            self.insert(brace.text_range().end(), text);
        }
    }

    pub fn apply(mut self, source: &str) -> Rewritten {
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

pub fn parse(source: &str) -> SyntaxNode {
    SourceFile::parse(source, Edition::Edition2024).syntax_node()
}

pub fn all<N: AstNode>(node: &SyntaxNode) -> impl Iterator<Item = N> + use<N> {
    node.descendants().filter_map(N::cast)
}

pub fn text(node: &impl AstNode) -> String {
    node.syntax().to_string()
}

pub fn statements(block: Option<ast::BlockExpr>) -> Vec<ast::Stmt> {
    block.iter().flat_map(ast::BlockExpr::statements).collect()
}

/// The names that a statement binds, each with `mut ` or nothing to put before it.
pub fn bindings(statement: &ast::Stmt) -> Vec<(&'static str, String, ast::IdentPat)> {
    let ast::Stmt::LetStmt(binding) = statement else { return Vec::new() };
    let named = |pattern: ast::IdentPat| {
        let is_mutable = pattern.mut_token().is_some() && pattern.ref_token().is_none();
        Some((if is_mutable { "mut " } else { "" }, text(&pattern.name()?), pattern))
    };
    binding.pat().iter().flat_map(|pattern| all(pattern.syntax())).filter_map(named).collect()
}

/// The function that a node stands in.
fn function_around(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.ancestors().find(|outer| ast::Fn::can_cast(outer.kind()))
}

/// The variables that get a value made from their own, as in `total = total + x`.
pub fn updated(code: &SyntaxNode) -> BTreeSet<String> {
    let name = |assignment: ast::BinExpr| {
        let (ast::BinaryOp::Assignment { op: None }, Some(ast::Expr::PathExpr(target))) =
            (assignment.op_kind()?, assignment.lhs())
        else {
            return None;
        };
        let name = text(&target);
        all::<ast::PathExpr>(assignment.rhs()?.syntax()).map(|p| text(&p)).find(|p| *p == name)
    };
    let is_own = |inner: &ast::BinExpr| function_around(inner.syntax()) == function_around(code);
    all(code).filter(is_own).filter_map(name).collect()
}
