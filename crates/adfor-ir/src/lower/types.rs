//! Types from declarations, implicit rules and kind expressions.

use super::scope::DeclaredType;
use super::*;

impl Lowerer<'_> {
    /// The type of a name and, for CHARACTER, its length.
    pub(super) fn type_of(&mut self, ident: &ast::Ident) -> Lowered<(Type, Option<Length>)> {
        let first_letter = ident.name.bytes().next().unwrap_or(b'$');
        let implicit = self.scope.implicit.get(&first_letter).map(|spec| DeclaredType::Written(spec, None));
        match self.scope.facts(ident).ty.clone().or(implicit) {
            Some(DeclaredType::Written(spec, size)) => self.written_type(spec, size.or(spec.size.as_ref())),
            Some(DeclaredType::Known(ty, length)) => Ok((ty, length)),
            Some(DeclaredType::OfResult(result)) => {
                let result = self.symbol(result)?;
                Ok((self.routine[result].ty, self.routine[result].length.clone()))
            }
            None => {
                let ty = if (b'i'..=b'n').contains(&first_letter) { Type::INTEGER } else { Type::REAL };
                if self.scope.implicit_none {
                    let cause = format!("`{}` has no type, and IMPLICIT NONE is in force", ident.name);
                    self.report("undeclared", ident.span, cause, "declare it, or correct its spelling");
                    self.scope.facts(ident).ty = Some(DeclaredType::Known(ty, None));
                }
                Ok((ty, None))
            }
        }
    }

    fn written_type(&mut self, spec: &ast::TypeSpec, size: Option<&ast::Size>) -> Lowered<(Type, Option<Length>)> {
        let mut ty = match spec.base {
            ast::BaseType::Integer => Type::INTEGER,
            ast::BaseType::Real => Type::REAL,
            ast::BaseType::DoublePrecision => Type::DOUBLE,
            ast::BaseType::Complex => Type::new(Category::Complex, Kind::Default),
            ast::BaseType::DoubleComplex => Type::new(Category::Complex, Kind::Double),
            ast::BaseType::Logical => Type::LOGICAL,
            ast::BaseType::Character => Type::CHARACTER,
            ast::BaseType::Byte => Type::new(Category::Integer, Kind::Star(1)),
        };
        if let Some(kind) = &spec.kind {
            ty.kind = self.kind(kind, ty.category)?;
        }
        let length = match (ty.category, size) {
            (Category::Character, None) => Some(Length::Given(Box::new(Expr::int(1)))),
            (Category::Character, Some(ast::Size::Assumed)) => Some(Length::Assumed),
            (Category::Character, Some(ast::Size::Given(length))) => Some(Length::Given(Box::new(self.bound(length)?))),
            (_, None) => None,
            (_, Some(ast::Size::Assumed)) => return no_such_kind(spec.span, ty.category),
            (category, Some(ast::Size::Given(size))) => {
                let (bytes, parts) = (self.constant_integer(size)?, if ty.is_complex() { 2 } else { 1 });
                match offered_kind(category, bytes / parts).filter(|_| bytes % parts == 0) {
                    Some(number) => ty.kind = Kind::Star(number),
                    None => return no_such_kind(size.span, category),
                }
                None
            }
        };
        self.routine.has_double_complex |=
            ty.is_complex() && spec.kind.is_none() && matches!(ty.kind, Kind::Double | Kind::Star(8));
        Ok((ty, length))
    }

    pub(super) fn kind(&mut self, kind: &ast::Expr, category: Category) -> Lowered<Kind> {
        let value = self.expr(kind)?;
        self.kind_of(&value, category).map_or_else(|| no_such_kind(kind.span, category), Ok)
    }

    /// `kind(1d0)` follows DOUBLE PRECISION under compiler flags, so it is not folded to 8.
    pub(super) fn kind_of<'e>(&'e self, mut value: &'e Expr, category: Category) -> Option<Kind> {
        let number = offered_kind(category, self.routine.integer_value(value)?)?;
        if category == Category::Character {
            return Some(Kind::Default);
        }
        let numbered = match self.default_behind(value) {
            Some(default) => Kind::Derived(number, default),
            None => Kind::Numbered(number),
        };
        // This ends, since the value could be worked out.
        loop {
            value = match &value.kind {
                ExprKind::Paren(inner) => inner,
                ExprKind::Ref(place) => match &self.routine[place.symbol].role {
                    Role::Constant(definition) => definition,
                    _ => return None,
                },
                ExprKind::Intrinsic(call) if call.spelling.as_deref() == Some("kind") => {
                    let model = call.args.first()?.ty;
                    let follows = !matches!(model.kind, Kind::Star(_) | Kind::Numbered(_))
                        && model.category != Category::Character
                        && model.is_floating() == model.with_category(category).is_floating();
                    return Some(if follows { model.kind } else { numbered });
                }
                _ => return Some(numbered),
            };
        }
    }

    /// The type whose size an integer constant changes with.
    fn default_behind(&self, value: &Expr) -> Option<DefaultType> {
        let (assumed, number) = (DefaultKinds::assumed(), self.routine.integer_value(value));
        let differences = |other: DefaultKinds| {
            DefaultType::ALL.into_iter().filter(move |&of| other.number(of) != assumed.number(of))
        };
        let changing =
            assumed.alternatives().filter(|other| other.supposing(|| self.routine.integer_value(value)) != number);
        differences(changing.min_by_key(|&other| differences(other).count())?).next()
    }
}

fn offered_kind(category: Category, number: i64) -> Option<u8> {
    let offered: &[u8] = match category {
        Category::Integer | Category::Logical => &[1, 2, 4, 8, 16],
        Category::Real | Category::Complex => &[4, 8, 10, 16],
        Category::Character => &[1],
    };
    u8::try_from(number).ok().filter(|number| offered.contains(number))
}

fn no_such_kind<T>(span: Span, category: Category) -> Lowered<T> {
    let cause = format!("this is not a constant size or kind of {}", category.name());
    fault("bad-kind", span, cause, "use one that gfortran offers, and define any PARAMETER before its use")
}
