//! Small routines that move arrays and COMMON to the tape and back.

use std::collections::HashMap;

use adfor_analysis::{ClassSet, RoutineId};
use adfor_ir::{
    Block, Call, Category, Common, Dim, Expr, Length, LoopControl, Name, Place, Role, Routine, RoutineKind, Span, Stmt,
    Symbol, SymbolId, Type,
};

use super::Reverser;
use super::counted::counted_loop;
use super::fragment::Fragment;
use crate::draft::Draft;
use crate::drivers::common_views;
use crate::pieces::{element_count, times};
use crate::shadows::HeapBlock;
use crate::tape::{self, Tape, slots};

/// Each call that runs again has its own copies of COMMON, so only small ones are static.
const LARGEST_STATIC_COPY_BYTES: i64 = 4 << 20;

#[derive(Default)]
pub struct Helpers {
    /// The routines that push, pop and copy each type.
    by_type: HashMap<Type, [Name; 3]>,
    routines: Vec<Routine>,
}

impl Helpers {
    pub fn into_routines(self) -> Vec<Routine> {
        self.routines
    }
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

impl Reverser<'_> {
    /// Moves `count` values of a type, by sequence association. A copy has two `arrays`, the target first.
    pub(super) fn mover(&self, action: Move, count: Expr, arrays: Vec<Expr>) -> Stmt {
        let ty = arrays[0].ty;
        let Helpers { by_type, routines } = &mut *self.plan.helpers.borrow_mut();
        let names = by_type.entry(ty).or_insert_with(|| {
            let movers = self.movers_of(ty);
            let names = movers.each_ref().map(|routine| routine.name().clone());
            routines.extend(movers);
            names
        });
        Stmt::call(Call::external(names[action as usize].clone(), [count].into_iter().chain(arrays)))
    }

    fn movers_of(&self, ty: Type) -> [Routine; 3] {
        let mut draft = Draft::new(Routine::new(RoutineKind::Subroutine, ""), self.plan.names);
        let tape = Tape::declare(&mut draft.routine);
        let length = (ty.category == Category::Character).then(|| Length::Given(Box::new(Expr::int(1))));
        let count = draft.routine.add(Symbol::local("n", Type::INTEGER).with_role(Role::Argument));
        let [array, source] = ["a", "from"].map(|name| {
            let symbol = Symbol::local(name, ty).with_dims(vec![Dim::ASSUMED]).with_role(Role::Argument);
            draft.routine.add(Symbol { length: length.clone(), ..symbol })
        });
        let counter = draft.integer("i");
        let strip = draft.named("first", |name| Symbol::local(name, Type::LONG));
        let [element, original] = [array, source].map(|id| Place::element(id, [draft.routine.read(counter)]));
        let control =
            LoopControl { variable: counter, start: Expr::int(1), end: draft.routine.read(count), step: None };
        let copy = Stmt::do_loop(control.clone(), vec![Stmt::assign(element.clone(), draft.routine.read(original))]);
        let one = Fragment::recording(vec![draft.routine.read(element.clone())], vec![element]);
        let all = counted_loop(&mut draft, tape, control, strip, one);
        let label = format!("{:?}{}", ty.category, ty.bytes()).to_lowercase();
        [("push", all.forward), ("pop", all.backward), ("copy", vec![copy])].map(|(action, body)| {
            let params = [count, array, source][..if action == "copy" { 3 } else { 2 }].to_vec();
            super::halves::half(
                &draft.routine,
                self.plan.names.global(&[&self.plan.layout.stem, action, &label]),
                params,
                body,
            )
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
        let source = self.version.analysis().routine(id);
        let name = self.plan.names.global(&[&self.plan.layout.stem, action, &source[members[0]].name]);
        let mut routine = Draft::like(source, name.clone(), self.plan.names).routine;
        routine.body = body(&mut routine);
        self.plan.helpers.borrow_mut().routines.push(routine);
        Stmt::call(Call::external(name, []))
    }

    /// Moves one variable of fixed size, a scalar too.
    fn move_member(&self, routine: &mut Routine, action: Move, variables: &[SymbolId]) -> Block {
        let values: Vec<Expr> = variables.iter().map(|&id| routine.read(id)).collect();
        if super::stability::is_by_reference(&routine[variables[0]]) {
            return vec![self.mover(action, units(routine, variables[0]), values)];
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
        for (id, members) in common_views(self.version.analysis(), classes) {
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
        for (id, members) in common_views(self.version.analysis(), classes) {
            let source = self.version.analysis().routine(id);
            let blocks: Vec<Name> = members
                .iter()
                .map(|&member| self.plan.names.global(&[&self.plan.layout.stem, "aside", &source[member].name]))
                .collect();
            for (&member, block) in members.iter().zip(&blocks) {
                let (Symbol { ty, length, threadprivate, .. }, count) = (&source[member], source.element_count(member));
                if let Some(count) = count.filter(|count| count.saturating_mul(ty.bytes()) > LARGEST_STATIC_COPY_BYTES)
                    && length.is_none()
                    && !threadprivate
                {
                    let block =
                        HeapBlock { name: block.clone(), element: *ty, has_directions: false, extents: vec![count] };
                    self.plan.layout.heap.borrow_mut().push(block);
                }
            }
            let copy_all = |routine: &mut Routine, back: bool| {
                let mut body = Block::new();
                for (&member, block) in members.iter().zip(&blocks) {
                    let name = self.plan.names.prefixed("old$", &source[member].name);
                    let copy = routine.add(Symbol { name, generated: true, ..source[member].clone() });
                    routine.commons.push(Common {
                        name: block.clone(),
                        members: vec![copy],
                        saved: true,
                        span: Span::NONE,
                    });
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
