//! Runs the loops and params of a parsed file.

use super::scope::Scope;
use super::syntax::Decl;
use crate::base::{Diagnostic, Parsed, Result, Source, maximum};
use crate::net::NetId;
use crate::term::Name;

/// What is done with each declaration, in the net that it stands in.
pub(super) type Visit<'v> = dyn FnMut(&mut Scope, Option<NetId>, &Decl) -> Parsed<()> + 'v;

/// Runs loops and params, and goes on after an error so as to report several.
pub(super) struct Walker<'a, 'v> {
    defines: &'a [(Name, i64)],
    visit: &'a mut Visit<'v>,
    params: Vec<(Name, i64)>,
    nets: usize,
    errors: Vec<Diagnostic>,
    faults: usize,
}

impl Walker<'_, '_> {
    /// Returns the params.
    pub fn walk(
        source: &Source,
        decls: &[Decl],
        defines: &[(Name, i64)],
        visit: &mut Visit,
    ) -> Result<Vec<(Name, i64)>> {
        let mut walker =
            Walker { defines, visit, params: Vec::new(), nets: 0, errors: Vec::new(), faults: 0 };
        let _given_up = walker.all(&mut Scope::new(&[]), None, decls);
        if walker.errors.is_empty() { Ok(walker.params) } else { Err(source.errors(walker.errors)) }
    }

    /// Fails only to end the walk. The error has been recorded by then.
    fn all(&mut self, scope: &mut Scope, owner: Option<NetId>, decls: &[Decl]) -> Parsed<()> {
        for decl in decls {
            let Err(error) = self.one(scope, owner, decl) else { continue };
            if self.errors.iter().all(|known| known.span != error.span) {
                self.errors.push(error.clone());
            }
            // A fault in a loop comes again in every round. Later lines rest on a param or a net.
            self.faults += 1;
            if self.faults >= 5 * maximum::ERRORS
                || scope.is_exhausted()
                || matches!(decl, Decl::Param(..) | Decl::Net(..))
            {
                self.faults = usize::MAX / 2;
                return Err(error);
            }
        }
        Ok(())
    }

    fn one(&mut self, scope: &mut Scope, owner: Option<NetId>, decl: &Decl) -> Parsed<()> {
        match decl {
            Decl::For(range, body) => scope.each(range, |scope| {
                scope.spend(body.len().saturating_sub(1) as u64, range.span)?;
                self.all(scope, owner, body)
            }),
            Decl::If(left, comparison, right, body) => {
                let holds = comparison.accepts(scope.value(left)?.cmp(&scope.value(right)?));
                self.all(scope, owner, if holds { body } else { &[] })
            }
            Decl::Param(name, expr, span) => {
                let defined = self.defines.iter().rfind(|(own, _)| own == name);
                let value = defined.map_or_else(|| scope.value(expr), |(_, value)| Ok(*value))?;
                self.params.push((*name, value));
                match scope.params.insert(*name, value) {
                    Some(_) => Err(span
                        .error(format!("duplicate param `{name}`"))
                        .help("use -D to give it another value")),
                    None => Ok(()),
                }
            }
            Decl::Net(name, body) => {
                (self.visit)(scope, None, decl)?;
                let owner = name.as_ref().map(|_| NetId::new(self.nets));
                self.nets += usize::from(owner.is_some());
                self.all(scope, owner, body)
            }
            _ => (self.visit)(scope, owner, decl),
        }
    }
}
