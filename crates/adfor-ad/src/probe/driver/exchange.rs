//! The statements that read a request and write its reply.

use adfor_ir::build::{inquiry, narrowed, number, reals_of};
use adfor_ir::{Block, Call, Category, Expr, Intrinsic, Place, Stmt, Symbol, SymbolId, Type};

use super::MainWriter;
use crate::probe::Slot;

/// A call of one of the routines that read the request and write the reply.
pub(super) fn support<const N: usize>(action: &str, args: [Expr; N]) -> Stmt {
    Stmt::call(Call::external(format!("adfor_check_{action}"), args))
}

impl MainWriter<'_> {
    /// Reads a number from the request for each element, and runs what `take` builds with it.
    fn request(&mut self, variable: SymbolId, take: impl Fn(&Self, Place, Expr) -> Block) -> Block {
        let ty = self.builder.routine[variable].ty;
        let parts = ["re$", "im$"][..1 + usize::from(ty.is_complex())].iter().map(|pattern| {
            let part = self.builder.named(pattern, |name| Symbol::local(name, Type::DOUBLE));
            self.builder.routine.read(part)
        });
        let parts: Vec<Expr> = parts.collect();
        let value = if ty.is_complex() {
            Expr::intrinsic(Intrinsic::Cmplx, ty, parts.clone())
        } else {
            narrowed(parts[0].clone(), ty)
        };
        let (element, in_loops) = self.builder.element_loops(&self.compared(variable));
        in_loops(parts.into_iter().map(|part| support("get", [part])).chain(take(self, element, value)).collect())
    }

    pub(super) fn shift_independents(&mut self) -> Block {
        let target = &self.context.prepared.target;
        let types = target.listed().into_iter().map(|id| self.top()[id].ty.with_category(Category::Real));
        let narrowest = types.min_by_key(|ty| ty.bytes()).expect("there is an independent");
        let epsilon = Expr { ty: narrowest, ..inquiry("epsilon", vec![number(1.0, narrowest)]) };
        let mut out = vec![support("begin", []), support("put", [epsilon.converted(Type::DOUBLE)])];
        for &variable in &target.independents {
            out.extend(self.request(variable, |this, element, shift| {
                vec![Stmt::assign(element.clone(), this.builder.routine.read(element) + shift)]
            }));
            out.extend(self.reply(None, variable));
        }
        out
    }

    pub(super) fn seed(&mut self, slot: &Slot, variables: &[SymbolId]) -> Block {
        let store = |this: &Self, element: Place, value: Expr| {
            let other = (!slot.is_adjoint() && this.directions > 1).then(|| (1, -value.clone()));
            let rows = other.into_iter().chain([(this.directions, value)]);
            rows.map(|(direction, value)| Stmt::assign(this.derivative(slot, direction, &element), value)).collect()
        };
        variables.iter().flat_map(|&variable| self.request(variable, store)).collect()
    }

    pub(super) fn reply(&mut self, slot: Option<&Slot>, variable: SymbolId) -> Block {
        let (element, in_loops) = self.builder.element_loops(&self.compared(variable));
        let value = self
            .builder
            .routine
            .read(slot.map_or(element.clone(), |slot| self.derivative(slot, self.directions, &element)));
        in_loops(reals_of(value).into_iter().map(|part| support("put", [part.converted(Type::DOUBLE)])).collect())
    }
}
