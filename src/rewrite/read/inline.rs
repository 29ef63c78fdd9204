//! Inlines `:=` bindings and splits conjunctions, so that later passes see what a statement does,
//! however it is spelled. With `Rest := Mu - Lambda`, the result `Rest + Rho` becomes
//! `(Mu - Lambda) + Rho`, and the rule is seen to be local.
//!
//! A term that has no value is an error even if nothing reads it. So only *total* terms, which
//! always have a value, are dropped or moved past other conditions.

use crate::rewrite::operators::Op;
use crate::rewrite::syntax::{Condition, Expr, Kind, Statement, operands};
use crate::term::{Pattern, Sort, Term, Var};

/// The most operators and variables in a term that is inlined. Each binding of a chain can double
/// the size of the next.
const LARGEST_INLINED: usize = 64;

/// A statement with the same solutions and results.
pub(super) fn simplified(original: Statement) -> Statement {
    let mut statement = inlined(&original, |statement, at, var| {
        let value = statement.conditions[at].expr();
        // A term that the next condition evaluates first of all does not move.
        let stays_in_place = matches!(value.kind, Kind::Native(op, _) if is_total_operator(op))
            && statement.conditions.get(at + 1).is_some_and(|next| next.expr().var() == Some(var));
        (stays_in_place || is_total(value)) && may_hide_shape(statement, value)
    });
    // A binding goes if nothing reads it, and then those that only it has read may go too.
    for at in (0..statement.conditions.len()).rev() {
        if let Some((var, value)) = statement.binding(at)
            && is_total(value)
            && !statement.right.vars().contains(&var)
            && statement.conditions[at + 1..].iter().all(|later| !later.vars().contains(&var))
        {
            statement.conditions.remove(at);
        }
    }
    statement.conditions = statement.conditions.into_iter().flat_map(split_conjunction).collect();
    // The first variable of sort `Event` names the event, so it has to stay the first.
    if statement.event_var() == original.event_var() { statement } else { original }
}

/// A statement without the bindings that `is_wanted` picks, by their positions and variables.
fn inlined(original: &Statement, is_wanted: impl Fn(&Statement, usize, Var) -> bool) -> Statement {
    let (mut statement, mut at) = (original.clone(), 0);
    while at < statement.conditions.len() {
        let mut later_patterns =
            statement.conditions[at + 1..].iter().filter_map(Condition::pattern);
        if let Some((var, value)) = statement.binding(at)
            && size(value) <= LARGEST_INLINED
            && !later_patterns.any(|pattern| pattern.vars().contains(&var))
            && is_wanted(&statement, at, var)
        {
            let binding = statement.conditions.remove(at);
            for condition in &mut statement.conditions[at..] {
                substitute(condition.expr_mut(), var, binding.expr());
            }
            substitute(&mut statement.right, var, binding.expr());
        } else {
            at += 1;
        }
    }
    statement
}

/// Whether a name for this term could hide what a rule takes, tests or leaves. Other bindings, such
/// as `Pool := pi2(Lambda)`, stay, since they save work.
fn may_hide_shape(statement: &Statement, value: &Expr) -> bool {
    if value.var().is_some() || matches!(value.sort, Sort::Set | Sort::State | Sort::Bool) {
        return true;
    }
    let [Pattern::Var(system, Sort::Eos), Pattern::Var(marking, _)] = statement.patterns[..] else {
        return false;
    };
    let vars = value.vars();
    let is_fixed = |var: &Var| *var == system || Some(*var) == statement.event_var();
    vars.iter().all(is_fixed) || (value.sort == Sort::Bag && vars.contains(&marking))
}

fn substitute(expr: &mut Expr, var: Var, value: &Expr) {
    match &mut expr.kind {
        Kind::Var(found) if *found == var => *expr = value.clone(),
        Kind::Var(_) | Kind::Literal(_) => {}
        Kind::Native(_, children) | Kind::Call(_, children) | Kind::If(children) => {
            for child in children {
                substitute(child, var, value);
            }
        }
    }
}

fn size(expr: &Expr) -> usize {
    1 + expr.children().iter().map(size).sum::<usize>()
}

/// Whether a term has a value whatever its variables hold. The file's equations may leave cases out.
fn is_total(expr: &Expr) -> bool {
    let reduces = match expr.kind {
        Kind::Native(op, _) => is_total_operator(op),
        Kind::Call(..) => false,
        Kind::Var(_) | Kind::Literal(_) | Kind::If(_) => true,
    };
    reduces && expr.children().iter().all(is_total)
}

fn is_total_operator(op: Op) -> bool {
    !matches!(op, Op::Quotient | Op::Remainder | Op::Token)
}

/// Makes a condition of each total operand of `and`.
fn split_conjunction(condition: Condition) -> Vec<Condition> {
    let test = match &condition {
        Condition::Test(test) | Condition::Match(Pattern::Literal(Term::Bool(true)), test) => test,
        _ => return vec![condition],
    };
    let (total, partial): (Vec<_>, Vec<_>) = conjuncts(test).into_iter().partition(|c| is_total(c));
    if total.is_empty() {
        return vec![condition];
    }
    let mut tests = Vec::new();
    if !partial.is_empty() {
        // These stay under an `and`, where one with no value is an error. Alone it would be false.
        let truth = |kind| Expr { kind, sort: Sort::Bool, span: test.span };
        let and = |left, right: &Expr| truth(Kind::Native(Op::And, vec![left, right.clone()]));
        tests.push(partial.into_iter().fold(truth(Kind::Literal(Term::Bool(true))), and));
    }
    tests.extend(total.into_iter().cloned());
    tests.into_iter().map(Condition::Test).collect()
}

/// The terms that must all be true for a test to hold. `X == true` counts as `X`.
fn conjuncts(test: &Expr) -> Vec<&Expr> {
    let is_true = |expr: &Expr| matches!(expr.kind, Kind::Literal(Term::Bool(true)));
    match test.applied(Op::Equal) {
        Some([left, right]) if is_true(right) => conjuncts(left),
        Some([left, right]) if is_true(left) => conjuncts(right),
        _ if test.applied(Op::And).is_some() => {
            operands(test, Op::And).into_iter().flat_map(conjuncts).collect()
        }
        _ => vec![test],
    }
}
