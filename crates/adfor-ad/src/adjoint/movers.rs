//! Small routines that move arrays and COMMON to the tape and back.

use std::cell::RefCell;
use std::collections::HashMap;

use adfor_analysis::{Analysis, ClassSet, RoutineId};
use adfor_ir::build::{Builder, Names, element_count, times};
use adfor_ir::{
    Block, Call, Category, Common, Dim, Expr, Length, LoopControl, Name, Place, Role, Routine, RoutineKind, Stmt,
    Symbol, SymbolId, Type,
};

use super::counted::counted_loop;
use super::fragment::Fragment;
use crate::shadows::HeapBlock;
use crate::tape::{self, Tape, slots};

/// Each call that runs again has its own copies of COMMON, so only small ones are static.
const LARGEST_STATIC_COPY_BYTES: i64 = 4 << 20;

/// Writes each such routine when it is first asked for.
pub struct Movers<'a> {
    analysis: &'a Analysis<'a>,
    names: &'a Names,
    stem: Name,
    /// The routines that push, pop and copy each type.
    by_type: RefCell<HashMap<Type, [Name; 3]>>,
    routines: RefCell<Vec<Routine>>,
    heap: RefCell<Vec<HeapBlock>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    Push,
    Pop,
    Copy,
}

/// Calls that act on some pieces of COMMON.
#[derive(Default)]
pub struct CommonMoves {
    pub push: Block,
    pub pop: Block,
}

/// The elements of a variable of fixed size or, for CHARACTER, its characters.
fn units(routine: &Routine, variable: SymbolId) -> Expr {
    let count = element_count(routine, &routine[variable].dims);
    match &routine[variable].length {
        Some(Length::Given(length)) => times((**length).clone(), count),
        _ => count,
    }
}

impl<'a> Movers<'a> {
    pub fn new(analysis: &'a Analysis<'a>, names: &'a Names, stem: Name) -> Self {
        let (by_type, routines, heap) = Default::default();
        Movers { analysis, names, stem, by_type, routines, heap }
    }

    /// The routines so far, and the copies of COMMON that are too large to be static.
    pub fn take(&self) -> (Vec<Routine>, Vec<HeapBlock>) {
        (self.routines.take(), self.heap.take())
    }

    /// Moves `count` values of a type, by sequence association. A copy has two `arrays`, the target first.
    pub(super) fn call(&self, action: Move, count: Expr, arrays: Vec<Expr>) -> Stmt {
        let ty = arrays[0].ty;
        let mut by_type = self.by_type.borrow_mut();
        let names = by_type.entry(ty).or_insert_with(|| {
            let movers = self.movers_of(ty);
            let names = movers.each_ref().map(|routine| routine.name().clone());
            self.routines.borrow_mut().extend(movers);
            names
        });
        Stmt::call(Call::external(names[action as usize].clone(), [count].into_iter().chain(arrays)))
    }

    fn movers_of(&self, ty: Type) -> [Routine; 3] {
        let mut builder = Builder::new(Routine::new(RoutineKind::Subroutine, ""), self.names);
        let tape = Tape::declare(&mut builder.routine);
        let length = (ty.category == Category::Character).then(|| Length::Given(Box::new(Expr::int(1))));
        let count = builder.routine.add(Symbol::local("n", Type::INTEGER).with_role(Role::Argument));
        let [array, source] = ["a", "from"].map(|name| {
            let symbol = Symbol::local(name, ty).with_dims(vec![Dim::ASSUMED]).with_role(Role::Argument);
            builder.routine.add(Symbol { length: length.clone(), ..symbol })
        });
        let counter = builder.integer("i");
        let strip = builder.named("first", |name| Symbol::local(name, Type::LONG));
        let [element, original] = [array, source].map(|id| Place::element(id, [builder.routine.read(counter)]));
        let control =
            LoopControl { variable: counter, start: Expr::int(1), end: builder.routine.read(count), step: None };
        let copy = Stmt::do_loop(control.clone(), vec![Stmt::assign(element.clone(), builder.routine.read(original))]);
        let one = Fragment::recording(vec![builder.routine.read(element.clone())], vec![element]);
        let all = counted_loop(&mut builder, tape, control, strip, one);
        let label = format!("{:?}{}", ty.category, ty.bytes()).to_lowercase();
        [("push", all.forward), ("pop", all.backward), ("copy", vec![copy])].map(|(action, body)| {
            let params = [count, array, source].map(Some)[..if action == "copy" { 3 } else { 2 }].to_vec();
            super::split_mode::sweep(&builder.routine, self.names.global(&[&self.stem, action, &label]), params, body)
        })
    }

