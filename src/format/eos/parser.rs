//! The grammar of `.eos`.

use super::lexer::{Kind, Lexer};
use super::syntax::{
    BagExpr, Comparison, Decl, Expr, Item, NameRef, Part, Qualified, Range, TokenRef, Trans,
};
use crate::base::{Parsed, Span};
use crate::term::Name;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    File,
    System,
    Object,
}

pub(super) struct Parser<'a> {
    pub tokens: Lexer<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { tokens: Lexer::new(text), depth: 0 }
    }

    /// Runs `f` one level deeper.
    pub fn nested<T>(&mut self, f: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.peek().span.nest(self.depth)?;
        self.depth += 1;
        let result = crate::base::with_stack(|| f(self));
        self.depth -= 1;
        result
    }

    pub fn between<T>(
        &mut self,
        open: &str,
        close: &str,
        f: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.tokens.expect(open)?;
        let inside = self.nested(f)?;
        self.tokens.expect(close)?;
        Ok(inside)
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut f: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![f(self)?];
        while self.tokens.eat(separator) {
            items.push(f(self)?);
        }
        Ok(items)
    }

    pub fn file(&mut self) -> Parsed<Vec<Decl>> {
        let decls = self.decls(Within::File)?;
        self.tokens.peek().expect_end()?;
        Ok(decls)
    }

    fn decls(&mut self, within: Within) -> Parsed<Vec<Decl>> {
        let mut decls = Vec::new();
        while !["}", ""].contains(&self.tokens.peek().text)
            || matches!(self.tokens.peek().kind, Kind::Bad(_))
        {
            decls.push(self.decl(within)?);
        }
        Ok(decls)
    }

    fn block(&mut self, within: Within) -> Parsed<Vec<Decl>> {
        let open = self.tokens.peek().span;
        self.between("{", "}", |parser| {
            let decls = parser.decls(within)?;
            if parser.tokens.peek().kind == Kind::End {
                Err(open.error("this `{` is not closed"))
            } else {
                Ok(decls)
            }
        })
    }

    fn decl(&mut self, within: Within) -> Parsed<Decl> {
        let keyword = self.tokens.bump();
        Ok(match (keyword.text, within) {
            ("for", _) => Decl::For(Box::new(self.range()?), self.block(within)?),
            ("if", _) => {
                let (left, sign) = (self.expr()?, self.tokens.bump());
                let comparison = Comparison::of(sign.text)
                    .ok_or_else(|| sign.unexpected("a comparison such as `==`"))?;
                Decl::If(left, comparison, self.expr()?, self.block(within)?)
            }
            ("param", Within::File) => {
                let (name, span) = self.identifier()?;
                self.tokens.expect("=")?;
                Decl::Param(name, self.expr()?, span)
            }
            ("net", Within::File) => Decl::Net(Some(self.name()?), self.block(Within::Object)?),
            ("system", Within::File) => Decl::Net(None, self.block(Within::System)?),
            ("init", Within::File) => Decl::Init(self.marking()?),
            ("place", Within::System | Within::Object) => {
                let names = self.separated(",", Self::name)?;
                let net = self.tokens.eat(":").then(|| self.name()).transpose()?;
                if let (Some(net), Within::Object) = (&net, within) {
                    return Err(net.span.error("only a place of the system net has a type"));
                }
                Decl::Places(names, net)
            }
            ("trans", Within::System | Within::Object) => {
                Decl::Trans(Box::new(self.trans(within)?))
            }
            ("event", Within::System) => {
                let (idle, name) = (self.tokens.eat("at"), self.name()?);
                Decl::Event { idle, name, step: self.bracketed(Self::qualified)? }
            }
            (found, _) => {
                let wanted: &[&str] = match within {
                    Within::File => &["param", "net", "system", "init", "for", "if"],
                    Within::System => &["place", "trans", "event", "for", "if"],
                    Within::Object => &["place", "trans", "for", "if"],
                };
                let error = keyword.unexpected(&format!("one of `{}`", wanted.join("`, `")));
                return Err(match found {
                    "place" | "trans" | "event" => {
                        error.help(format!("`{found}` can stand inside `system {{ ... }}`"))
                    }
                    "param" | "net" | "system" | "init" => {
                        error.help("is a `}` missing before this?")
                    }
                    _ if keyword.kind == Kind::Word => error.suggest(found, wanted),
                    _ => error,
                });
            }
        })
    }

    fn trans(&mut self, within: Within) -> Parsed<Trans> {
        let name = self.name()?;
        self.tokens.expect(":")?;
        let pre = self.bag(Self::name)?;
        self.tokens.expect("->")?;
        let post = self.bag(Self::name)?;
        let inhibit = if self.tokens.eat("inhibit") { self.bag(Self::name)? } else { Vec::new() };
        let mut trans = Trans { name, arcs: [pre, post, inhibit], on: None, sync: None };
        match (self.tokens.eat_any(&["on", "sync"]).map(|token| token.text), within) {
            (None, _) => return Ok(trans),
            (Some("on"), Within::Object) => trans.on = Some(self.name()?),
            (Some("sync"), Within::System) => trans.sync = Some(self.bag(Self::qualified)?),
            _ => {
                let help = "an object transition has `on channel`, and a system transition `sync Net.channel`";
                return Err(self
                    .tokens
                    .last
                    .error("this belongs to the other kind of net")
                    .help(help));
            }
        }
        if let Some(late) = self.tokens.eat_any(&["inhibit"]) {
            return Err(late.span.error("`inhibit` comes before `on` or `sync`"));
        }
        Ok(trans)
    }

    fn identifier(&mut self) -> Parsed<(Name, Span)> {
        let token = self.tokens.bump();
        if token.is_identifier() {
            Ok((Name::new(token.text), token.span))
        } else {
            Err(token.unexpected("an identifier"))
        }
    }

    pub fn name(&mut self) -> Parsed<NameRef> {
        let token = self.tokens.bump();
        let base = match token.kind {
            Kind::Quoted => Name::new(&token.unquoted()),
            Kind::Word if token.is_identifier() => Name::new(token.text),
            Kind::Word => {
                let help =
                    format!("`{0}` is a keyword; as a name it is written `\"{0}\"`", token.text);
                return Err(token.unexpected("a name").help(help));
            }
            _ => return Err(token.unexpected("a name")),
        };
        let indices = match self.tokens.peek().text {
            "(" => self.between("(", ")", |parser| parser.separated(",", Self::expr))?,
            _ => Vec::new(),
        };
        Ok(NameRef { base, indices, span: token.span.to(self.tokens.last) })
    }

    fn qualified(&mut self) -> Parsed<Qualified> {
        let net = self.name()?;
        self.tokens
            .expect(".")
            .map_err(|error| error.help("name the object net first, as in `Net.name`"))?;
        Ok((net, self.name()?))
    }

    pub fn marking(&mut self) -> Parsed<BagExpr<TokenRef>> {
        self.bag(Self::token)
    }

    pub fn token(&mut self) -> Parsed<TokenRef> {
        let place = self.name()?;
        Ok((
            place,
            if self.tokens.peek().text == "[" { self.bracketed(Self::name)? } else { Vec::new() },
        ))
    }

    fn bracketed<X>(&mut self, element: fn(&mut Self) -> Parsed<X>) -> Parsed<BagExpr<X>> {
        self.between("[", "]", |parser| {
            if parser.tokens.peek().text == "]" { Ok(Vec::new()) } else { parser.bag(element) }
        })
    }

    fn bag<X>(&mut self, element: fn(&mut Self) -> Parsed<X>) -> Parsed<BagExpr<X>> {
        let items = self.separated("+", |parser| parser.item(element))?;
        match self.tokens.eat_any(&["-", ","]) {
            Some(sign) => {
                Err(sign.unexpected("`+`").help("a bag is a sum, and has no negative weights"))
            }
            None => Ok(items),
        }
    }

    fn item<X>(&mut self, element: fn(&mut Self) -> Parsed<X>) -> Parsed<Item<X>> {
        let first = self.tokens.peek();
        let mut weight = Expr::Number(1);
        if self.tokens.second().text == "*"
            || ["(", "-"].contains(&first.text)
            || first.kind == Kind::Number && first.text != "0"
        {
            weight = self.atom()?;
            self.tokens
                .expect("*")
                .map_err(|error| error.help("a weight is written as in `2*p`"))?;
        }
        let part = match self.tokens.eat_any(&["0", "sum"]).map(|token| token.text) {
            Some("0") => Part::Zero,
            Some(_) => self
                .binder(|parser| parser.bag(element))
                .map(|(range, bag)| Part::Sum(range, bag))?,
            None => Part::One(element(self)?),
        };
        Ok(Item { weight, part, span: first.span.to(self.tokens.last) })
    }

    /// `(i in 1..N: body)`
    pub fn binder<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Box<Range>, T)> {
        self.between("(", ")", |parser| {
            let range = parser.range()?;
            parser.tokens.expect(":")?;
            Ok((Box::new(range), body(parser)?))
        })
    }

    fn range(&mut self) -> Parsed<Range> {
        let (var, start) = self.identifier()?;
        self.tokens.expect("in")?;
        let from = self.expr()?;
        self.tokens.expect("..")?;
        Ok(Range { var, from, to: self.expr()?, span: start.to(self.tokens.last) })
    }

    fn expr(&mut self) -> Parsed<Expr> {
        self.chain(&["+", "-"], |parser| parser.chain(&["*", "/", "%"], Self::atom))
    }

    fn chain(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operator) = self.tokens.eat_any(operators) {
            rest.push((
                operator.text.as_bytes()[0],
                operand(self)?,
                operator.span.to(self.tokens.last),
            ));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    pub fn atom(&mut self) -> Parsed<Expr> {
        if self.tokens.peek().text == "(" {
            return self.between("(", ")", Self::expr);
        }
        let token = self.tokens.bump();
        match token.kind {
            Kind::Number => token
                .text
                .parse()
                .map(Expr::Number)
                .map_err(|_| token.span.error("the number is too large")),
            _ if token.is_identifier() => Ok(Expr::Var(Name::new(token.text), token.span)),
            _ if token.text == "-" => Ok(Expr::Chain(
                Box::new(Expr::Number(0)),
                vec![(b'-', self.nested(Self::atom)?, token.span)],
            )),
            _ => Err(token.unexpected("a number")),
        }
    }
}
