//! Reads the statements of a rule file.

use super::expression::{ModuleReader, STATEMENTS, require};
use super::lexer::{Token, Tokens};
use super::load::{LOAD, is_prelude, load_path};
use super::pattern::{pattern, patterns};
use super::{fidelity, inline, names, order};
use crate::base::{Diagnostic, Parsed, Span, maximum};
use crate::rewrite::operators::Op;
use crate::rewrite::shipped::NESTED;
use crate::rewrite::syntax::{
    Condition, Expr, Function, FunctionId, Kind, Module, Rule, Statement, mark_live,
};
use crate::term::{Constructor, Name, Pattern, Sort, Var};

pub(crate) fn parse(text: &str) -> Result<Module, Vec<Diagnostic>> {
    fidelity::check(text).map_err(|error| vec![error])?;
    let mut reader = ModuleReader::new(text);
    reader.header().map_err(|error| vec![error])?;
    let body = reader.tokens.clone();
    let mut errors = Vec::new();
    // As in Maude, an operator or variable may be used before its declaration.
    for declaring in [true, false] {
        reader.tokens = body.clone();
        while !["endm", ""].contains(&reader.tokens.peek().text) && errors.len() < maximum::ERRORS {
            let start = reader.tokens.clone();
            let keyword = reader.tokens.bump();
            let outcome =
                match (["eq", "ceq", "cq", "rl", "crl"].contains(&keyword.text), declaring) {
                    (false, true) => reader.declaration(keyword),
                    (true, false) => reader.statement(keyword),
                    _ => Ok(()),
                };
            errors.extend(outcome.err());
            reader.tokens = skip_statement(start);
        }
        if !errors.is_empty() {
            return Err(errors);
        }
    }
    reader.footer().map_err(|error| vec![error])?;
    for (id, function) in (0..).map(FunctionId).zip(&mut reader.module.functions) {
        // The rules of a job all apply, so their order is no matter.
        function.is_order_free = function.result == Sort::Job || order::is_order_free(id, function);
    }
    Ok(reader.module)
}

fn skip_statement(mut tokens: Tokens) -> Tokens {
    loop {
        let token = tokens.bump();
        let next = tokens.peek().text;
        if next.is_empty() || token.text == "." && STATEMENTS.contains(&next) {
            return tokens;
        }
    }
}

fn outside(span: Span, what: &str) -> Diagnostic {
    span.error(format!("{what} is outside the subset of Maude that rule files use"))
}

impl<'a> ModuleReader<'a> {
    fn header(&mut self) -> Parsed<()> {
        let load = self.tokens.bump();
        if !LOAD.contains(&load.text) {
            return Err(load.unexpected("`load prelude.maude`"));
        }
        self.module.prelude = load_path(&mut self.tokens);
        if !is_prelude(&self.module.prelude) {
            return Err(outside(self.tokens.last, "loading a file other than `prelude.maude`"));
        }
        self.module.span = self.tokens.peek().span;
        if (self.tokens.peek().text, self.tokens.second().text) == ("fmod", "EOS-POOLS") {
            self.pools_module()?;
        }
        let keyword = self.tokens.bump();
        if keyword.text != "mod" {
            return Err(outside(keyword.span, "anything but one `mod` after the `load` line"));
        }
        let name = self.name()?;
        names::check_module(name, self.module.has_pools)?;
        self.module.name = name.text.into();
        self.tokens.expect("is")?;
        if !["including", "inc", "protecting", "pr", "extending", "ex"]
            .contains(&self.tokens.peek().text)
        {
            return Err(self.tokens.peek().unexpected("`including EOS-PRELUDE .`"));
        }
        self.tokens.bump();
        self.tokens.expect(if self.module.has_pools { "EOS-POOLS" } else { "EOS-PRELUDE" })?;
        self.end()
    }

    /// Skips the module `EOS-POOLS`. Maude runs its text, so that must be what eosym has built in.
    fn pools_module(&mut self) -> Parsed<()> {
        let mut shipped = Tokens::new(NESTED);
        let words =
            std::iter::from_fn(|| Some(shipped.bump().text)).skip_while(|&word| word != "fmod");
        for word in words.take_while(|&word| word != "mod") {
            let token = self.tokens.bump();
            if token.text != word {
                let error =
                    token.span.error("this module `EOS-POOLS` differs from the built-in one");
                return Err(
                    error.help("restore it from `eosym show nested`, and edit the module after it")
                );
            }
        }
        self.module.has_pools = true;
        Ok(())
    }