    /// A routine without arguments that acts on COMMON members, as routine `id` declares them.
    fn common_routine(
        &self,
        id: RoutineId,
        members: &[SymbolId],
        action: &str,
        body: impl FnOnce(&mut Routine) -> Block,
    ) -> Stmt {
        let source = self.analysis.routine(id);
        let name = self.names.global(&[&self.stem, action, &source[members[0]].name]);
        let mut routine = Builder::like(source, name.clone(), self.names).routine;
        routine.body = body(&mut routine);
        self.routines.borrow_mut().push(routine);
        Stmt::call(Call::external(name, []))
    }

    /// Moves one variable of fixed size, a scalar too.
    fn move_member(&self, routine: &mut Routine, action: Move, variables: &[SymbolId]) -> Block {
        let values: Vec<Expr> = variables.iter().map(|&id| routine.read(id)).collect();
        if super::overwritten::is_by_reference(&routine[variables[0]]) {
            return vec![self.call(action, units(routine, variables[0]), values)];
        }
        let tape = Tape::declare(routine);
        match action {
            Move::Push => {
                [vec![tape.reserve(routine, Expr::int(slots(values[0].ty) as i64))], tape::push(values)].concat()
            }
            Move::Pop => [vec![tape.step_back(routine)], tape::pop(vec![variables[0].into()])].concat(),
            Move::Copy => vec![Stmt::assign(variables[0], values[1].clone())],
        }
    }

    /// Puts pieces of COMMON on the tape, and takes them back into COMMON itself.
    pub(super) fn record_commons(&self, classes: &ClassSet) -> CommonMoves {
        let mut moves = CommonMoves::default();
        for (id, members) in self.analysis.common_views(classes) {
            let all = |routine: &mut Routine, action, members: &mut dyn Iterator<Item = &SymbolId>| {
                members.flat_map(|&member| self.move_member(routine, action, &[member])).collect()
            };
            moves.push.push(
                self.common_routine(id, &members, "push", |routine| all(routine, Move::Push, &mut members.iter())),
            );
            moves.pop.insert(
                0,
                self.common_routine(id, &members, "pop", |routine| all(routine, Move::Pop, &mut members.iter().rev())),
            );
        }
        moves
    }

    /// Copies pieces of COMMON aside, and back. The copies are COMMON too, so that forward mode
    /// keeps their derivatives.
    pub(super) fn set_commons_aside(&self, classes: &ClassSet) -> CommonMoves {
        let mut moves = CommonMoves::default();
        for (id, members) in self.analysis.common_views(classes) {
            let source = self.analysis.routine(id);
            let blocks: Vec<Name> =
                members.iter().map(|&member| self.names.global(&[&self.stem, "aside", &source[member].name])).collect();
            for (&member, block) in members.iter().zip(&blocks) {
                let (Symbol { ty, length, threadprivate, .. }, count) = (&source[member], source.element_count(member));
                if let Some(count) = count.filter(|count| count.saturating_mul(ty.bytes()) > LARGEST_STATIC_COPY_BYTES)
                    && length.is_none()
                    && !threadprivate
                {
                    let block =
                        HeapBlock { name: block.clone(), element: *ty, has_directions: false, extents: vec![count] };
                    self.heap.borrow_mut().push(block);
                }
            }
            let copy_all = |routine: &mut Routine, back: bool| {
                let mut body = Block::new();
                for (&member, block) in members.iter().zip(&blocks) {
                    let name = self.names.prefixed("old$", &source[member].name);
                    let copy = routine.add(Symbol { name, generated: true, ..source[member].clone() });
                    routine.commons.push(Common::new(block.clone(), vec![copy], true));
                    body.extend(self.move_member(
                        routine,
                        Move::Copy,
                        &if back { [member, copy] } else { [copy, member] },
                    ));
                }
                body
            };
            moves.push.push(self.common_routine(id, &members, "keep", |routine| copy_all(routine, false)));
            moves.pop.push(self.common_routine(id, &members, "restore", |routine| copy_all(routine, true)));
        }
        moves
    }
}
