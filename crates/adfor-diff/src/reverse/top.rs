//! The top adjoint routine: its arguments, and how the caller's adjoints go in and come out.

use adfor_analysis::ports;
use adfor_ir::{Block, Diagnostic, Expr, Place, Role, Routine, Stmt, StmtKind, SymbolId};

use super::fragment::{Fragment, Scalars};
use super::halves::{half, restore_shapes};
use super::{Reverser, Shape};
use crate::derivative::{Parameter, Target};
use crate::shadows::Shadow;
use crate::tape;

impl Reverser<'_> {
    /// `tape_is_used` says whether another routine records anything.
    pub(super) fn top(mut self, target: &Target, tape_is_used: bool) -> (Vec<Routine>, Vec<Parameter>) {
        let (source, plan) = (self.version.routine, self.plan);
        let (mut arguments, mut held) = (Vec::new(), Vec::new());
        let listed = target.listed();
        let members = listed.iter().filter(|&&variable| source[variable].role == Role::Variable);
        for (variable, is_port) in ports(source).map(|port| (port, true)).chain(members.map(|&id| (Some(id), false))) {
            arguments.extend(is_port.then_some((variable, Parameter::Original(variable))));
            let Some(variable) = variable.filter(|variable| listed.contains(variable)) else { continue };
            let shadow = self.shadows.declare(&mut self.draft, variable, None, Role::Argument);
            arguments.push((Some(shadow.objects[0]), Parameter::Object { of: variable, prefix: "a$".into() }));
            // What the caller has summed so far must not pass for the weight of an overwritten value.
            let is_sum = target.independents.contains(&variable) && !target.dependents.contains(&variable);
            let is_overwritten = self.version.writes(&source.body).contains(self.version.class(variable));
            if is_port && !(is_sum && is_overwritten) {
                self.shadows.adopt(variable, shadow)
            } else {
                held.push((variable, shadow))
            }
        }
        let (params, mut parameters): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
        self.fix_changing_bounds();
        let bounds: Vec<SymbolId> = self.entry_values.values().copied().collect();

        let (mut body, taken) = self.body();
        let (mut seeds, mut results) = (Block::new(), Block::new());
        for (variable, argument) in &held {
            let (is_input, is_output) = (target.independents.contains(variable), target.dependents.contains(variable));
            if is_output {
                seeds.extend(
                    self.transfer(*variable, argument, &|own, given| Stmt::assign(place_of(&own), own + given)),
                );
            }
            if is_input {
                let store =
                    |own: Expr, given: Expr| Stmt::assign(place_of(&given), if is_output { own } else { given + own });
                results.extend(self.transfer(*variable, argument, &store));
            }
        }
        let mut zeroing = self.zero_local_adjoints();
        let mut segments = plan.layout.shadowed_segments();
        segments.extend(source.symbol_ids().filter(|&id| self.shadows.has(id)).map(|id| self.version.class(id)));
        for class in segments.into_iter().filter(|&class| self.version.analysis().storage.segment(class).is_some()) {
            zeroing.extend(self.shadows.zero_segment(&mut self.draft, class));
        }

        let needs: Scalars =
            std::mem::take(&mut body.needs).into_iter().filter(|&id| self.is_in(id, &self.written)).collect();
        let is_shared = |this: &Self, id| this.is_visible(id) && this.is_in(id, &this.written);
        let finish = taken.map(|taken| Stmt::from(StmtKind::Return(Some(self.draft.routine.read(taken)))));
        if plan.options.shape == Shape::Halves {
            let has_changing_bounds = self.has_changing_bounds();
            let mut last = self.seal(self.record(needs.into_iter().chain(bounds)));
            let Fragment { forward, mut backward, .. } = self.seal(body);
            self.privatise_together(&mut last.backward, &mut backward, &is_shared);
            let entry = self.entry_code();
            self.check_leading_bounds();
            let (mut declarations, allocations) = self.finish();
            restore_shapes(&mut declarations, source);
            let (record_name, reverse_name) = plan.halves[&plan.top].clone();
            let forward = [entry, forward, last.forward, Vec::from_iter(finish)].concat();
            let mut record = half(&declarations, record_name, Vec::new(), forward);
            record.body_comments = source.body_comments.clone();
            record.signature.params = ports(source).collect();
            let backward = [last.backward, allocations, zeroing, seeds, backward, results].concat();
            let mut reverse = half(&declarations, reverse_name, Vec::new(), backward);
            // The other bounds stay, since SIZE in the bounds of a local array needs them.
            for &argument in params.iter().flatten().filter(|_| has_changing_bounds) {
                reverse[argument].dims.last_mut().into_iter().for_each(|dim| dim.upper = None);
            }
            reverse.signature.params = params.into_iter().filter(Option::is_some).collect();
            parameters.retain(|parameter| *parameter != Parameter::Original(None));
            return (vec![reverse, record], parameters);
        }

        let Fragment { mut forward, mut backward, .. } = self.seal(body);
        let copies = self.privatise(&mut backward, &is_shared);
        let copy = |id: &SymbolId| Some(Stmt::assign(*copies.get(id)?, self.draft.routine.read(*id)));
        let mut turn: Block =
            [Stmt::comment("The way back.")].into_iter().chain(needs.iter().filter_map(copy)).collect();
        if tape_is_used || self.tape.is_used_in(&forward) {
            forward.insert(0, tape::begin(false));
            turn.insert(1, tape::call("turn", []));
            backward.push(tape::call("end", []));
        }
        let entry = self.entry_code();
        let (mut routine, allocations) = self.finish();
        restore_shapes(&mut routine, source);
        routine.signature.params = params;
        routine.copy_comments(source);
        routine.body =
            [entry, allocations, zeroing, seeds, forward, turn, backward, results, Vec::from_iter(finish)].concat();
        (vec![routine], parameters)
    }

    fn privatise_together(
        &mut self,
        first: &mut Block,
        second: &mut Block,
        is_shared: &dyn Fn(&Self, SymbolId) -> bool,
    ) {
        let length = first.len();
        first.append(second);
        self.privatise(first, is_shared);
        *second = first.split_off(length);
    }

    /// Loops over whole arrays use the bounds that these had on entry.
    fn fix_changing_bounds(&mut self) {
        let source = self.version.routine;
        for id in source.symbol_ids().filter(|&id| source[id].is_storage() && source[id].role != Role::Allocatable) {
            self.draft.routine[id].dims = self.dims_on_entry(id);
        }
    }

    /// A separate way back declares the arguments anew, from values that the top may have changed.
    fn check_leading_bounds(&self) {
        for id in ports(self.version.routine).flatten() {
            let (own, original) = (&self.draft.routine[id], &self.version.routine[id]);
            let mut pairs = own.dims.iter().zip(&original.dims).rev().enumerate();
            if pairs.any(|(from_end, (own, original))| {
                own.lower != original.lower || (from_end > 0 && own.upper != original.upper)
            }) {
                let cause = format!("the top may change a variable in the bounds of `{}`", original.name);
                let remedy = "use the Jacobian driver of forward mode, or call the adjoint for each row";
                self.plan.layout.report(Diagnostic::error("unsupported", original.span, cause, remedy));
            }
        }
    }

    /// Runs a statement on each element of a variable's own adjoint and of the caller's.
    fn transfer(&mut self, variable: SymbolId, argument: &Shadow, stmt: &dyn Fn(Expr, Expr) -> Stmt) -> Block {
        let own = self.shadows.of(&mut self.draft, variable);
        self.draft.for_each_element(&variable.into(), |draft, element| {
            let [own, given] = [&own, argument].map(|side| draft.routine.read(side.element(0, None, &element)));
            vec![stmt(own, given)]
        })
    }
}

fn place_of(read: &Expr) -> Place {
    read.as_place().expect("it reads an element").clone()
}