    fn footer(&mut self) -> Parsed<()> {
        self.tokens.expect("endm")?;
        self.module.span = self.module.span.to(self.tokens.last);
        match self.tokens.peek() {
            Token { text: "" | "eof", .. } => Ok(()),
            token => Err(outside(token.span, "text after the module")),
        }
    }

    /// The period that ends a statement.
    fn end(&mut self) -> Parsed<()> {
        self.tokens.expect(".")?;
        let next = self.tokens.peek();
        if STATEMENTS.contains(&next.text) { Ok(()) } else { Err(next.unexpected("a statement")) }
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        let token = self.tokens.bump();
        if token.text.contains('_') {
            return Err(outside(token.span, "a mixfix name"));
        }
        let plain = token.text.chars().all(|c| c.is_alphanumeric() || "-'?!".contains(c));
        if !plain || !token.text.starts_with(char::is_alphabetic) {
            return Err(token.unexpected("a name"));
        }
        Ok(token)
    }

    /// New names, up to the colon.
    fn new_names(&mut self) -> Parsed<Vec<Token<'a>>> {
        let mut names: Vec<Token> = Vec::new();
        while names.is_empty() || !self.tokens.eat(":") {
            let name = self.name()?;
            let taken = self.is_built_in(name.text)
                || STATEMENTS.contains(&name.text)
                || self.declared.contains_key(name.text)
                || names.iter().any(|earlier| earlier.text == name.text)
                || self.module.functions.iter().any(|f| f.name.as_str() == name.text);
            if taken {
                return Err(name.span.error(format!("the name `{}` is taken", name.text)));
            }
            names.push(name);
        }
        Ok(names)
    }

    fn declaration(&mut self, keyword: Token) -> Parsed<()> {
        match keyword.text {
            "var" | "vars" => {
                let names = self.new_names()?;
                let sort = self.tokens.bump();
                let sort = self.sort_of_value(sort)?;
                for name in names {
                    names::check_word(name)?;
                    names::check_constant(name, sort)?;
                    self.declared.insert(name.text, sort);
                }
            }
            "op" | "ops" => {
                let names = self.new_names()?;
                if keyword.text == "op" && names.len() > 1 {
                    return Err(outside(names[1].span, "a name of several words").help("use `ops`"));
                }
                let mut arguments = Vec::new();
                while !self.tokens.eat("->") {
                    let sort = self.tokens.bump();
                    arguments.push(self.sort_of_value(sort)?);
                }
                let result = self.tokens.bump();
                let result = self.sort_named(result)?;
                if self.tokens.peek().text == "[" {
                    return Err(outside(self.tokens.second().span, "an operator attribute"));
                }
                for &name in &names {
                    if keyword.text == "ops" {
                        names::check_word(name)?;
                    }
                    names::check_operator(name, &arguments, result)?;
                }
                self.module.functions.extend(names.iter().map(|name| Function {
                    name: Name::new(name.text),
                    arguments: arguments.clone(),
                    result,
                    equations: Vec::new(),
                    fallbacks: Vec::new(),
                    is_order_free: false,
                }));
            }
            other => return Err(outside(keyword.span, &format!("`{other:.40}` here"))),
        }
        self.end()
    }

    fn statement(&mut self, keyword: Token) -> Parsed<()> {
        self.vars.clear();
        let start = self.tokens.clone();
        let is_rule = keyword.text.ends_with("rl");
        let mut label = Name::new(&format!("rule{}", self.module.rules.len() + 1));
        if self.tokens.eat("[") {
            label = Name::new(self.name()?.text);
            self.tokens.expect("]")?;
            self.tokens.expect(":")?;
        }
        let left = self.term()?;
        self.tokens.expect(if is_rule { "=>" } else { "=" })?;
        let right = self.term()?;
        require(&right, left.sort)?;
        let mut conditions = Vec::new();
        if keyword.text.starts_with('c') {
            self.tokens.expect("if")?;
            while conditions.is_empty() || self.tokens.eat("/\\") {
                if conditions.len() == maximum::CONDITIONS {
                    let limit = maximum::CONDITIONS;
                    let cause = format!("this has more than the limit of {limit} conditions");
                    return Err(self.tokens.peek().span.error(cause));
                }
                conditions.push(self.condition()?);
            }
        }
        let fallback = self.tokens.eat("[");
        if fallback {
            let attribute = self.tokens.bump();
            if is_rule || !["owise", "otherwise"].contains(&attribute.text) {
                return Err(outside(attribute.span, "this attribute"));
            }
            self.tokens.expect("]")?;
        }
        self.end()?;
        names::check_periods(start, self.tokens.last.start)?;

        let function = match left.kind {
            Kind::Native(Op::Build(Constructor::State), _) if is_rule => None,
            Kind::Call(function, _) if is_rule == (left.sort == Sort::Job) => Some(function),
            Kind::Call(..) if !is_rule => return Err(outside(left.span, "an equation for a job")),
            _ if is_rule => {
                return Err(outside(left.span, "a rule that does not rewrite `sys(_, _)`"));
            }
            _ => return Err(outside(left.span, "an equation for an operator of the prelude")),
        };
        if let Some(job) =
            conditions.iter().find(|c| !is_rule && matches!(c, Condition::Rewrite { .. }))
        {
            return Err(job.expr().span.error("only a rule can have a rewrite condition"));
        }
        let vars = self.vars.iter().map(|(_, sort)| *sort).collect();
        let patterns = patterns(left.children())?;
        let statement = Statement { patterns, conditions, right, vars, span: keyword.span };
        self.check_bound(&statement)?;
        let mut statement = inline::simplified(statement);
        find_picks(&mut statement);
        match function.map(|function| &mut self.module.functions[function.index()]) {
            Some(function) if fallback => function.fallbacks.push(statement),
            Some(function) => function.equations.push(statement),
            None => self.module.rules.push(Rule { label, statement }),
        }
        Ok(())
    }

    fn condition(&mut self) -> Parsed<Condition> {
        let left = self.term()?;
        let sign = self.tokens.peek();
        if self.tokens.eat(":=") {
            let subject = self.term()?;
            self.comparable(&left, &subject)?;
            Ok(Condition::Match(pattern(&left)?, subject))
        } else if self.tokens.eat("=") {
            let right = self.term()?;
            let equal = Token { text: "==", span: left.span.to(right.span) };
            Ok(Condition::Test(self.apply(equal, vec![left, right])?))
        } else if left.sort == Sort::Job {
            self.tokens.expect("=>")?;
            let result = self.term()?;
            require(&result, Sort::Job)?;
            Ok(Condition::Rewrite { result: pattern(&result)?, job: left, live: Vec::new() })
        } else if ["=>", ":"].contains(&sign.text) {
            Err(outside(sign.span, "a rewrite or membership condition"))
        } else {
            require(&left, Sort::Bool)?;
            Ok(Condition::Test(left))
        }
    }

    fn check_bound(&self, statement: &Statement) -> Parsed<()> {
        let mut bound: Vec<Var> = statement.patterns.iter().flat_map(Pattern::vars).collect();
        let check = |expr: &Expr, bound: &[Var]| {
            let mut first = None;
            expr.each_var(&mut |var, span| {
                if first.is_none() && !bound.contains(&var) {
                    first = Some((var, span));
                }
            });
            let Some((var, span)) = first else { return Ok(()) };
            Err(span.error(format!("`{}` is used before it is bound", self.vars[var.index()].0)))
        };
        for condition in &statement.conditions {
            check(condition.expr(), &bound)?;
            bound.extend(condition.vars());
        }
        check(&statement.right, &bound)
    }
}

/// Marks the matches that only pick an item from a set.
fn find_picks(statement: &mut Statement) {
    let mut all = statement.right.vars();
    all.extend(statement.conditions.iter().flat_map(Condition::vars));
    all.extend(statement.patterns.iter().flat_map(Pattern::vars));
    for condition in &mut statement.conditions {
        if let Condition::Match(Pattern::Set { items, rest }, set) = condition
            && let ([item], [rest]) = (&items[..], &rest[..])
            && all.iter().filter(|var| *var == rest).count() == 1
        {
            *condition = Condition::Pick { item: item.clone(), set: set.clone(), live: Vec::new() };
        }
    }
    let read = statement.right.vars().into_iter().chain(statement.event_var()).collect();
    mark_live(&mut statement.conditions, read);
}
